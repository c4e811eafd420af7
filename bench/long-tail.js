// Generates the rows of an unfiltered catalogue: many more items than users, most of them rare.
//
// Items stand in several unrelated orders, as they might by subject, age and language. A taste is a
// place in one order, and a draw takes an item from around it, near or far. So tastes overlap at
// every scale, and no few groups explain them. Items that nobody draws are left out.
import { logNormalSizes } from '../dist/data/draws.js'
import { IdIndex } from '../dist/data/id-index.js'
import { Interactions } from '../dist/index.js'
import { Random } from '../dist/support/random.js'

const ORDERS = 3
/** A draw reaches at least this many places to either side of its taste, and at most all. */
const LEAST_REACH = 8
/** A user has this many tastes for the square root of their rows. */
const TASTES_PER_ROOT = 0.5
/** Above 1, a user's first tastes are drawn from more often than the last. */
const TASTE_SKEW = 2

/** A browsing draw follows this power of popularity, and so finds rare items. */
const BROWSING_POWER = 0.35
/** The typical user of this many rows browses for half of them. Heavier users browse more. */
const HALF_BROWSING_ROWS = 30_000
/** The standard deviation of the logarithm of a user's odds of browsing. */
const BROWSING_SPREAD = 1

/**
 * Counts are log-normal. Their median is `ofLoneItem` for an item of one row, and falls with the
 * item's rows to the power `fall`, as it does under inverse document frequency. That keeps rare
 * items' vectors long, and is set for that end. With the same law for all items, a bound on norms
 * skips nine tenths of them at k 500, far more than in real sets. bench/tails.js compares these.
 */
const COUNTS = { ofLoneItem: 50, fall: 0.6, spread: 0.6 }

/** The items in one random order, with running sums of their weights for each way to draw. */
class Order {
  constructor(popularity, random) {
    this.items = random.permutation(popularity.length)
    const weights = Float64Array.from(this.items, (item) => popularity[item])
    this.following = runningSums(weights)
    this.browsing = runningSums(weights.map((weight) => weight ** BROWSING_POWER))
  }
}

function runningSums(weights) {
  const sums = new Float64Array(weights.length + 1)
  for (let at = 0; at < weights.length; at++) sums[at + 1] = sums[at] + weights[at]
  return sums
}

/** A place from `first` up to `end`, in proportion to its weight. */
function drawPlace(sums, first, end, random) {
  const target = sums[first] + random.uniform() * (sums[end] - sums[first])
  let low = first
  let size = end - first
  while (size > 1) {
    const half = size >> 1
    low += half * Number(sums[low + half] <= target)
    size -= half
  }
  return low
}

function drawPopularity({ catalogue, itemSpread, mostPopular }, random) {
  const draw = () => Math.min(mostPopular, Math.exp(itemSpread * random.normal()))
  return Float64Array.from({ length: catalogue }, draw)
}

function drawPerson(length, orders, random) {
  function drawTaste() {
    const order = orders[random.below(orders.length)]
    return { order, place: drawPlace(order.following, 0, order.items.length, random) }
  }
  const tasteCount = Math.ceil(TASTES_PER_ROOT * Math.sqrt(length))
  const odds = (length / HALF_BROWSING_ROWS) * Math.exp(BROWSING_SPREAD * random.normal())
  return { tastes: Array.from({ length: tasteCount }, drawTaste), browsing: odds / (1 + odds) }
}

function drawItem({ tastes, browsing }, random) {
  const { order, place } = tastes[Math.floor(random.uniform() ** TASTE_SKEW * tastes.length)]
  const size = order.items.length
  const reach = Math.round(LEAST_REACH * (size / LEAST_REACH) ** random.uniform())
  const sums = random.uniform() < browsing ? order.browsing : order.following
  const first = Math.max(0, place - reach)
  const end = Math.min(size, place + reach)
  return order.items[drawPlace(sums, first, end, random)]
}

function drawCounts(items, catalogue, random) {
  const rowsOfItem = new Int32Array(catalogue)
  for (const item of items) rowsOfItem[item]++
  return Float32Array.from(items, (item) => {
    const median = COUNTS.ofLoneItem * rowsOfItem[item] ** -COUNTS.fall
    return Math.max(1, Math.round(median * Math.exp(COUNTS.spread * random.normal())))
  })
}

function drawRows(shape, random) {
  const { users: count, rows: total, userSpread: spread } = shape
  const law = { count, total, spread, least: shape.shortestUser, most: shape.longestUser }
  const lengths = logNormalSizes(law, random)
  const popularity = drawPopularity(shape, random)
  const orders = Array.from({ length: ORDERS }, () => new Order(popularity, random))

  const rowCount = lengths.reduce((sum, length) => sum + length, 0)
  const users = new Int32Array(rowCount)
  const items = new Int32Array(rowCount)
  const lastUser = new Int32Array(shape.catalogue).fill(-1)
  let row = 0
  for (const [user, length] of lengths.entries()) {
    const person = drawPerson(length, orders, random)
    const endRow = row + length
    while (row < endRow) {
      const item = drawItem(person, random)
      if (lastUser[item] === user) continue
      lastUser[item] = user
      users[row] = user
      items[row++] = item
    }
  }
  return { users, items, values: drawCounts(items, shape.catalogue, random) }
}

/** The index of the names of those that occur. Renumbers `indexes` in place to match it. */
function nameAll(indexes, nameOf) {
  const names = new Map(Array.from(new Set(indexes), (index) => [index, nameOf(index)]))
  const ids = IdIndex.from([...names.values()])
  const places = new Map(Array.from(names, ([index, name]) => [index, ids.indexOf(name)]))
  for (let row = 0; row < indexes.length; row++) indexes[row] = places.get(indexes[row])
  return ids
}

/** Seeded rows of a long-tailed shape. No pair is repeated. */
export function generateLongTail(shape, naming, seed) {
  const rows = drawRows(shape, new Random(seed))
  const userIds = nameAll(rows.users, naming.user)
  const itemIds = nameAll(rows.items, naming.item)
  return new Interactions({ ...rows, userIds, itemIds })
}
