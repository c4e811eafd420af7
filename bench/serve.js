// Starts the server on the full-size model, on loopback, and asks it for lists at a fixed rate from
// the moment that it prints its address. No request is left out.
//
//   node bench/serve.js [REQUESTS] [PER_SECOND] [als|blend|shop]
//
// `shop` is the ALS model with attributes: each request has a filter, and events arrive too.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { Interactions, ItemTable, loadModel } from '../dist/index.js'
import { Random } from '../dist/support/random.js'
import { benchFolder, generated, loadIds, withArrays } from './datasets.js'
import { clientOf, describe, rehearse, sendLoad } from './load.js'
import { FULL_PLAN } from './settings.js'
import { secondsSince } from './timing.js'
import { trainedSet } from './trained.js'

const K = 10
const TENTH = 0.1
const SEED = 1
const FIRST_SECONDS = [1, 3]
const RELOAD_PHASE_SECONDS = 10
const BYTES_PER_MB = 1e6

const EVENTS_PER_SECOND = 200
const CATEGORIES = 20
const HIGHEST_PRICE = 100
/** So one item in this many is sold out. */
const STOCK_LEVELS = 5
/** One request in this many is for the user of the latest event, as after a click. */
const ONE_AFTER_CLICK_IN = 5
/** From four in five of the items down to one in fifty. */
const FILTERS = [
  () => ['stock>0'],
  (category) => [`category=${category}`],
  (category) => [`category=${category}`, 'stock>0', 'price=10..60'],
]

const [requests = 100_000, perSecond = 1000] = process.argv.slice(2, 4).map(Number)
const [kind = 'als'] = process.argv.slice(4)
const random = new Random(SEED)
const anyOf = (ids) => ids.at(random.below(ids.size))
const anyCategory = () => `category-${random.below(CATEGORIES)}`

/** The full set with a blend of it, which is trained unless it is there. */
async function blendedSet() {
  const tenth = await withArrays(generated('songs', TENTH))
  const full = await withArrays(generated('songs', 1))
  const model = join(full.folder, 'blend')
  if (!existsSync(model)) {
    const request = JSON.stringify({ folder: full.folder, lessonFolder: tenth.folder, save: model })
    const args = [join(benchFolder, 'ours.js'), 'fitBlend', request]
    execFileSync(process.execPath, args, { stdio: 'inherit' })
  }
  return { ...full, model }
}

/** The ALS model with random attributes, and an empty log. */
async function shopSet() {
  const set = await trainedSet(FULL_PLAN.full)
  const shop = { ...set, model: join(set.folder, 'shop'), log: join(set.folder, 'events') }
  rmSync(shop.log, { recursive: true, force: true })
  if (existsSync(shop.model)) return shop
  const rows = Array.from(loadIds(set.folder, 'item'), (item) => ({
    item,
    category: anyCategory(),
    price: 1 + random.below(HIGHEST_PRICE),
    stock: random.below(STOCK_LEVELS),
  }))
  const plain = await loadModel(set.model)
  const described = await plain.update(Interactions.from([]), { items: ItemTable.from(rows) })
  await described.save(shop.model)
  return shop
}

/** What makes the next request of each sort. */
function trafficOf({ folder, log }) {
  const userIds = loadIds(folder, 'user')
  const itemIds = loadIds(folder, 'item')
  const listOf = (user) => `/v1/recommendations?k=${K}&user=${user}`
  if (!log) return { list: () => ({ path: listOf(anyOf(userIds)) }) }
  let latestUser = anyOf(userIds)
  let eventCount = 0
  return {
    list(at) {
      const user = at % ONE_AFTER_CLICK_IN === 0 ? latestUser : anyOf(userIds)
      const conditions = FILTERS[random.below(FILTERS.length)](anyCategory())
      const filter = conditions.map((one) => `&filter=${encodeURIComponent(one)}`).join('')
      return { path: listOf(user) + filter }
    },
    event() {
      latestUser = anyOf(userIds)
      const body = { user: latestUser, item: anyOf(itemIds), id: `event-${eventCount++}` }
      return { method: 'POST', path: '/v1/events', body }
    },
  }
}

/** Returns the server's address. It ends with this process. */
async function startServer({ model, log }) {
  const start = performance.now()
  const args = [join(benchFolder, '../dist/cli/main.js'), 'serve', model, '--port', '0', '--quiet']
  if (log) args.push('--events', log)
  const server = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] })
  process.on('exit', () => server.kill())
  const [printed] = await once(server.stdout, 'data')
  console.log(`Ready after ${secondsSince(start).toFixed(2)} s`)
  return new URL(String(printed))
}

async function reportMemory(url) {
  const response = await fetch(new URL('/metrics', url))
  const [, bytes] = /^process_resident_memory_bytes (\d+)/m.exec(await response.text())
  console.log(`  Memory: ${Math.round(Number(bytes) / BYTES_PER_MB)} MB`)
}

/** Lists for this long, and any events beside them. */
function runPhase({ send }, { list, event }, seconds) {
  const atRate = (next, rate) =>
    sendLoad((at) => send(next(at)), { count: Math.round(seconds * rate), perSecond: rate })
  return Promise.all([atRate(list, perSecond), event && atRate(event, EVENTS_PER_SECOND)])
}

function report(title, [lists, events]) {
  console.log(`${title}: ${lists.failed} failed; ${describe(lists.latencies)}`)
  if (events) console.log(`  Events: ${events.failed} failed; ${describe(events.latencies)}`)
}

const SETS = { als: () => trainedSet(FULL_PLAN.full), blend: blendedSet, shop: shopSet }
const set = await SETS[kind]()
const traffic = trafficOf(set)
await rehearse((at) => (traffic.event && at % 2 === 0 ? traffic.event() : traffic.list(at)))
const url = await startServer(set)
const client = clientOf(url)

const outcome = await runPhase(client, traffic, requests / perSecond)
report('From the first request', outcome)
for (const seconds of FIRST_SECONDS) {
  const first = outcome[0].latencies.subarray(0, seconds * perSecond)
  console.log(`  The first ${seconds} s: ${describe(first)}`)
}
await reportMemory(url)

const reloading = client.send({ method: 'POST', path: '/v1/reload' })
report('Across a reload', await runPhase(client, traffic, RELOAD_PHASE_SECONDS))
if (!(await reloading)) throw new Error('The reload failed.')
await reportMemory(url)
// The server would keep this process alive.
process.exit(0)
