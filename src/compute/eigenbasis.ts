import type { DenseMatrix } from '../matrix/dense.js'
import { ABSENT, type Kernels, type RunOptions } from './kernels.js'

// Square matrices here are `rank` × `rank`, row by row, in float64.

/** YᵀY is summed in blocks of rows, which come in pairs so that two threads get equal shares. */
const MOST_BLOCK_PAIRS = 32
const ROWS_PER_BLOCK_PAIR = 8192
/** At a high rank there are fewer pairs, to keep pairs × rank² within this. */
const PARTIAL_SUMS_BUDGET = 2 ** 22

type GramOptions = RunOptions & { spare?: ArrayBufferLike }

/**
 * YᵀY. The blocks depend on the shape alone and are added in order, so the thread count cannot
 * change a bit.
 */
export function gram(kernels: Kernels, y: DenseMatrix, run?: RunOptions): Promise<Float64Array> {
  return gramBy('Gram', kernels, y, run)
}

/** The same in 16-bit arithmetic. The partial sums may overwrite `spare`. */
export function gramInShorts(
  kernels: Kernels,
  y: DenseMatrix,
  run?: GramOptions,
): Promise<Float64Array> {
  return gramBy('GramShort', kernels, y, run)
}

async function gramBy(
  kernel: string,
  kernels: Kernels,
  y: DenseMatrix,
  { spare, ...run }: GramOptions = {},
): Promise<Float64Array> {
  const { rank } = y
  const size = rank * rank
  const blocks = blockCount(y)
  const partials = doublesIn(spare, blocks * size)
  const scalars = [rank, blocks]
  await kernels.run({ kernel, scalars, inputs: [y.data], outputs: [partials] }, run)

  const total = new Float64Array(size)
  kernels.runSync({ kernel: 'GramTotal', scalars, inputs: [partials], outputs: [total] })
  return total
}

/** Fresh memory costs page faults, and brings on a full collection sooner. */
function doublesIn(spare: ArrayBufferLike | undefined, count: number): Float64Array {
  const fits = spare && spare.byteLength >= count * Float64Array.BYTES_PER_ELEMENT
  return fits ? new Float64Array(spare, 0, count) : new Float64Array(count)
}

function blockCount({ rows, rank }: DenseMatrix): number {
  const worthwhile = Math.floor(rows / ROWS_PER_BLOCK_PAIR)
  const affordable = Math.floor(PARTIAL_SUMS_BUDGET / (rank * rank))
  const pairs = Math.min(MOST_BLOCK_PAIRS, worthwhile, affordable)
  return 2 * Math.max(1, pairs)
}

/** A symmetric matrix as VᵀΛV, with `values` on the diagonal of Λ and `vectors` as V. */
export interface Eigenbasis {
  readonly values: Float64Array
  /** Row i belongs to `values[i]`. */
  readonly vectors: Float64Array
}

/** The eigenvalues and orthonormal eigenvectors of a symmetric matrix. */
export async function eigenbasis(
  kernels: Kernels,
  symmetric: Float64Array,
  run?: RunOptions,
): Promise<Eigenbasis> {
  const size = Math.sqrt(symmetric.length)
  const values = new Float64Array(size)
  const vectors = new Float64Array(symmetric.length)
  const call = { kernel: 'Eigen', scalars: [size], inputs: [symmetric], outputs: [values, vectors] }
  await kernels.run(call, run)
  return { values, vectors }
}

/** A transposed copy. For a rotation, that is its inverse. */
export function transposed(square: Float64Array): Float64Array {
  const size = Math.sqrt(square.length)
  const result = new Float64Array(square.length)
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) result[j * size + i] = square[i * size + j]
  }
  return result
}

const ALL_ROWS = new Uint32Array(0)
const NO_BYTES = new Uint16Array(0)

/** X ← X·Q, in place. */
export function rotate(
  kernels: Kernels,
  x: DenseMatrix,
  q: Float64Array,
  run?: RunOptions,
): Promise<void> {
  const call = { kernel: 'Rotate', scalars: [x.rank], inputs: [q, ALL_ROWS], outputs: [x.data] }
  return kernels.run(call, run)
}

/** Vectors as kernels/simd/bytes.h lays them out, and the unit of each dimension. */
export interface ByteCopy {
  readonly words: Uint16Array
  readonly units: Float32Array
}

/** The same in 16-bit arithmetic, for all rows or the `chosen`. `copy` receives the result too. */
export async function rotateInShorts(
  kernels: Kernels,
  x: DenseMatrix,
  q: Float64Array,
  { chosen, copy, ...run }: RunOptions & { chosen?: Uint32Array; copy?: ByteCopy } = {},
): Promise<void> {
  if (chosen?.length === 0) return
  const call = {
    kernel: 'RotateShort',
    scalars: [x.rank],
    inputs: [q, chosen ?? ALL_ROWS, copy?.units ?? ABSENT],
    outputs: [x.data, copy?.words ?? NO_BYTES],
  }
  await kernels.run(call, run)
}

/** Eigenvalues below this share of the largest are rounding noise. */
const NOISE_SHARE = 1e-7
/** Stands in for the largest eigenvalue where all vectors are zero. */
const TINY_EIGENVALUE = 1e-20

/** The eigenvalues, padded like a vector. None is near 0, as with no ridge they are divided by. */
export function diagonalOf(
  { values }: Pick<Eigenbasis, 'values'>,
  { stride }: DenseMatrix,
): Float32Array {
  const least = NOISE_SHARE * Math.max(TINY_EIGENVALUE, ...values)
  return new Float32Array(stride).map((_, d) => Math.max(values[d] ?? 0, least))
}
