// Which solver a fit uses, and in what precision.
import { roomForBytes } from '../../compute/conjugate-gradient.js'
import type { Solver } from '../../compute/least-squares.js'
import type { RowProblem } from '../../compute/row-problem.js'
import type { DenseMatrix } from '../../matrix/dense.js'
import { inSlices } from '../../support/pauses.js'
import type { TaskOptions } from '../../support/task.js'
import type { FitContext } from '../algorithm.js'
import type { AlsSettings } from './options.js'
import type { BothSides } from './weights.js'

/** A smaller side stays in the cache, where bytes gain too little to be worth the rounding. */
const BYTES_FROM_SIZE = 8e6
/** Up to this rank, padding makes a row of bytes as long as the row of floats. */
const BYTES_ABOVE_RANK = 16
/** A weight multiplies the square of a score's rounding. Here that adds about 0.15% to the loss. */
const MOST_MEAN_WEIGHT = 500

/** The tolerance is 1% at three steps. Whoever allows another step wants it ten times as tight. */
const TOLERANCE = { loosest: 0.01, atSteps: 3, factorPerStep: 0.1 }
/** The sides chase each other, so going past each solution wins back more than early stops lose. */
const OVERSHOOT = 1.5
/** The most with which no overshoot can raise the loss. */
const MOST_OFF_DIAGONAL = 2 / OVERSHOOT - 1

/**
 * The solver for the iteration that follows `done` others. It does not depend on how many are
 * still to come, since a checkpoint may be given more later.
 */
export async function chooseSolver(
  { settings, kernels, task }: FitContext<AlsSettings>,
  { users, items }: BothSides,
): Promise<(done: number) => Solver> {
  if (settings.solver === 'exact') return () => ({ kind: 'exact' })
  const plain = { kind: 'cg', steps: settings.cgSteps } as const
  const largest = users.fixed.rows > items.fixed.rows ? users.fixed : items.fixed
  const suitsBytes =
    users.implicit && isLarge(largest) && (await meanWeight(users, task)) <= MOST_MEAN_WEIGHT
  if (!suitsBytes) return () => plain

  const first = { ...plain, words: roomForBytes(kernels, largest) }
  const later = {
    ...first,
    tolerance: toleranceFor(settings.cgSteps),
    overshoot: OVERSHOOT,
    mostOffDiagonal: MOST_OFF_DIAGONAL,
  }
  return (done) => (done === 0 ? first : later)
}

function isLarge({ rank, data }: DenseMatrix): boolean {
  return rank > BYTES_ABOVE_RANK && data.byteLength >= BYTES_FROM_SIZE
}

/** The mean of alpha·|value|. */
async function meanWeight({ entries, alpha }: RowProblem, task: TaskOptions): Promise<number> {
  const { values } = entries
  let total = 0
  await inSlices(values.length, task, (start, end) => {
    let sum = 0
    for (let at = start; at < end; at++) sum += Math.abs(values[at])
    total += sum
  })
  return (alpha * total) / values.length
}

function toleranceFor(steps: number): number {
  const { loosest, atSteps, factorPerStep } = TOLERANCE
  return loosest * factorPerStep ** Math.max(0, steps - atSteps)
}
