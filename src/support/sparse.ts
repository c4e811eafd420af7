import { runWithPauses, type Steps, slices, type TaskOptions } from './task.js'

/** Compressed rows: row r holds `indexes[offsets[r]..offsets[r + 1]]`, ascending and without repeats. */
export interface SparsePattern {
  readonly rows: number
  readonly columns: number
  readonly offsets: Uint32Array
  readonly indexes: Int32Array
}

export interface SparseMatrix extends SparsePattern {
  readonly values: Float32Array
}

/** Rows per slice of a loop that visits each row's entries. */
export const ROW_SLICE = 2048

export function emptyMatrix(rows: number, columns: number): SparseMatrix {
  return { rows, columns, offsets: new Uint32Array(rows + 1), indexes: new Int32Array(0), values: new Float32Array(0) }
}

export function rowLength({ offsets }: SparsePattern, row: number): number {
  return offsets[row + 1] - offsets[row]
}

/** A view, not a copy. */
export function rowIndexes({ offsets, indexes }: SparsePattern, row: number): Int32Array {
  return indexes.subarray(offsets[row], offsets[row + 1])
}

/** One row as a matrix of its own, sharing memory. */
export function rowOf(matrix: SparseMatrix, row: number): SparseMatrix {
  const indexes = rowIndexes(matrix, row)
  const values = matrix.values.subarray(matrix.offsets[row], matrix.offsets[row + 1])
  return { rows: 1, columns: matrix.columns, offsets: Uint32Array.of(0, indexes.length), indexes, values }
}

/** The position of an entry in `indexes`, or −1. O(log row length). */
export function findEntry({ offsets, indexes }: SparsePattern, row: number, column: number): number {
  let low = offsets[row]
  let high = offsets[row + 1]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (indexes[middle] === column) return middle
    if (indexes[middle] < column) low = middle + 1
    else high = middle
  }
  return -1
}

/** Where each key's group starts once `keys` are sorted: the offsets of a counting sort. */
export function* groupOffsets(keys: Int32Array, keyCount: number): Steps<Uint32Array> {
  const offsets = new Uint32Array(keyCount + 1)
  yield* slices(keys.length, (start, end) => {
    for (let at = start; at < end; at++) offsets[keys[at] + 1]++
  })
  for (let key = 0; key < keyCount; key++) offsets[key + 1] += offsets[key]
  return offsets
}

export function transpose(matrix: SparseMatrix, task: TaskOptions = {}): Promise<SparseMatrix> {
  return runWithPauses(transposeSteps(matrix), task)
}

export function* transposeSteps(matrix: SparseMatrix): Steps<SparseMatrix> {
  const offsets = yield* groupOffsets(matrix.indexes, matrix.columns)
  const next = offsets.slice()
  const indexes = new Int32Array(matrix.indexes.length)
  const values = new Float32Array(matrix.indexes.length)
  const scatter = (start: number, end: number): void => {
    for (let row = start; row < end; row++) {
      for (let at = matrix.offsets[row], stop = matrix.offsets[row + 1]; at < stop; at++) {
        const target = next[matrix.indexes[at]]++
        indexes[target] = row
        values[target] = matrix.values[at]
      }
    }
  }
  yield* slices(matrix.rows, scatter, ROW_SLICE)
  return { rows: matrix.columns, columns: matrix.rows, offsets, indexes, values }
}

/** The given rows, in the given order, as a new matrix. Row −1 comes out empty. */
export function takeRows(matrix: SparseMatrix, rows: Int32Array): SparseMatrix {
  const offsets = new Uint32Array(rows.length + 1)
  rows.forEach((row, at) => {
    offsets[at + 1] = offsets[at] + (row < 0 ? 0 : rowLength(matrix, row))
  })
  const indexes = new Int32Array(offsets[rows.length])
  const values = new Float32Array(indexes.length)
  rows.forEach((row, at) => {
    if (row < 0) return
    indexes.set(rowIndexes(matrix, row), offsets[at])
    values.set(matrix.values.subarray(matrix.offsets[row], matrix.offsets[row + 1]), offsets[at])
  })
  return { rows: rows.length, columns: matrix.columns, offsets, indexes, values }
}

/** The number of entries in each column. */
export function columnCounts({ columns, indexes }: SparsePattern): Uint32Array {
  const counts = new Uint32Array(columns)
  for (let at = 0; at < indexes.length; at++) counts[indexes[at]]++
  return counts
}

/** Row by row, the union of two patterns with the same shape. */
export function unionOf(a: SparsePattern, b: SparsePattern): SparsePattern {
  const offsets = new Uint32Array(a.rows + 1)
  const indexes = new Int32Array(a.indexes.length + b.indexes.length)
  let count = 0
  for (let row = 0; row < a.rows; row++) {
    for (let i = a.offsets[row], j = b.offsets[row]; i < a.offsets[row + 1] || j < b.offsets[row + 1]; ) {
      const left = i < a.offsets[row + 1] ? a.indexes[i] : a.columns
      const right = j < b.offsets[row + 1] ? b.indexes[j] : a.columns
      indexes[count++] = Math.min(left, right)
      if (left <= right) i++
      if (right <= left) j++
    }
    offsets[row + 1] = count
  }
  return { rows: a.rows, columns: a.columns, offsets, indexes: indexes.subarray(0, count) }
}

/** Collects a matrix row by row, where its size is not known beforehand. */
export class SparseBuilder {
  readonly #offsets = [0]
  #indexes = new Int32Array(16)
  #values = new Float32Array(16)
  #count = 0

  /** Within a row, indexes must ascend. */
  add(index: number, value: number): void {
    if (this.#count === this.#indexes.length) {
      const [indexes, values] = [new Int32Array(2 * this.#count), new Float32Array(2 * this.#count)]
      indexes.set(this.#indexes)
      values.set(this.#values)
      this.#indexes = indexes
      this.#values = values
    }
    this.#indexes[this.#count] = index
    this.#values[this.#count++] = value
  }

  endRow(): void {
    this.#offsets.push(this.#count)
  }

  /** A whole row from entries in any order. */
  addRow(entries: ReadonlyMap<number, number>): this {
    for (const [index, value] of [...entries].sort((a, b) => a[0] - b[0])) this.add(index, value)
    this.endRow()
    return this
  }

  finish(columns: number): SparseMatrix {
    const [indexes, values] = [this.#indexes.slice(0, this.#count), this.#values.slice(0, this.#count)]
    return { rows: this.#offsets.length - 1, columns, offsets: Uint32Array.from(this.#offsets), indexes, values }
  }
}

/**
 * Moves a matrix to other indexes: row r of the result is row `rowSources[r]` (empty for −1), and column c becomes
 * `columnTargets[c]` (dropped for −1). The targets must keep their order, as they do between two id indexes.
 */
export function reindex(
  matrix: SparseMatrix,
  rowSources: Int32Array,
  columnTargets: Int32Array,
  columns: number,
): SparseMatrix {
  const { offsets, indexes, values } = takeRows(matrix, rowSources)
  let count = 0
  for (let row = 0, at = 0; row < rowSources.length; row++) {
    for (; at < offsets[row + 1]; at++) {
      if (columnTargets[indexes[at]] < 0) continue
      values[count] = values[at]
      indexes[count++] = columnTargets[indexes[at]]
    }
    offsets[row + 1] = count
  }
  return {
    rows: rowSources.length,
    columns,
    offsets,
    indexes: indexes.subarray(0, count),
    values: values.subarray(0, count),
  }
}

/** The entries that pass a test. The matrix itself if all do. */
export function filterEntries(
  matrix: SparseMatrix,
  keep: (value: number, row: number, column: number) => boolean,
): SparseMatrix {
  const forEachKept = (visit: (at: number) => void, endRow?: (row: number) => void): void => {
    for (let row = 0; row < matrix.rows; row++) {
      for (let at = matrix.offsets[row]; at < matrix.offsets[row + 1]; at++)
        if (keep(matrix.values[at], row, matrix.indexes[at])) visit(at)
      endRow?.(row)
    }
  }
  let count = 0
  forEachKept(() => count++)
  if (count === matrix.indexes.length) return matrix
  const kept = {
    ...matrix,
    offsets: new Uint32Array(matrix.rows + 1),
    indexes: new Int32Array(count),
    values: new Float32Array(count),
  }
  count = 0
  forEachKept(
    (at) => {
      kept.indexes[count] = matrix.indexes[at]
      kept.values[count++] = matrix.values[at]
    },
    (row) => {
      kept.offsets[row + 1] = count
    },
  )
  return kept
}

export function patternOf({ rows, columns, offsets, indexes }: SparsePattern): SparsePattern {
  return { rows, columns, offsets, indexes }
}

/** Row r holds the one entry `indexes[r]`. */
export function oneEach(indexes: Int32Array, columns: number): SparsePattern {
  return { rows: indexes.length, columns, offsets: new Uint32Array(indexes.length + 1).map((_, row) => row), indexes }
}

/** 0, 1, …, count − 1 */
export function allIndexes(count: number): Int32Array {
  return new Int32Array(count).map((_, index) => index)
}

/** The positions whose value passes a test. */
export function indexesWhere(values: ArrayLike<number>, test: (value: number, index: number) => boolean): Int32Array {
  return allIndexes(values.length).filter((index) => test(values[index], index))
}

/** `values[sources[i]]` for each i, or 0 where the source is −1. */
export function takeValues(values: ArrayLike<number>, sources: Int32Array): Float32Array {
  return new Float32Array(sources.length).map((_, at) => (sources[at] < 0 ? 0 : values[sources[at]]))
}
