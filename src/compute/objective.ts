import type { DenseMatrix } from '../matrix/dense.js'
import { gram } from './eigenbasis.js'
import type { Kernels, RunOptions } from './kernels.js'
import { entriesOf, type RowProblem, scalarsOf } from './row-problem.js'
import { rowNorms } from './vectors.js'

/**
 * What ALS minimises: the weighted squared error, plus each side's ridge terms. Each problem holds
 * the other side's vectors, so the users' are `items.fixed`.
 */
export async function objective(
  kernels: Kernels,
  users: RowProblem,
  items: RowProblem,
  run?: RunOptions,
): Promise<number> {
  let total = await entryLoss(kernels, users, items, run)
  if (users.implicit) total += await sumOfSquaredScores(kernels, users, items, run)
  total += await ridgePenalty(kernels, users, items.fixed, run)
  total += await ridgePenalty(kernels, items, users.fixed, run)
  return total
}

/** What the pairs that occur add to the loss. */
async function entryLoss(
  kernels: Kernels,
  users: RowProblem,
  items: RowProblem,
  run?: RunOptions,
): Promise<number> {
  const losses = new Float64Array(users.entries.rows)
  const call = {
    kernel: 'EntryLoss',
    scalars: scalarsOf(users),
    inputs: [...entriesOf(users), users.fixed.data, items.fixed.data],
    outputs: [losses],
  }
  await kernels.run(call, run)
  return losses.reduce((sum, loss) => sum + loss, 0)
}

/** Σ (x·y)² over all pairs, which is the sum of the entrywise product of XᵀX and YᵀY. */
async function sumOfSquaredScores(
  kernels: Kernels,
  users: RowProblem,
  items: RowProblem,
  run?: RunOptions,
): Promise<number> {
  const itemGram = await gram(kernels, users.fixed, run)
  const userGram = await gram(kernels, items.fixed, run)
  return userGram.reduce((sum, value, at) => sum + value * itemGram[at], 0)
}

/** Σ ridge·‖x‖² over the `vectors` that a problem solves for. */
export async function ridgePenalty(
  kernels: Kernels,
  problem: RowProblem,
  vectors: DenseMatrix,
  run?: RunOptions,
): Promise<number> {
  const norms = await rowNorms(kernels, vectors, run)
  let penalty = 0
  for (let row = 0; row < norms.length; row++) penalty += ridgeOf(problem, row) * norms[row] ** 2
  return penalty
}

function ridgeOf(problem: RowProblem, row: number): number {
  const { entries, implicit, ridgePerEntry, ridgeConstant } = problem
  if (ridgePerEntry === 0) return ridgeConstant
  let counted = 0
  for (let at = entries.offsets[row]; at < entries.offsets[row + 1]; at++) {
    if (!implicit || entries.values[at] > 0) counted++
  }
  return ridgePerEntry * counted + ridgeConstant
}
