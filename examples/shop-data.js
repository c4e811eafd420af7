// Makes up the files of a small shop, to try shop.js and the manual's commands on.
//
//   node examples/shop-data.js DIR      writes DIR/products.csv and DIR/history.csv
import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'

const [folder] = process.argv.slice(2)
if (!folder) throw new Error('Usage: node examples/shop-data.js DIR')

/** By category, each kind of goods with its usual price. */
const GOODS = {
  Camping: { Tent: 180, 'Sleeping Bag': 90, 'Camp Mat': 35, Stove: 55, Lantern: 25 },
  Kitchen: { Skillet: 40, Spatula: 8, 'Chef Knife': 70, Whetstone: 22, Stockpot: 50 },
  Garden: { Planter: 18, Compost: 9, Trowel: 12, 'Watering Can': 20, Shears: 28 },
  Office: { Desk: 240, 'Desk Chair': 160, 'Desk Lamp': 45, Notebook: 6, 'Fountain Pen': 30 },
}
const BRANDS = ['Alder', 'Bramble', 'Cobalt', 'Fennel', 'Juniper', 'Larch']
const CUSTOMERS = 600
const VIEWS = { least: 4, range: 12 }
const MOST_IN_STOCK = 40
const CHANCE = { soldOut: 0.2, ownCategory: 0.8, ownBrand: 0.6, purchase: 0.3 }
const MINUTE = 60_000
const YEAR = { start: Date.UTC(2024, 0, 1), minutes: 365 * 24 * 60 }

// The Lehmer generator, so that the shop is the same each time.
const MODULUS = 2 ** 31 - 1
const MULTIPLIER = 48_271
let state = 1
function random() {
  state = (state * MULTIPLIER) % MODULUS
  return state / MODULUS
}
const below = (limit) => Math.floor(random() * limit)
const oneOf = (choices) => choices[below(choices.length)]
const happens = (name) => random() < CHANCE[name]

function makeProducts() {
  const products = []
  for (const [category, prices] of Object.entries(GOODS)) {
    for (const [kind, usualPrice] of Object.entries(prices)) {
      for (const brand of BRANDS) {
        const title = `${brand} ${kind}`
        const item = title.toLowerCase().replaceAll(' ', '-')
        const price = (usualPrice + below(usualPrice / 2)).toFixed(2)
        const stock = happens('soldOut') ? 0 : 1 + below(MOST_IN_STOCK)
        products.push({ item, title, category, brand, price, stock })
      }
    }
  }
  return products
}

/** The views and purchases of someone who mostly keeps to one category and one brand. */
function makeHistory(user, products) {
  const liked = oneOf(products)
  const rows = []
  for (let views = VIEWS.least + below(VIEWS.range); views > 0; views--) {
    const { category } = happens('ownCategory') ? liked : oneOf(products)
    const { brand } = happens('ownBrand') ? liked : oneOf(products)
    const { item } = oneOf(
      products.filter((one) => one.category === category && one.brand === brand),
    )
    const time = YEAR.start + MINUTE * below(YEAR.minutes)
    rows.push({ user, item, event: 'view', time: new Date(time).toISOString() })
    if (!happens('purchase')) continue
    rows.push({ user, item, event: 'purchase', time: new Date(time + MINUTE).toISOString() })
  }
  return rows
}

/** No value here holds a comma or a quote. */
async function writeCsv(name, rows) {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)]
  await writeFile(join(folder, name), lines.map((cells) => `${cells.join(',')}\n`).join(''))
  console.log(`${name}: ${rows.length} rows`)
}

const products = makeProducts()
const customers = Array.from({ length: CUSTOMERS }, (_, at) => `customer-${at + 1}`)
const history = customers.flatMap((user) => makeHistory(user, products))

await mkdir(folder, { recursive: true })
await writeCsv('products.csv', products)
await writeCsv('history.csv', history)
