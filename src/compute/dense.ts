import { ABSENT, type Kernels, type RunOptions } from './kernels.js'

/** One vector per row. Each is `rank` values, then zeros up to `stride`, a whole number of the widest SIMD vectors. */
export interface DenseMatrix {
  readonly rows: number
  readonly rank: number
  readonly stride: number
  readonly data: Float32Array
}

export function strideOf(rank: number): number {
  return Math.ceil(rank / 16) * 16
}

export function createDense(kernels: Kernels, rows: number, rank: number): DenseMatrix {
  const stride = strideOf(rank)
  return { rows, rank, stride, data: kernels.allocate(rows * stride) }
}

/** A view, without the padding. */
export function vectorOf({ data, stride, rank }: DenseMatrix, row: number): Float32Array {
  return data.subarray(row * stride, row * stride + rank)
}

/** A copy of the given rows. Row −1 comes out as zeros. */
export function takeVectors(kernels: Kernels, matrix: DenseMatrix, rows: ArrayLike<number>): DenseMatrix {
  const taken = createDense(kernels, rows.length, matrix.rank)
  for (let at = 0; at < rows.length; at++)
    if (rows[at] >= 0) taken.data.set(vectorOf(matrix, rows[at]), at * taken.stride)
  return taken
}

/** The reverse: copies row i of `from` to row `rows[i]` of `to`, unless that is −1. */
export function putVectors(to: DenseMatrix, rows: ArrayLike<number>, from: DenseMatrix): void {
  for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) to.data.set(vectorOf(from, at), rows[at] * to.stride)
}

export function dotRows(a: DenseMatrix, aRow: number, b: DenseMatrix, bRow: number): number {
  let sum = 0
  for (let d = 0, i = aRow * a.stride, j = bRow * b.stride; d < a.rank; d++) sum += a.data[i + d] * b.data[j + d]
  return sum
}

export interface RandomStart {
  readonly seed: number
  /** Tells apart matrices that share a seed. */
  readonly stream: number
  readonly length: number
  readonly nonnegative?: boolean
}

/** Gives each row a random direction that depends only on the seed, the stream and the row's number. */
export function fillRandom(kernels: Kernels, matrix: DenseMatrix, start: RandomStart, run?: RunOptions): Promise<void> {
  const scalars = [matrix.rank, start.seed, start.stream, start.length, start.nonnegative ?? false]
  return kernels.run({ kernel: 'RandomRows', scalars, inputs: [], outputs: [matrix.data] }, run)
}

export async function rowNorms(kernels: Kernels, matrix: DenseMatrix, run?: RunOptions): Promise<Float32Array> {
  if (matrix.rows === 0) return ABSENT
  const norms = new Float32Array(matrix.rows)
  await kernels.run({ kernel: 'Norms', scalars: [matrix.rank], inputs: [matrix.data], outputs: [norms] }, run)
  return norms
}
