import { ROW_SLICE, type SparseMatrix } from '../../matrix/sparse.js'
import { type Steps, slices } from '../../support/pauses.js'
import type { Transform } from './options.js'

/** For a size above 0. */
const TRANSFORMS: Readonly<Record<Transform, (size: number) => number>> = {
  none: (size) => size,
  sqrt: Math.sqrt,
  // Below 1 the logarithm is negative, which would turn a like into a dislike.
  log: (size) => Math.max(0, Math.log(size)),
  log1p: Math.log1p,
  binary: () => 1,
}

const VALUES_PER_SLICE = 64 * ROW_SLICE

/** Caps and transforms the size of each value. A negative value is a dislike, and stays one. */
export function* transformed(
  matrix: SparseMatrix,
  { transform, valueCap = Infinity }: { transform: Transform; valueCap?: number },
): Steps<SparseMatrix> {
  if (transform === 'none' && valueCap === Infinity) return matrix
  const values = new Float32Array(matrix.values.length)
  const apply = TRANSFORMS[transform]
  const transformSlice = (start: number, end: number): void => {
    for (let at = start; at < end; at++) {
      const value = matrix.values[at]
      if (value > 0) values[at] = apply(Math.min(valueCap, value))
      else if (value < 0) values[at] = -apply(Math.min(valueCap, -value))
    }
  }
  yield* slices(values.length, transformSlice, VALUES_PER_SLICE)
  return { ...matrix, values }
}
