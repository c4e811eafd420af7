// Saves a small model of each kind under test/fixtures/models/vN, with its answers.
// Those that exist are left alone: they stand for what earlier releases wrote.
//
//   node scripts/record-models.js [NAME...]
import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ALGORITHM_NAMES } from '../dist/algorithms/registry.js'
import { generateInteractions } from '../dist/data/synthetic.js'
import { Interactions, ItemTable, train } from '../dist/index.js'
import { MODEL_FOLDER } from '../dist/model/store/model.js'
import { answersOf } from '../test/helpers/saved-models.js'
import { root } from './kernel-sources.js'

const shape = {
  users: 30,
  items: 18,
  rows: 200,
  shortestUser: 4,
  longestUser: 9,
  longestItem: 20,
  userSpread: 0.5,
  itemSpread: 0.5,
  tastes: 3,
  values: 'stars',
}
const naming = { user: (at) => `u${at}`, item: (at) => `i${at}` }
const SEED = 1
const data = generateInteractions(shape, naming, SEED)

/** Items that nobody has played, which only their features can place. */
const UNPLAYED_ITEMS = 2
const itemRows = Array.from({ length: shape.items + UNPLAYED_ITEMS }, (_, at) => ({
  item: naming.item(at),
  title: `Tïtle ${at}`,
  genre: `genre ${at % shape.tastes}`,
}))
const items = ItemTable.from(itemRows)

const HOUR = 3_600_000
const FIRST_TIME = Date.UTC(2024, 0, 1)
const EVENTS = ['view', 'purchase', 'view', 'cart', 'purchase']
/** It shares no factor with the number of rows, so the times are all there, in another order. */
const TIME_STRIDE = 37
const REPEATED_ROWS = 40
const ROWS_PER_BASKET = 2

/** The same pairs as a shop's log, with baskets and repeats. */
const logRows = [...data, ...[...data].slice(0, REPEATED_ROWS)].map((row, at, all) => {
  const basket = Math.floor(at / ROWS_PER_BASKET)
  const time = FIRST_TIME + ((basket * TIME_STRIDE) % all.length) * HOUR
  return { ...row, time, event: EVENTS[at % EVENTS.length] }
})
const log = Interactions.from(logRows)
const events = { eventWeights: { view: 0.5, purchase: 4 }, targetEvents: ['purchase'] }

/** Every type of attribute, each with a gap, and items that the model cannot list. */
const described = ItemTable.from(
  itemRows.map((row, at) => {
    const more = { tags: [`t${at % 2}`, `ü${at % 5}`], price: at / 4, inStock: at % 3 > 0 }
    return at === 2 ? { item: row.item } : { ...row, ...more }
  }),
)
/** Two event logs, one with gaps in its numbers. */
const numbered = (rows, id, step) =>
  Interactions.from(rows).fromLog(
    id,
    Float64Array.from(rows.keys(), (at) => 1 + at * step),
  )
const logged = numbered(logRows.slice(10), 'shop', 1).concat(
  numbered(logRows.slice(0, 10), 'app', 2),
)

/** The data and options of each. An algorithm that is not named here is saved at its defaults. */
const kinds = {
  ...Object.fromEntries(ALGORITHM_NAMES.map((algorithm) => [algorithm, [log, { algorithm }]])),
  als: [data, { rank: 3, loss: true, items, newItemReg: 1, newItemScale: 1 }],
  'als-explicit': [data, { feedback: 'explicit', rank: 3 }],
  'als-events': [log, { rank: 3, halfLife: '3d', ...events }],
  popularity: [data, { algorithm: 'popularity' }],
  bias: [data, { algorithm: 'bias' }],
  'item-knn': [data, { algorithm: 'item-knn', neighbours: 5 }],
  warp: [data, { algorithm: 'warp', rank: 3 }],
  ease: [data, { algorithm: 'ease', neighbours: 8 }],
  attributes: [logged, { algorithm: 'ease', neighbours: 8, items: described }],
  blend: [log, { algorithm: 'blend', rank: 3, items, ...events }],
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(kinds)
for (const name of wanted) {
  if (!Object.hasOwn(kinds, name)) {
    throw new Error(`"${name}" is none of ${Object.keys(kinds).join(', ')}.`)
  }
  const folder = join(root, 'test/fixtures/models', `v${MODEL_FOLDER.version}`, name)
  if (existsSync(folder)) continue
  const model = await train(...kinds[name])
  await model.save(folder)
  writeFileSync(join(folder, 'answers.json'), `${JSON.stringify(answersOf(model))}\n`)
}
