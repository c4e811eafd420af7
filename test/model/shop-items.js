// A catalogue for the items of the contract cases, and a plain reading of filters to judge it by.
import { ItemTable, train } from '../../src/index.js'
import { once } from '../../src/support/once.js'
import { Random } from '../../src/support/random.js'
import { cases, catalogue } from '../algorithms/contract-cases.js'

const GENRES = ['Comedy', 'Drama', 'Film-Noir', 'Sci-Fi', 'War, & Peace']
const BRANDS = ['Acme', 'Acme', 'Acme', 'Bolt', 'Crux', 'Dyne', 'Echo', 'Flux']
const MISSING_SHARE = 0.1
const HIGHEST_PRICE = 40

/** One of some entries. */
export const pick = (random, entries) => entries[random.below(entries.length)]

/** A value for each attribute, or null for some. */
export function drawAttributes(random) {
  const orMissing = (value) => (random.uniform() < MISSING_SHARE ? null : value)
  return {
    genres: orMissing([...new Set([pick(random, GENRES), pick(random, GENRES)])]),
    brand: orMissing(pick(random, BRANDS)),
    price: orMissing(random.below(2 * HIGHEST_PRICE) / 2),
    inStock: orMissing(random.uniform() < 0.7),
  }
}

const random = new Random(7)
/** The last items of the data are not in the table, and two of the table are not in the data. */
export const itemRows = [...catalogue.slice(0, -3), 'new-1', 'new-2'].map((item) => ({
  item,
  title: `Title of ${item}`,
  ...drawAttributes(random),
}))

export const shopItems = ItemTable.from(itemRows)

/** [name, a function that gives the model] for each contract case that passes a filter, or all. */
export function shopModels(filter) {
  return cases(filter).map(([name, { data, options }]) => [
    name,
    once(() => train(data, { ...options, items: shopItems, newItemReg: 1, newItemScale: 1 })),
  ])
}

/** Each algorithm at its defaults and ALS of ratings, on the data that all of them take. */
export const isUsual = ({ hasTimes, options }) =>
  hasTimes && (Object.keys(options).length === 1 || options.feedback === 'explicit')

/** The values of a row's attribute, as a list. */
export const valuesIn = (row, attribute) => [row?.[attribute] ?? []].flat()

/** A random condition: as text, as fields, and as a test of a row. */
export function drawCondition(random) {
  const low = random.below(HIGHEST_PRICE)
  const high = low + random.below(HIGHEST_PRICE)
  const [attribute, all] = pick(random, [
    ['genres', GENRES],
    ['brand', BRANDS],
    ['inStock', [true, false]],
  ])
  const some = [pick(random, all), pick(random, all)]
  const hasSome = (row) => valuesIn(row, attribute).some((value) => some.includes(value))
  const lacksAll = (row) => valuesIn(row, attribute).length === 0
  const priced = (test) => (row) => valuesIn(row, 'price').some(test)
  const price = { attribute: 'price' }
  const [text, fields, holds] = pick(random, [
    [`${attribute}=${some.join('|')}`, { attribute, anyOf: some }, hasSome],
    [`${attribute}!=${some.join('|')}`, { attribute, noneOf: some }, (row) => !hasSome(row)],
    [`${attribute}=`, { attribute, anyOf: [null] }, lacksAll],
    [`${attribute}!=`, { attribute, noneOf: [null] }, (row) => !lacksAll(row)],
    [`price=${low}`, { ...price, anyOf: [low] }, priced((one) => one === low)],
    [`price>${low}`, { ...price, above: low }, priced((one) => one > low)],
    [`price >= ${low}`, { ...price, min: low }, priced((one) => one >= low)],
    [`price<${high}`, { ...price, below: high }, priced((one) => one < high)],
    [`price<=${high}`, { ...price, max: high }, priced((one) => one <= high)],
    [
      `price=${low}..${high}`,
      { ...price, min: low, max: high },
      priced((one) => one >= low && one <= high),
    ],
  ])
  return { text, fields, holds }
}

/** The row of an item, if the table has one. */
export const rowOf = (item, rows = itemRows) => rows.find((row) => row.item === item)

/** The items of the data or of the table for which all the conditions hold. */
export function itemsMatching(conditions, rows = itemRows) {
  const all = new Set([...catalogue, ...rows.map(({ item }) => item)])
  return [...all].filter((item) => conditions.every(({ holds }) => holds(rowOf(item, rows))))
}
