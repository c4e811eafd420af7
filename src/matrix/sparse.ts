import { type Steps, slices } from '../support/pauses.js'

/**
 * Compressed rows: row r holds the columns `indexes[offsets[r]..offsets[r + 1]]`, ascending and
 * without repeats.
 */
export interface SparsePattern {
  readonly rows: number
  readonly columns: number
  readonly offsets: Uint32Array
  readonly indexes: Int32Array
}

/** A pattern with a value for each entry. */
export interface SparseMatrix extends SparsePattern {
  readonly values: Float32Array
}

/** Rows per slice of a loop that visits each row's entries. */
export const ROW_SLICE = 2048

/** A matrix of this shape with no entries. */
export function emptyMatrix(rows: number, columns: number): SparseMatrix {
  return {
    rows,
    columns,
    offsets: new Uint32Array(rows + 1),
    indexes: new Int32Array(0),
    values: new Float32Array(0),
  }
}

/** The number of entries in a row. */
export function rowLength({ offsets }: SparsePattern, row: number): number {
  return offsets[row + 1] - offsets[row]
}

/** A view of one row's columns. */
export function rowIndexes({ offsets, indexes }: SparsePattern, row: number): Int32Array {
  return indexes.subarray(offsets[row], offsets[row + 1])
}

/** A view of one row's values. */
export function rowValues({ offsets, values }: SparseMatrix, row: number): Float32Array {
  return values.subarray(offsets[row], offsets[row + 1])
}

/** A view of one row's part of `marks`, an array that has a slot for each entry. */
export function rowSpan({ offsets }: SparsePattern, row: number, marks: Uint8Array): Uint8Array {
  return marks.subarray(offsets[row], offsets[row + 1])
}

/** One row as a matrix of its own, sharing memory. */
export function rowOf(matrix: SparseMatrix, row: number): SparseMatrix {
  const indexes = rowIndexes(matrix, row)
  return {
    rows: 1,
    columns: matrix.columns,
    offsets: Uint32Array.of(0, indexes.length),
    indexes,
    values: rowValues(matrix, row),
  }
}

/** The position of an entry in `indexes`, or −1. O(log row length). */
export function findEntry(
  { offsets, indexes }: SparsePattern,
  row: number,
  column: number,
): number {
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

/** `findEntry` for a row or a column that may be unknown, and so below 0. */
export function findIfKnown(pattern: SparsePattern, row: number, column: number): number {
  return row < 0 || column < 0 ? -1 : findEntry(pattern, row, column)
}

/** The number of entries in each column. */
export function columnCounts({ columns, indexes }: SparsePattern): Uint32Array {
  const counts = new Uint32Array(columns)
  for (let at = 0; at < indexes.length; at++) counts[indexes[at]]++
  return counts
}

/** The pattern alone. Given a matrix, it leaves the values behind, so each entry counts 1. */
export function patternOf({ rows, columns, offsets, indexes }: SparsePattern): SparsePattern {
  return { rows, columns, offsets, indexes }
}

/** Row r holds the one entry `indexes[r]`. */
export function oneEach(indexes: Int32Array, columns: number): SparsePattern {
  return {
    rows: indexes.length,
    columns,
    offsets: new Uint32Array(indexes.length + 1).map((_, row) => row),
    indexes,
  }
}

/** The sum of the values in each column. */
export function* columnTotals({ columns, indexes, values }: SparseMatrix): Steps<Float32Array> {
  const totals = new Float64Array(columns)
  yield* slices(indexes.length, (start, end) => {
    for (let at = start; at < end; at++) totals[indexes[at]] += values[at]
  })
  return Float32Array.from(totals)
}
