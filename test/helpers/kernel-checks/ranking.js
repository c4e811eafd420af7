import assert from 'node:assert/strict'
import { listOf } from '../../../dist/compute/ranked.js'
import { sparseRanking, VectorSearch } from '../../../dist/compute/top-k.js'
import { rowNorms } from '../../../dist/compute/vectors.js'
import { emptyMatrix } from '../../../dist/matrix/sparse.js'
import { Random } from '../../../dist/support/random.js'
import { randomRow, times, toDense, toSparse } from '../matrices.js'
import * as oracle from '../oracle.js'
import { productRow, signedRows } from './pair-scores.js'

const ITEMS = 603
/** Few queries and many, since each has a kernel; and a k of 1, and beyond the catalogue. */
const SEARCHES = [
  { rank: 1, queryCount: 1, k: 5 },
  { rank: 5, queryCount: 2, k: 700 },
  { rank: 17, queryCount: 50, k: 1 },
  { rank: 17, queryCount: 200, k: 40 },
  { rank: 40, queryCount: 7, k: 300 },
]
/** This query is all zeros, so that every item ties. */
const ZERO_QUERY = 1
/** In the narrow tables, more sums pass through 0 than there are columns. */
const SIGNED_SHAPES = [
  { middles: 40, columns: 1 },
  { middles: 40, columns: 6 },
  { middles: 4, columns: 90 },
]
const SIGNED_QUERIES = 100

/** Top-k lists, from vectors and from sparse products. */
export const rankingChecks = {
  async 'top-k matches a full sort, with pruning, filters and ties'(kernels) {
    for (const shape of SEARCHES) {
      const random = new Random(shape.rank + shape.k)
      const search = randomSearch(random, shape)
      const scales = Float32Array.from(search.items, () => 2 ** random.below(3))
      const biases = Float32Array.from(search.items, () => random.below(21) - 10)
      for (const adjustments of [{}, { scales, biases }, { scales, biases, isSketched: true }]) {
        const some = random.permutation(ITEMS).slice(0, 99)
        const few = some.slice(0, 5)
        const most = random.permutation(ITEMS).slice(9)
        const none = new Int32Array(0)
        for (const allowed of [undefined, most, some, few, none]) {
          await checkSearch(kernels, { ...search, ...adjustments, allowed })
        }
      }
    }
  },

  async 'sparse top-k ranks the positive sums that are not excluded'(kernels) {
    const random = new Random(4)
    const queries = randomRows(random, { count: 40, columns: 50, longest: 19 })
    const table = randomRows(random, { count: 50, columns: 80, longest: 14 })
    const seen = randomRows(random, { count: 40, columns: 80, longest: 8 })
    const k = 12

    const ranking = sparseRanking(kernels, queries.matrix, table.matrix)
    const lists = await ranking.inBackground({ k, excluded: seen.matrix })
    for (const [query, row] of queries.rows.entries()) {
      const sums = productRow(row, table.rows, table.matrix.columns)
      const excluded = new Map(seen.rows[query])
      const isOpen = (column) => sums[column] > 0 && !excluded.has(column)
      assert.deepEqual([...listOf(lists, query)], bestOf(sums, k, isOpen))
    }
  },

  'sparse top-k lists each column once where signed sums cancel on the way'(kernels) {
    for (const { middles, columns } of SIGNED_SHAPES) {
      const random = new Random(columns)
      const queries = signedRows(random, SIGNED_QUERIES, middles)
      const table = signedRows(random, middles, columns)
      const ranking = sparseRanking(kernels, toSparse(queries, middles), toSparse(table, columns))
      const lists = ranking.now({ k: columns, excluded: emptyMatrix(queries.length, columns) })
      for (const [query, row] of queries.entries()) {
        const sums = productRow(row, table, columns)
        const expected = bestOf(sums, columns, (column) => sums[column] > 0)
        assert.deepEqual([...listOf(lists, query)], expected)
      }
    }
  },
}

/** Whole numbers make every score exact, so the lists must match place for place, ties included. */
function randomSearch(random, { rank, queryCount, k }) {
  const vectorOf = (size) => times(rank, () => Math.round(size * random.normal()))
  // Most items are short and a few are long, which lets the search prune.
  const items = times(ITEMS, () => vectorOf(0.3 + 20 * random.uniform() ** 6))
  const queries = times(queryCount, (query) => vectorOf(query === ZERO_QUERY ? 0 : 2))
  const seen = queries.map(() => randomRow(random, random.below(60), ITEMS, () => 1))
  return { items, queries, seen, k }
}

async function checkSearch(kernels, { items, queries, seen, k, allowed, ...adjustments }) {
  const { scales, biases } = adjustments
  const vectors = toDense(kernels, items)
  const norms = await rowNorms(kernels, vectors)
  const search = new VectorSearch(kernels, { vectors, norms, ...adjustments })
  const ranking = search.ranking(toDense(kernels, queries))
  const lists = await ranking.inBackground({ k, allowed, excluded: toSparse(seen, ITEMS) })

  const candidates = new Set(allowed ?? items.keys())
  for (const [query, dots] of oracle.scores(queries, items).entries()) {
    const scores = dots.map((dot, item) => dot * (scales?.[item] ?? 1) + (biases?.[item] ?? 0))
    const excluded = new Map(seen[query])
    const expected = bestOf(scores, k, (item) => candidates.has(item) && !excluded.has(item))
    assert.deepEqual([...listOf(lists, query)], expected)

    const listedScores = lists.scores.subarray(query * k, query * k + expected.length)
    const expectedScores = expected.map((item) => scores[item])
    assert.deepEqual([...listedScores], expectedScores)
  }
}

/** Rows with whole values from 1 to 4, both as lists and as a matrix. */
function randomRows(random, { count, columns, longest }) {
  const drawValue = () => 1 + random.below(4)
  const rows = times(count, () => randomRow(random, random.below(longest + 1), columns, drawValue))
  return { rows, matrix: toSparse(rows, columns) }
}

/** The places of the k highest scores that are open. Of equal ones the first. */
export function bestOf(scores, k, isOpen) {
  const open = [...scores.keys()].filter(isOpen)
  return open.sort((a, b) => scores[b] - scores[a] || a - b).slice(0, k)
}
