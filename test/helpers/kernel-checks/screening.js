import assert from 'node:assert/strict'
import { listOf } from '../../../dist/compute/ranked.js'
import { VectorSearch } from '../../../dist/compute/top-k.js'
import { rowNorms } from '../../../dist/compute/vectors.js'
import { dotRows, takeVectors } from '../../../dist/matrix/dense.js'
import { takeRows } from '../../../dist/matrix/reshape.js'
import { Random } from '../../../dist/support/random.js'
import { randomRow, times, toDense, toSparse } from '../matrices.js'

const ITEMS = 603
/** Around the widths of a lane, of a vector and of a cache line. */
const RANKS = [1, 3, 33, 64, 65, 200]
/** Lists short and long, with a sample before them and without, and beyond the catalogue. */
const LENGTHS = [1, 10, 70, 140, 300, 700]
const QUERIES = 7
const HIGHEST_RANK = 4096
/** A float32 score may be off by this share of its terms, and by this much from underflow. */
const ROUNDING = 2 ** -18
const UNDERFLOW = 2 ** -112
/** A batch guesses its thresholds from the middle one of every so many candidates. */
const SAMPLE_GAP = 16

const normal = (random, rank, size = 1) => times(rank, () => size * random.normal())
const anySize = (random, lowest, highest) => 10 ** (lowest + random.below(highest - lowest + 1))

/** Items around one centre, whose large first value makes the step coarse for all the others. */
function around(spread) {
  return (random, rank) => {
    const centre = normal(random, rank).with(0, 30)
    return { item: () => centre.map((value) => value + spread * random.normal()) }
  }
}

/** Kinds of vectors, as ways to draw an item and a query. Either is normal unless given. */
const KINDS = {
  plain: () => ({}),
  'within a step of each other': around(0.001),
  'a few steps apart': around(0.3),
  'copies and zeros': (random, rank) => {
    const originals = times(5, (at) => normal(random, rank, at))
    const draw = () => originals[random.below(originals.length)]
    return { item: draw, query: draw }
  },
  'one huge dimension': (random, rank) => {
    const draw = () => normal(random, rank).with(rank - 1, 1e4)
    return { item: draw, query: draw }
  },
  'huge and tiny': (random, rank) => {
    const draw = () => normal(random, rank, anySize(random, -42, 16))
    return { item: draw, query: draw }
  },
  'tiny items': (random, rank) => ({
    item: () => normal(random, rank, anySize(random, -33, -30)),
    query: () => normal(random, rank, 1e15),
  }),
  'tiny queries': (random, rank) => ({
    query: () => normal(random, rank, anySize(random, -36, -20)),
  }),
  'scores below zero': (random, rank) => ({
    item: () => normal(random, rank).map(Math.abs),
    query: () => normal(random, rank).map((value) => -Math.abs(value)),
  }),
  // The bound is tight here: every value is rounded the same way, by almost half a step.
  'items that round down': (random, rank) => ({
    item: () => times(rank, () => random.below(2) + 0.49 + 0.009 * random.uniform()).with(0, 127),
    query: () => times(rank, () => 1),
  }),
  'queries that round down': (random, rank) => ({
    item: () => times(rank, () => 127 - random.below(2)).with(0, 0),
    query: () =>
      times(rank, () => 0.4 + 0.09 * random.uniform()).with(0, random.below(2) ? 127 : 4095),
  }),
}

/** What else a search may be given. */
const EXTRAS = [
  () => ({}),
  (random) => ({ allowed: random.permutation(ITEMS).slice(ITEMS / 4) }),
  (random) => ({ biases: Float32Array.from(normal(random, ITEMS, anySize(random, -2, 7))) }),
  (random) => ({
    scales: Float32Array.from(times(ITEMS, () => random.below(4) * anySize(random, -3, 0))),
  }),
]

/** Screening on 8-bit codes must never show in a list. */
export const screeningChecks = {
  async 'every route gives the same best lists, whatever the vectors are like'(kernels) {
    const random = new Random(1)
    for (const [kind, drawers] of Object.entries(KINDS)) {
      const lengths = random.permutation(LENGTHS.length)
      for (const [at, rank] of RANKS.entries()) {
        const plain = () => normal(random, rank)
        const { item = plain, query = plain } = drawers(random, rank)
        const problem = {
          items: times(ITEMS, item),
          queries: times(QUERIES, query),
          seen: times(QUERIES, () => randomRow(random, random.below(60), ITEMS, () => 1)),
          k: LENGTHS[lengths[at]],
          ...EXTRAS[random.below(EXTRAS.length)](random),
        }
        await checkRoutes(kernels, problem, `${kind}, rank ${rank}`)
      }
    }
  },

  async 'a list does not depend on the others in its batch'(kernels) {
    const random = new Random(2)
    // Norms so uneven that queries settle at different places, and give up their lanes.
    const items = times(4 * ITEMS, () => normal(random, 6, random.uniform() ** 4))
    const queries = times(220, () => normal(random, 6))
    for (const k of [3, 64]) await checkRoutes(kernels, { items, queries, k }, `k ${k}`)
  },

  async 'a list is whole where the sample holds all the best'(kernels) {
    // Norms fall with the index, so the index is the place in the search.
    const isSampled = (item) => item % SAMPLE_GAP === SAMPLE_GAP / 2
    const items = times(ITEMS, (item) => (isSampled(item) ? [ITEMS - item, 0] : [0, ITEMS - item]))
    const queries = times(QUERIES, (query) => (query % 2 ? [1, 0.001] : [1, 1]))
    await checkRoutes(kernels, { items, queries, k: 100 }, 'a misleading sample')
  },

  async 'the largest codes do not overflow at the highest rank'(kernels) {
    const random = new Random(3)
    const flat = (at) => times(HIGHEST_RANK, () => (at % 2 ? -1 : 1)).with(at, random.uniform())
    const problem = { items: times(60, flat), queries: times(QUERIES, flat), k: 2 }
    await checkRoutes(kernels, problem, 'the highest rank')
  },
}

/** A batch, and each query alone with sketches and without, must agree in every bit. */
async function checkRoutes(kernels, problem, what) {
  const { items, k, allowed, scales, biases } = problem
  const vectors = toDense(kernels, items)
  const queries = toDense(kernels, problem.queries)
  const seen = problem.seen ?? problem.queries.map(() => [])
  const excluded = toSparse(seen, items.length)
  const candidates = { vectors, norms: await rowNorms(kernels, vectors), scales, biases }
  const plain = new VectorSearch(kernels, candidates)
  const sketched = new VectorSearch(kernels, { ...candidates, isSketched: true })

  const batch = await plain.ranking(queries).inBackground({ k, allowed, excluded })
  for (let query = 0; query < queries.rows; query++) {
    const found = entriesOf(batch, query)
    const alone = takeVectors(kernels, queries, [query])
    const filter = { k, allowed, excluded: takeRows(excluded, Int32Array.of(query)) }
    for (const search of [plain, sketched]) {
      assert.deepEqual(entriesOf(search.ranking(alone).now(filter), 0), found, what)
    }
    const open = new Set(allowed ?? items.keys())
    for (const [item] of seen[query]) open.delete(item)
    assert.equal(found.indexes.length, Math.min(k, open.size), what)
    checkBest(found, open, rangesOfScores(alone, candidates), what)
  }
}

function entriesOf(lists, query) {
  const indexes = listOf(lists, query)
  const first = query * lists.k
  return { indexes, scores: lists.scores.subarray(first, first + indexes.length) }
}

/** For an item, the float64 score less and plus what float32 may make of it. */
function rangesOfScores(query, { vectors, scales, biases }) {
  const normOf = (matrix, row) => Math.sqrt(dotRows(matrix, row, matrix, row))
  const queryNorm = normOf(query, 0)
  return (item) => {
    const scale = scales?.[item] ?? 1
    const bias = biases?.[item] ?? 0
    const score = scale * dotRows(query, 0, vectors, item) + bias
    const size = scale * queryNorm * normOf(vectors, item)
    // A value below the normal range may be read as zero.
    const lost = UNDERFLOW * (1 + queryNorm + normOf(vectors, item))
    const error = ROUNDING * (Math.sqrt(vectors.rank) * size + Math.abs(bias)) + lost
    return { low: score - error, high: score + error }
  }
}

/** Listed items are open and have their scores, and no other open item is surely better. */
function checkBest({ indexes, scores }, open, rangeOf, what) {
  for (const [place, item] of indexes.entries()) {
    const { low, high } = rangeOf(item)
    assert.ok(open.delete(item) && low <= scores[place] && scores[place] <= high, what)
  }
  for (const item of open) assert.ok(rangeOf(item).low <= scores.at(-1), what)
}
