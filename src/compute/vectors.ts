import type { DenseMatrix } from '../matrix/dense.js'
import { ABSENT, type Kernels, type RunOptions } from './kernels.js'

interface RandomStart {
  readonly seed: number
  /** Tells apart matrices that share a seed. */
  readonly stream: number
  /** The norm of each vector. */
  readonly length: number
  readonly nonnegative?: boolean
}

/**
 * Gives each row a random direction that depends only on the seed, the stream and the row's number.
 */
export function fillRandom(
  kernels: Kernels,
  matrix: DenseMatrix,
  start: RandomStart,
  run?: RunOptions,
): Promise<void> {
  const { seed, stream, length, nonnegative = false } = start
  const scalars = [matrix.rank, seed, stream, length, nonnegative]
  return kernels.run({ kernel: 'RandomRows', scalars, inputs: [], outputs: [matrix.data] }, run)
}

/** The Euclidean length of each row. */
export async function rowNorms(
  kernels: Kernels,
  matrix: DenseMatrix,
  run?: RunOptions,
): Promise<Float32Array> {
  if (matrix.rows === 0) return ABSENT
  const norms = new Float32Array(matrix.rows)
  const call = { kernel: 'Norms', scalars: [matrix.rank], inputs: [matrix.data], outputs: [norms] }
  await kernels.run(call, run)
  return norms
}

/** Multiplies every row by the factor, in place. */
export function scaleRows(
  kernels: Kernels,
  matrix: DenseMatrix,
  factor: number,
  run?: RunOptions,
): Promise<void> {
  const scalars = [matrix.rank, factor]
  return kernels.run({ kernel: 'ScaleRows', scalars, inputs: [], outputs: [matrix.data] }, run)
}
