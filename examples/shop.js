// A day in a small shop: lists under its rules, a click, a change of stock, the nightly update, and
// a customer who asks to be forgotten.
//
//   node examples/shop-data.js DIR
//   node examples/shop.js DIR      writes DIR/model and DIR/events
import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { loadModel, readInteractions, readItems, serve, train } from 'undertone'

const [folder] = process.argv.slice(2)
if (!folder) throw new Error('Usage: node examples/shop.js DIR')
const modelPath = join(folder, 'model')
const logPath = join(folder, 'events')

const CUSTOMER = 'first-time-customer'
const CLICKED = 'larch-tent'
/** In stock, in this category, and at most two of a brand. */
const SHELF = { k: 5, filter: ['stock>0', 'category=Camping'], maxPer: { brand: 2 } }

const history = await readInteractions(join(folder, 'history.csv'))
const items = await readItems(join(folder, 'products.csv'))
const trained = await train(history, { rank: 12, items })
await trained.save(modelPath)

// Port 0 takes any port that is free. A few requests need no warm-up.
const server = await serve(modelPath, { port: 0, events: logPath, warmUp: 0 })
try {
  await showShelf('For a stranger')
  const [best] = await click()
  await sellOut(best)
  await update()
  await update()
  await forgetCustomer()
} finally {
  await server.close()
}

/** Asks the server, as the shop's own back end would. */
async function ask(method, route, body) {
  const headers = body && { 'content-type': 'application/json' }
  const request = { method, headers, body: JSON.stringify(body) }
  const response = await fetch(`${server.url}/v1/${route}`, request)
  const answer = await response.json()
  if (!response.ok) throw new Error(answer.error)
  return answer
}

async function showShelf(heading) {
  const question = { user: CUSTOMER, ...SHELF, attributes: ['stock'] }
  const { items } = await ask('POST', 'recommendations', question)
  const names = items.map(({ title, attributes }) => `${title} (${attributes.stock} left)`)
  console.log(`${heading}: ${names.join(', ')}`)
  return items
}

async function click() {
  // With an id, an event that got no answer can simply be sent again.
  const event = { id: randomUUID(), user: CUSTOMER, item: CLICKED, event: 'view' }
  for (const attempt of ['Click', 'Retry']) {
    const { accepted, duplicates } = await ask('POST', 'events', event)
    console.log(`${attempt}: ${accepted} accepted, ${duplicates} known already`)
  }
  return showShelf('After the click')
}

async function sellOut({ item, title }) {
  await ask('PATCH', `items/${encodeURIComponent(item)}`, { attributes: { stock: 0 } })
  await showShelf(`With ${title} sold out`)
}

/** The model knows which events it holds, so it is always given the whole log. */
async function update() {
  const before = await loadModel(modelPath)
  const after = await before.update(await readInteractions(logPath))
  await after.save(modelPath)
  // The server would notice by itself within a second.
  await ask('POST', 'reload')

  const added = after.info.interactions - before.info.interactions
  const { items } = await ask('GET', `timeline?${new URLSearchParams({ user: CUSTOMER })}`)
  console.log(`Update: ${added} added to the model, ${items.length} in the customer's history`)
}

async function forgetCustomer() {
  const { users, events } = await ask('DELETE', `users/${encodeURIComponent(CUSTOMER)}`)
  console.log(`Forgotten: ${users} in the model, ${events} in the log`)
  await showShelf('A stranger again')
}
