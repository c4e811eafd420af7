// Users times s and items over s give the same scores, but not the same ridge terms. ALS finds the
// best s by itself, but where confidences are high it takes hundreds of iterations to get there.
import { type Kernels, withoutProgress } from '../../compute/kernels.js'
import { ridgePenalty } from '../../compute/objective.js'
import { scaleRows } from '../../compute/vectors.js'
import type { TaskOptions } from '../../support/task.js'
import type { AlsSettings } from './options.js'
import type { BothSides } from './weights.js'

/** A smaller gap between the ridge terms of the two sides closes soon enough by itself. */
const MOST_RATIO = 1.5

/**
 * Before the 2nd, 3rd, 5th, 9th… iteration, since a look costs a pass over all vectors. The exact
 * solver is left to take the same path as Spark's.
 */
export function isDueForBalance({ feedback, solver }: AlsSettings, done: number): boolean {
  return feedback === 'implicit' && solver === 'cg' && Number.isInteger(Math.log2(done))
}

/** Scales both sides, in place, until their ridge terms are equal, which makes their sum least. */
export async function balance(
  kernels: Kernels,
  { users, items }: BothSides,
  task: TaskOptions,
): Promise<void> {
  const ofUsers = await ridgePenalty(kernels, users, items.fixed, task)
  const ofItems = await ridgePenalty(kernels, items, users.fixed, task)
  const ratio = ofItems / ofUsers
  const gap = Math.max(ratio, 1 / ratio)
  if (!Number.isFinite(gap) || gap <= MOST_RATIO) return
  // s²·users + items / s² is least at s⁴ = items / users.
  const factor = Math.sqrt(Math.sqrt(ratio))
  const run = withoutProgress(task)
  await scaleRows(kernels, items.fixed, factor, run)
  await scaleRows(kernels, users.fixed, 1 / factor, run)
}
