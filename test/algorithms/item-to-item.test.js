import { describe, expect, test } from 'vitest'
import { openItemToItem } from '../../src/algorithms/item-to-item.js'
import { topOfProduct } from '../../src/algorithms/neighbours.js'
import { loadKernels } from '../../src/compute/load.js'
import { listOf } from '../../src/compute/ranked.js'
import { SparseBuilder } from '../../src/matrix/builder.js'
import { takeRows } from '../../src/matrix/reshape.js'
import { emptyMatrix, patternOf } from '../../src/matrix/sparse.js'
import { fromSparse } from '../helpers/matrices.js'

const kernels = loadKernels({})

/** From rows written as { column: value }. */
function matrixOf(columns, rows) {
  const builder = new SparseBuilder()
  for (const row of rows) {
    const entries = Object.entries(row).map(([column, value]) => [Number(column), value])
    builder.addRow(new Map(entries))
  }
  return builder.finish(columns)
}

describe('the item-to-item scorer', () => {
  const ITEMS = 4
  const table = matrixOf(ITEMS, [{ 2: 3, 3: 1 }, { 2: -1, 3: -2 }, { 0: 5 }, {}])
  const history = matrixOf(ITEMS, [{ 0: 2, 1: 4 }, { 0: 1 }])
  const firstUser = { users: Int32Array.of(0), histories: takeRows(history, Int32Array.of(0)) }

  const scorerWith = (queriesOf) => openItemToItem({ history, kernels }, table, { queriesOf })
  const weighted = scorerWith(({ histories }) => histories)

  /** The one list of a ranking, as [index, score] pairs. */
  function listFrom(ranking) {
    const lists = ranking.now({ k: ITEMS, excluded: emptyMatrix(1, ITEMS) })
    return Array.from(listOf(lists, 0), (index, place) => [index, lists.scores[place]])
  }

  test('sums the signed rows of the table, each times its weight in the query', () => {
    expect(weighted.score(0, 2)).toBe(2 * 3 + 4 * -1)
    expect(weighted.score(0, 3)).toBe(2 * 1 + 4 * -2)
  })

  test('takes a pattern for weights of 1', () => {
    const unweighted = scorerWith(({ histories }) => patternOf(histories))
    expect(unweighted.score(0, 3)).toBe(1 - 2)
  })

  test('lists only the items that score above 0', () => {
    expect(listFrom(weighted.itemsFor(firstUser))).toEqual([[2, weighted.score(0, 2)]])
  })

  test('lists users by the same scores', () => {
    expect(listFrom(weighted.usersFor(Int32Array.of(2)))).toEqual([
      [1, weighted.score(1, 2)],
      [0, weighted.score(0, 2)],
    ])
  })

  test('explains a score by one signed term for each item of the history', () => {
    const contributions = Float64Array.of(2 * 3, 4 * -1)
    expect(weighted.explain(firstUser, 2)).toEqual({ baseline: 0, contributions })
  })

  test('credits nothing to an item of the history that the query leaves out', () => {
    const latestOnly = scorerWith(() => matrixOf(ITEMS, [{ 1: 1 }]))
    expect(latestOnly.explain(firstUser, 2).contributions).toEqual(Float64Array.of(0, -1))
  })
})

describe('the top of a product', () => {
  test('keeps the largest scaled entries of each row, off the diagonal, by index', async () => {
    const left = matrixOf(1, [{ 0: 1 }, { 0: 2 }, {}, { 0: -1 }])
    const right = matrixOf(4, [{ 0: 9, 1: 1, 2: 2, 3: 1 }])
    const scales = Float32Array.of(1, 1, 1, 3)
    const top = await topOfProduct(kernels, { left, right, scales }, 2, {})
    expect(top).toEqual(matrixOf(4, [{ 2: 2, 3: 3 }, { 0: 18, 3: 6 }, {}, {}]))
  })

  test('joins up the rows of several batches', async () => {
    const size = 2100
    const next = (row) => (row + 1) % size
    const rows = Array.from({ length: size }, (_, row) => ({ [next(row)]: row + 1 }))
    const step = matrixOf(size, rows)
    const batches = []
    const task = { onProgress: ({ completed }) => batches.push(completed) }

    const top = await topOfProduct(kernels, { left: step, right: patternOf(step) }, size, task)
    expect(batches.length).toBeGreaterThan(1)
    expect(fromSparse(top)).toEqual(rows.map((_, row) => [[next(next(row)), row + 1]]))
  })
})
