import { constants } from 'node:buffer'
import { UndertoneError } from '../support/errors.js'

/**
 * One vector per row. Each is `rank` values, then zeros up to `stride`, a whole number of the
 * widest SIMD vectors.
 */
export interface DenseMatrix {
  readonly rows: number
  readonly rank: number
  readonly stride: number
  readonly data: Float32Array
}

/** Where the memory of vectors comes from: the kernels, as each build has its own alignment. */
interface Allocator {
  allocate(floats: number): Float32Array
}

/** The floats in the widest SIMD vector. */
const WIDEST_VECTOR = 16

/** The floats that a vector of this rank takes up, padding included. */
export function strideOf(rank: number): number {
  return Math.ceil(rank / WIDEST_VECTOR) * WIDEST_VECTOR
}

const FLOATS_PER_GIB = 2 ** 30 / Float32Array.BYTES_PER_ELEMENT

function inGibibytes(floats: number): string {
  return `${Number((floats / FLOATS_PER_GIB).toFixed(2))} GiB`
}

/** The limit that so many floats exceed, if any. An array has as many as a Buffer has bytes. */
export function exceededArrayLimit(floats: number): string | undefined {
  if (floats <= constants.MAX_LENGTH) return undefined
  return `the limit of ${inGibibytes(constants.MAX_LENGTH)} on Node ${process.versions.node}`
}

/** Refuses a matrix past that limit. */
export function checkFitsOneArray(floats: number): void {
  const limit = exceededArrayLimit(floats)
  if (!limit) return
  throw new UndertoneError(
    `A matrix of ${inGibibytes(floats)} is more than ${limit}. ` +
      'Use a lower rank, or Node 22 or later.',
  )
}

const CACHE_LINE_BYTES = 64

/** The room that the kernels give a row of this many bytes: whole cache lines. */
export function paddedBytes(bytes: number): number {
  return Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES
}

/** A matrix of zeros. */
export function createDense(allocator: Allocator, rows: number, rank: number): DenseMatrix {
  const stride = strideOf(rank)
  return { rows, rank, stride, data: allocator.allocate(rows * stride) }
}

/** A view of one row's vector, without the padding. */
export function vectorOf({ data, stride, rank }: DenseMatrix, row: number): Float32Array {
  return data.subarray(row * stride, row * stride + rank)
}

/** A copy of the given rows. Row −1 comes out as zeros. */
export function takeVectors(
  allocator: Allocator,
  matrix: DenseMatrix,
  rows: ArrayLike<number>,
): DenseMatrix {
  const taken = createDense(allocator, rows.length, matrix.rank)
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] >= 0) taken.data.set(vectorOf(matrix, rows[at]), at * taken.stride)
  }
  return taken
}

/** The reverse: copies row i of `from` to row `rows[i]` of `to`, unless that is −1. */
export function putVectors(to: DenseMatrix, rows: ArrayLike<number>, from: DenseMatrix): void {
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] >= 0) to.data.set(vectorOf(from, at), rows[at] * to.stride)
  }
}

/** The dot product of a row of `a` and a row of `b`, summed in float64. */
export function dotRows(a: DenseMatrix, aRow: number, b: DenseMatrix, bRow: number): number {
  const aStart = aRow * a.stride
  const bStart = bRow * b.stride
  let sum = 0
  for (let d = 0; d < a.rank; d++) sum += a.data[aStart + d] * b.data[bStart + d]
  return sum
}
