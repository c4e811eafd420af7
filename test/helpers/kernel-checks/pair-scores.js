import assert from 'node:assert/strict'
import { denseScores, rowScores, sparseScores } from '../../../dist/compute/pair-scores.js'
import { patternOf } from '../../../dist/matrix/sparse.js'
import { Random } from '../../../dist/support/random.js'
import { randomRow, randomVectors, times, toDense, toSparse } from '../matrices.js'
import { dot } from '../oracle.js'
import { assertClose } from './close.js'

const QUERIES = 40
const ITEMS = 200
const RANKS = [1, 5, 16, 37]
/** Rows of the table are added whole for a long shortlist, and searched for a short one. */
const SHORTLIST_LENGTHS = [0, 1, 2, 5, 60, ITEMS]
const TABLE_ROWS = 30
const TOLERANCE = 1e-6

/** The scores of given candidates. */
export const pairScoreChecks = {
  async 'dense scores are the dot products with each shortlist'(kernels) {
    for (const rank of RANKS) {
      const random = new Random(rank)
      const queries = randomVectors(random, QUERIES, rank)
      const items = randomVectors(random, ITEMS, rank)
      const { lists, shortlists } = randomShortlists(random)
      const job = denseScores(
        kernels,
        toDense(kernels, queries),
        toDense(kernels, items),
        shortlists,
      )
      const expected = lists.map((list, query) => list.map((at) => dot(queries[query], items[at])))
      const scores = await job.inBackground()
      assertClose([...scores], expected, { tolerance: TOLERANCE, what: `rank ${rank}` })
    }
  },

  'sparse scores are the entries of the product, with signed values or with none'(kernels) {
    const random = new Random(3)
    const queries = signedRows(random, QUERIES, TABLE_ROWS)
    const table = signedRows(random, TABLE_ROWS, ITEMS)
    const { lists, shortlists } = randomShortlists(random)
    for (const left of bothForms(queries, TABLE_ROWS)) {
      for (const right of bothForms(table, ITEMS)) {
        const expected = lists.flatMap((list, query) => {
          const sums = productRow(left.rows[query], right.rows, ITEMS)
          return list.map((item) => sums[item])
        })
        const scores = sparseScores(kernels, left.matrix, right.matrix, shortlists).now()
        assert.deepEqual([...scores], expected)
      }
    }
  },

  'row scores are the entries of the product with the transpose'(kernels) {
    const random = new Random(5)
    const queries = signedRows(random, QUERIES, TABLE_ROWS)
    const table = signedRows(random, ITEMS, TABLE_ROWS)
    const { lists, shortlists } = randomShortlists(random)
    for (const { rows, matrix } of bothForms(queries, TABLE_ROWS)) {
      const expected = lists.flatMap((list, query) => {
        const weights = new Map(rows[query])
        const add = (sum, [column, value]) => sum + (weights.get(column) ?? 0) * value
        return list.map((item) => table[item].reduce(add, 0))
      })
      const scores = rowScores(kernels, matrix, toSparse(table, TABLE_ROWS), shortlists).now()
      assert.deepEqual([...scores], expected)
    }
  },
}

/** A sparse row times a sparse table, with its zeros. */
export function productRow(row, table, columns) {
  const sums = times(columns, () => 0)
  for (const [middle, weight] of row) {
    for (const [column, value] of table[middle]) sums[column] += weight * value
  }
  return sums
}

/** Rows of any length whose values are ±1 and ±2, so that sums are exact and often cancel. */
export function signedRows(random, count, columns) {
  const drawValue = () => [-2, -1, 1, 2][random.below(4)]
  return times(count, () => randomRow(random, random.below(columns + 1), columns, drawValue))
}

/** Rows as a matrix, and as a pattern that stands for all ones. */
function bothForms(rows, columns) {
  const matrix = toSparse(rows, columns)
  const ones = rows.map((row) => row.map(([column]) => [column, 1]))
  return [
    { rows, matrix },
    { rows: ones, matrix: patternOf(matrix) },
  ]
}

function randomShortlists(random) {
  const lists = times(QUERIES, (query) => {
    const length = SHORTLIST_LENGTHS[query % SHORTLIST_LENGTHS.length]
    return [...random.permutation(ITEMS).slice(0, length)]
  })
  const rows = lists.map((list) => list.map((item) => [item, 1]))
  return { lists, shortlists: toSparse(rows, ITEMS) }
}
