// How long the heaviest requests that a server permits hold its event loop. Linux only.
//
//   node bench/stalls.js MODEL...
//
// A turn is measured in the main thread's CPU time, which other work on the machine does not add to.
import { readFileSync } from 'node:fs'
import { request } from 'node:http'
import { finished } from 'node:stream/promises'
import { loadModel, serve } from '../dist/index.js'
import { withTemporaryFolder } from '../dist/support/files.js'

const NS_PER_MS = 1e6
/** With quotes and commas, this many short ids nearly fill a body. */
const FILTERED_IDS = 100_000

function threadMs() {
  const [nanoseconds] = readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')
  return Number(nanoseconds) / NS_PER_MS
}

function send(url, body) {
  const options = body ? { method: 'POST', headers: { 'content-type': 'application/json' } } : {}
  return new Promise((resolve, reject) => {
    request(url, options, resolve).on('error', reject).end(body)
  })
}

async function longestTurnOf(url, body) {
  let longest = 0
  let last = threadMs()
  const endTurn = () => {
    const now = threadMs()
    longest = Math.max(longest, now - last)
    last = now
  }
  const timer = setInterval(endTurn, 1)
  const response = await send(url, body)
  await finished(response.resume())
  clearInterval(timer)
  endTurn()
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}.`)
  return longest
}

function indexOfLargest(values) {
  return values.reduce((best, value, at) => (value > values[best] ? at : best), 0)
}

function heaviestRequests({ userIds, itemIds, history: { offsets }, audience }) {
  const some = (ids, length) => Array.from({ length }, (_, at) => ids.at(at % ids.size))
  const lengths = offsets.subarray(1).map((end, user) => end - offsets[user])
  const heaviest = userIds.at(indexOfLargest(lengths))
  const user = encodeURIComponent(heaviest)
  const item = itemIds.at(indexOfLargest(audience))
  const users = some(userIds, 1000)
  const history = some(itemIds, 1000)
  const deny = some(itemIds, FILTERED_IDS)
  return {
    'similar items': [`similar?item=${encodeURIComponent(item)}&k=1000`],
    'similar users': [`similar?user=${user}&k=1000`],
    search: ['items?q=1&limit=1000'],
    'longest history': [`history?user=${user}`],
    'its list': [`recommendations?user=${user}&k=1000`],
    '1,000 users, k 200': ['recommendations/batch', { users, k: 200 }],
    '200 users, k 1,000': ['recommendations/batch', { users: users.slice(0, 200), k: 1000 }],
    'history with reasons': ['recommendations', { history, k: 50, reasons: 20 }],
    explanation: ['explanations', { history, item }],
    '100,000 denied': ['recommendations', { user: users[0], deny }],
    '1,000 predictions': ['predictions', { pairs: users.map((one) => ({ user: one, item })) }],
    '1,000 events': ['events', history.map((one) => ({ user: heaviest, item: one, value: 1 }))],
    'the list after them': [`recommendations?user=${user}&k=1000`],
    'events of 1,000 users': ['events', users.map((one) => ({ user: one, item, value: 1 }))],
    'their lists': ['recommendations/batch', { users, k: 200 }],
    attributes: ['attributes'],
    reload: ['reload', {}],
  }
}

const table = {}

async function measure(folder, events) {
  const { model } = await loadModel(folder)
  const server = await serve(folder, { port: 0, watch: false, events })
  // The client's first request loads its own code.
  await longestTurnOf(`${server.url}/health`)
  for (const [name, [route, body]] of Object.entries(heaviestRequests(model))) {
    const longest = await longestTurnOf(`${server.url}/v1/${route}`, JSON.stringify(body))
    table[name] = { ...table[name], [model.algorithm]: Math.round(longest) }
  }
  await server.close()
}

for (const folder of process.argv.slice(2)) {
  await withTemporaryFolder((events) => measure(folder, events))
}
console.log('The longest turn, in ms')
console.table(table)
