// Sends a stream of events and changes of items to a server on loopback, kills it at a random
// moment, and starts it again. In some rounds its model is meanwhile updated from the log, and in
// some a user is forgotten. It fails unless all that was acknowledged is there exactly once, all
// else is there whole or not at all, and no byte of a forgotten user remains.
//
//   node scripts/kill-server.js [ROUNDS] [SEED]
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { Interactions, ItemTable, loadModel, readInteractions, train } from '../dist/index.js'
import { withTemporaryFolder } from '../dist/support/files.js'
import { Random } from '../dist/support/random.js'

const CLI_SCRIPT = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))
const ITEMS = Array.from({ length: 40 }, (_, at) => `item-${at}`)
const SENDERS = 6
const LONGEST_STREAM_MS = 300
const ONE_UPDATE_IN = 3
const ONE_FORGETTING_IN = 3
const ONE_KILL_AT_START_IN = 5
const LONGEST_START_MS = 600
/** Old batches that are sent again in each round, as by a sender that missed the answer. */
const LATE_RETRIES = 5
const NOT_FOUND = 404

const [rounds = 100, seed = 1] = process.argv.slice(2).map(Number)
const random = new Random(seed)
const counts = {
  kills: 0,
  killsAtStart: 0,
  updates: 0,
  forgettings: 0,
  forgettingsCutShort: 0,
  unanswered: 0,
  unansweredButKept: 0,
}
/** Each batch has a user of its own, whose history shows what became of it. */
const batches = []
/** The batches whose users the server has been asked to forget. */
const leavers = new Set()
/** The stock of one item counts up. */
const stock = { sent: 0, acknowledged: 0 }

async function saveFirstModel(folder) {
  const rows = ITEMS.map((item, at) => ({ user: `user-${at % SENDERS}`, item, time: Date.now() }))
  const items = ItemTable.from(ITEMS.map((item) => ({ item, stock: 0 })))
  const model = await train(Interactions.from(rows), { rank: 4, iterations: 1, items })
  await model.save(folder)
}

function spawnServer({ model, log }) {
  const args = [CLI_SCRIPT, 'serve', model, '--events', log, '--port', '0', '--warm-up', '0']
  const child = spawn(process.execPath, [...args, '--quiet'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const closed = once(child, 'close')
  const killAtExit = () => child.kill('SIGKILL')
  process.once('exit', killAtExit)
  async function kill() {
    child.kill('SIGKILL')
    const [, signal] = await closed
    process.off('exit', killAtExit)
    assert.equal(signal, 'SIGKILL', 'The server ended by itself.')
  }
  return { child, closed, kill }
}

async function startServer(folders) {
  if (random.below(ONE_KILL_AT_START_IN) === 0) {
    const starting = spawnServer(folders)
    await setTimeout(random.below(LONGEST_START_MS))
    await starting.kill()
    counts.killsAtStart++
  }
  const { child, closed, kill } = spawnServer(folders)
  const [printed] = await Promise.race([once(child.stdout, 'data'), closed])
  return { url: new URL(String(printed)), kill }
}

/** The answer's body, or undefined if the server died first. */
async function send(server, method, path, body) {
  const request = { method, headers: { 'content-type': 'application/json' } }
  const answer = await fetch(new URL(path, server.url), { ...request, body: JSON.stringify(body) })
    .then(async (response) => ({ isOk: response.ok, text: await response.text() }))
    .catch(() => undefined)
  if (!answer) return undefined
  assert.ok(answer.isOk, answer.text)
  return JSON.parse(answer.text)
}

function newBatch({ hasIds }) {
  const user = `batch-${batches.length}-user`
  const size = random.below(2) === 0 ? 1 : 1 + random.below(ITEMS.length)
  const events = ITEMS.slice(0, size).map((item) => {
    return { user, item, id: hasIds ? `${user} ${item}` : undefined }
  })
  batches.push({ user, events, hasIds, isKept: false })
  return batches.at(-1)
}

async function streamEvents(server, { hasIds }) {
  while (true) {
    const batch = newBatch({ hasIds })
    const receipt = await send(server, 'POST', '/v1/events', batch.events)
    if (!receipt) return
    assert.deepEqual(receipt, { accepted: batch.events.length, duplicates: 0 })
    batch.isKept = true
  }
}

async function streamStock(server) {
  const path = `/v1/items/${ITEMS[0]}`
  while (await send(server, 'PATCH', path, { attributes: { stock: ++stock.sent } })) {
    stock.acknowledged = stock.sent
  }
}

async function update({ model, log }) {
  const events = await readInteractions(log)
  counts.updates++
  while (true) {
    const updated = await (await loadModel(model)).update(events)
    try {
      return await updated.save(model)
    } catch (error) {
      if (error.code !== 'MODEL_CHANGED') throw error
    }
  }
}

/** The batch stays kept, as far as the sender knows, unless the server answers. */
async function forget(server, batch) {
  leavers.add(batch)
  if (await send(server, 'DELETE', `/v1/users/${batch.user}`)) batch.isKept = false
}

async function streamAndKill(server, folders) {
  const senders = Array.from({ length: SENDERS }, (_, at) => ({ hasIds: at % 2 === 0 }))
  const work = [...senders.map((sender) => streamEvents(server, sender)), streamStock(server)]
  const leaver = batches[random.below(batches.length)]
  if (random.below(ONE_FORGETTING_IN) === 0 && leaver.isKept) work.push(forget(server, leaver))
  if (random.below(ONE_UPDATE_IN) === 0) {
    work.push(update(folders).then(() => send(server, 'POST', '/v1/reload', {})))
  }
  await setTimeout(random.below(LONGEST_STREAM_MS))
  await server.kill()
  counts.kills++
  await Promise.all(work)
}

async function historyOf(server, user) {
  const response = await fetch(new URL(`/v1/history?user=${user}`, server.url))
  const { items } = await response.json()
  return response.status === NOT_FOUND ? [] : items
}

/** A batch that is kept gives each of its items once, and any other gives none. */
function checkHistory({ user, events, isKept }, history) {
  const expected = isKept ? events.map(({ item }) => `${item} × 1`) : []
  const found = history.map(({ item, value }) => `${item} × ${value}`)
  assert.deepEqual(found.sort(), expected.sort(), `${user} has the wrong history.`)
}

async function retry(server, batch) {
  const { accepted } = await send(server, 'POST', '/v1/events', batch.events)
  assert.equal(accepted, batch.isKept ? 0 : batch.events.length)
  batch.isKept = true
}

async function checkLeavers(server, folder) {
  for (const batch of [...leavers].filter(({ isKept }) => isKept)) {
    counts.forgettingsCutShort++
    await forget(server, batch)
  }
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name))
  for (const path of paths.filter((one) => statSync(one).isFile())) {
    const bytes = readFileSync(path)
    for (const { user } of leavers) assert.ok(!bytes.includes(user), `${path} still has ${user}.`)
  }
  counts.forgettings = leavers.size
}

async function checkRound(server, latest) {
  for (const batch of latest) {
    const history = await historyOf(server, batch.user)
    if (!batch.isKept) {
      batch.isKept = history.length > 0
      counts.unanswered++
      counts.unansweredButKept += Number(batch.isKept)
      checkHistory(batch, history)
      if (batch.hasIds) await retry(server, batch)
    } else {
      checkHistory(batch, history)
    }
  }
  for (let count = 0; count < LATE_RETRIES; count++) {
    const old = batches[random.below(batches.length)]
    if (old.hasIds && !leavers.has(old)) await retry(server, old)
  }
  const { attributes } = await send(server, 'GET', `/v1/items/${ITEMS[0]}`)
  assert.ok(attributes.stock >= stock.acknowledged && attributes.stock <= stock.sent)
}

/** The server, the log and a last update must all agree with what the senders know. */
async function checkAll(server, folders) {
  for (const batch of batches) checkHistory(batch, await historyOf(server, batch.user))
  const kept = batches.flatMap(({ events, isKept }) => (isKept ? events : []))
  const logged = await readInteractions(folders.log)
  assert.equal(logged.size, kept.length)

  await update(folders)
  const model = await loadModel(folders.model)
  for (const batch of batches) {
    checkHistory(batch, model.hasUser(batch.user) ? model.history(batch.user) : [])
  }
  return kept.length
}

await withTemporaryFolder(async (folder) => {
  const folders = { model: join(folder, 'model'), log: join(folder, 'events') }
  await saveFirstModel(folders.model)
  let server = await startServer(folders)
  for (let round = 0; round < rounds; round++) {
    const firstOfRound = batches.length
    await streamAndKill(server, folders)
    server = await startServer(folders)
    await checkRound(server, batches.slice(firstOfRound))
    await checkLeavers(server, folder)
  }
  const events = await checkAll(server, folders)
  await server.kill()
  console.log(JSON.stringify({ ...counts, batches: batches.length, events }))
})
