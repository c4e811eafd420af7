import type { DenseMatrix } from '../matrix/dense.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import type { Kernels, RunOptions } from './kernels.js'

/** The fit minimises ½‖targets − features·W‖² + ½·l2·‖W‖² + l1·‖W‖₁. */
interface Penalty {
  readonly l1: number
  readonly l2: number
  /** Stops once a pass gains less than this share of ‖targets‖². */
  readonly tolerance?: number
}

const MOST_PASSES = 300
const USUAL_TOLERANCE = 2e-5

/**
 * Moves `weights` to the ridge or lasso fit of `targets`. `byFeature` has a row per feature and a
 * column per target.
 */
export function regress(
  kernels: Kernels,
  byFeature: SparseMatrix,
  targets: DenseMatrix,
  weights: DenseMatrix,
  penalty: Penalty,
  run?: RunOptions,
): Promise<void> {
  const { l1, l2, tolerance = USUAL_TOLERANCE } = penalty
  const scalars = [targets.rank, MOST_PASSES, l1, l2, tolerance]
  const inputs = [byFeature.offsets, byFeature.indexes, byFeature.values, targets.data]
  return kernels.run({ kernel: 'Regression', scalars, inputs, outputs: [weights.data] }, run)
}
