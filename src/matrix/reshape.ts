import { runWithPauses, type Steps, slices } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import {
  patternOf,
  ROW_SLICE,
  rowIndexes,
  rowLength,
  rowValues,
  type SparseMatrix,
  type SparsePattern,
} from './sparse.js'

/** Where each key's group starts once `keys` are sorted: the offsets of a counting sort. */
export function* groupOffsets(keys: Int32Array, keyCount: number): Steps<Uint32Array> {
  const offsets = new Uint32Array(keyCount + 1)
  yield* slices(keys.length, (start, end) => {
    for (let at = start; at < end; at++) offsets[keys[at] + 1]++
  })
  for (let key = 0; key < keyCount; key++) offsets[key + 1] += offsets[key]
  return offsets
}

/** A counting sort: row k lists the places at which key k stands. */
export function* placesByKey(keys: Int32Array, keyCount: number): Steps<SparsePattern> {
  const offsets = yield* groupOffsets(keys, keyCount)
  const next = offsets.slice()
  const indexes = new Int32Array(keys.length)
  yield* slices(keys.length, (start, end) => {
    for (let place = start; place < end; place++) indexes[next[keys[place]]++] = place
  })
  return { rows: keyCount, columns: keys.length, offsets, indexes }
}

/** Swaps rows and columns, with pauses for the event loop. */
export function transpose(matrix: SparseMatrix, task: TaskOptions = {}): Promise<SparseMatrix> {
  return runWithPauses(transposeSteps(matrix), task)
}

/** The same as steps, for a caller that decides itself whether to pause between them. */
export function* transposeSteps(matrix: SparseMatrix): Steps<SparseMatrix> {
  const offsets = yield* groupOffsets(matrix.indexes, matrix.columns)
  const next = offsets.slice()
  const indexes = new Int32Array(matrix.indexes.length)
  const values = new Float32Array(matrix.indexes.length)
  const scatter = (start: number, end: number): void => {
    for (let row = start; row < end; row++) {
      const stop = matrix.offsets[row + 1]
      for (let at = matrix.offsets[row]; at < stop; at++) {
        const target = next[matrix.indexes[at]]++
        indexes[target] = row
        values[target] = matrix.values[at]
      }
    }
  }
  yield* slices(matrix.rows, scatter, ROW_SLICE)
  return { rows: matrix.columns, columns: matrix.rows, offsets, indexes, values }
}

/** The same for a pattern. */
export function* transposePattern(pattern: SparsePattern): Steps<SparsePattern> {
  const values = new Float32Array(pattern.indexes.length)
  return patternOf(yield* transposeSteps({ ...pattern, values }))
}

/** The given rows, in the given order, as a new matrix. Row −1 comes out empty. */
export function takeRows(matrix: SparseMatrix, rows: Int32Array): SparseMatrix {
  const offsets = new Uint32Array(rows.length + 1)
  for (let at = 0; at < rows.length; at++) {
    const length = rows[at] < 0 ? 0 : rowLength(matrix, rows[at])
    offsets[at + 1] = offsets[at] + length
  }
  const indexes = new Int32Array(offsets[rows.length])
  const values = new Float32Array(indexes.length)
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] < 0) continue
    indexes.set(rowIndexes(matrix, rows[at]), offsets[at])
    values.set(rowValues(matrix, rows[at]), offsets[at])
  }
  return { rows: rows.length, columns: matrix.columns, offsets, indexes, values }
}

/** Row by row, the union of two patterns with the same shape. */
export function unionOf(a: SparsePattern, b: SparsePattern): SparsePattern {
  const offsets = new Uint32Array(a.rows + 1)
  const indexes = new Int32Array(a.indexes.length + b.indexes.length)
  let count = 0
  for (let row = 0; row < a.rows; row++) {
    let aAt = a.offsets[row]
    let bAt = b.offsets[row]
    const aEnd = a.offsets[row + 1]
    const bEnd = b.offsets[row + 1]
    while (aAt < aEnd || bAt < bEnd) {
      // A row that has run out offers a column beyond the last.
      const aColumn = aAt < aEnd ? a.indexes[aAt] : a.columns
      const bColumn = bAt < bEnd ? b.indexes[bAt] : a.columns
      indexes[count++] = Math.min(aColumn, bColumn)
      if (aColumn <= bColumn) aAt++
      if (bColumn <= aColumn) bAt++
    }
    offsets[row + 1] = count
  }
  return { rows: a.rows, columns: a.columns, offsets, indexes: indexes.subarray(0, count) }
}

/**
 * Moves a matrix to other indexes: row r of the result is row `rowSources[r]` (empty for −1), and
 * column c becomes `columnTargets[c]` (dropped for −1). The targets must keep their order, as they
 * do between two id indexes.
 */
export function reindex(
  matrix: SparseMatrix,
  rowSources: Int32Array,
  columnTargets: Int32Array,
  columns: number,
): SparseMatrix {
  const { offsets, indexes, values } = takeRows(matrix, rowSources)
  // The entries that stay are moved down within the copy.
  let count = 0
  let start = 0
  for (let row = 0; row < rowSources.length; row++) {
    const end = offsets[row + 1]
    for (let at = start; at < end; at++) {
      const target = columnTargets[indexes[at]]
      if (target < 0) continue
      indexes[count] = target
      values[count] = values[at]
      count++
    }
    offsets[row + 1] = count
    start = end
  }
  return {
    rows: rowSources.length,
    columns,
    offsets,
    indexes: indexes.subarray(0, count),
    values: values.subarray(0, count),
  }
}

type EntryTest = (value: number, row: number, column: number) => boolean

/** The entries that pass a test, which may be asked twice. The matrix itself if all pass. */
export function filterEntries(matrix: SparseMatrix, keep: EntryTest): SparseMatrix {
  const keptCount = countEntries(matrix, keep)
  if (keptCount === matrix.indexes.length) return matrix

  const offsets = new Uint32Array(matrix.rows + 1)
  const indexes = new Int32Array(keptCount)
  const values = new Float32Array(keptCount)
  let count = 0
  for (let row = 0; row < matrix.rows; row++) {
    for (let at = matrix.offsets[row]; at < matrix.offsets[row + 1]; at++) {
      if (!keep(matrix.values[at], row, matrix.indexes[at])) continue
      indexes[count] = matrix.indexes[at]
      values[count] = matrix.values[at]
      count++
    }
    offsets[row + 1] = count
  }
  return { rows: matrix.rows, columns: matrix.columns, offsets, indexes, values }
}

function countEntries({ rows, offsets, indexes, values }: SparseMatrix, test: EntryTest): number {
  let count = 0
  for (let row = 0; row < rows; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (test(values[at], row, indexes[at])) count++
    }
  }
  return count
}

/** Consecutive rows as a matrix of their own, which shares their entries. */
export function rowsBetween<Matrix extends SparsePattern>(
  matrix: Matrix & { readonly values?: Float32Array },
  start: number,
  end: number,
): Matrix {
  const first = matrix.offsets[start]
  const last = matrix.offsets[end]
  const pattern = {
    ...matrix,
    rows: end - start,
    offsets: matrix.offsets.subarray(start, end + 1).map((offset) => offset - first),
    indexes: matrix.indexes.subarray(first, last),
  }
  return matrix.values ? { ...pattern, values: matrix.values.subarray(first, last) } : pattern
}
