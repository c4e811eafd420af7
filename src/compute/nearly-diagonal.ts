// As ALS settles, YᵀY and XᵀX become equal, so the eigenbasis of one nearly serves for the other.
import { diagonalOf } from './eigenbasis.js'
import type { RowProblem } from './row-problem.js'

/** G = YᵀY as conjugate gradient takes it. Each row is padded like a vector. */
interface SplitGram {
  readonly diagonal: Float32Array
  /** E, the rest of G. */
  readonly offDiagonal: Float32Array
}

/**
 * G in two parts, if ‖D^−½·E·D^−½‖ is below `most`, where D is the diagonal plus the least ridge.
 * The norm is Frobenius's, which is quick to find and never below the largest eigenvalue.
 */
export function splitIfNearlyDiagonal(
  gram: Float64Array,
  { fixed, ridgeConstant }: RowProblem,
  most: number,
): SplitGram | undefined {
  const { rank, stride } = fixed
  const values = new Float64Array(rank).map((_, d) => gram[d * rank + d])
  const diagonal = diagonalOf({ values }, fixed)
  const inverses = Float64Array.from(diagonal, (value) => 1 / (value + ridgeConstant))
  const offDiagonal = new Float32Array(rank * stride)
  let squares = 0
  for (let i = 0; i < rank; i++) {
    for (let j = 0; j < rank; j++) {
      const value = i === j ? 0 : gram[i * rank + j]
      offDiagonal[i * stride + j] = value
      squares += value * value * inverses[i] * inverses[j]
    }
  }
  return Math.sqrt(squares) < most ? { diagonal, offDiagonal } : undefined
}
