import type { Kernels } from '../../../compute/kernels.js'
import {
  type Derivatives,
  forestScores,
  NO_TREES,
  softmaxDerivatives,
} from '../../../compute/ranker.js'
import { solvePositiveDefinite } from '../../../matrix/small-system.js'
import { runWithPauses, type Steps, slices } from '../../../support/pauses.js'
import type { TaskOptions } from '../../../support/task.js'
import { type Examples, FOLDS, GROUP_SLICE } from './examples.js'

/** The prior on a weight, as a ridge, where its feature varies by 1 among a user's candidates. */
const RIDGE = 40
/** Keeps the system solvable where a feature never varies. */
const LEAST_VARIANCE = 1e-6
const MOST_STEPS = 12
const MOST_HALVINGS = 8
/** Newton's method stops once a step promises less than this, in loss for each user. */
const LEAST_GAIN = 1e-4

/** The loss gains ½·ridge·(weight − mean)² for each feature, which decides where users are few. */
interface Prior {
  readonly means: Float64Array
  readonly ridges: Float64Array
}

/**
 * The weights that minimise the softmax loss, with the loss around them as a quadratic. That gives
 * the fit without a fold, or without some features, for the price of a small system.
 */
export class LinearFit {
  readonly weights: Float64Array
  readonly prior: Prior
  readonly #folds: readonly Derivatives[]

  constructor(weights: Float64Array, folds: readonly Derivatives[], prior: Prior) {
    this.weights = weights
    this.#folds = folds
    this.prior = prior
  }

  /**
   * The minimum of the quadratic, with the weights of the `dropped` features held at 0, and how far
   * it lies above the loss at `weights`.
   */
  refit(without: { fold?: number; dropped?: readonly number[] }): {
    weights: Float64Array
    addedLoss: number
  } {
    const { gradient, hessian } = this.#total(without.fold)
    const count = gradient.length
    const dropped = new Set(without.dropped)
    const kept = [...gradient.keys()].filter((feature) => !dropped.has(feature))
    const times = (vector: Float64Array, row: number): number =>
      vector.reduce((sum, value, column) => sum + hessian[row * count + column] * value, 0)

    // H[K,K]·v = (H·w − g)[K], for the kept features K
    const system = Float64Array.from(kept.flatMap((i) => kept.map((j) => hessian[i * count + j])))
    const rightSide = Float64Array.from(kept, (row) => times(this.weights, row) - gradient[row])
    const solution = solvePositiveDefinite(system, rightSide)
    const weights = new Float64Array(count)
    for (const [at, feature] of kept.entries()) weights[feature] = solution[at]

    // gᵀd + ½·dᵀHd, for the step d
    const step = weights.map((weight, feature) => weight - this.weights[feature])
    const parts = step.map((size, row) => size * (gradient[row] + times(step, row) / 2))
    return { weights, addedLoss: parts.reduce((sum, part) => sum + part, 0) }
  }

  #total(leftOut: number | undefined): Derivatives {
    const count = this.weights.length
    const { ridges, means } = this.prior
    const gradient = this.weights.map((weight, at) => ridges[at] * (weight - means[at]))
    const hessian = new Float64Array(count * count)
    for (const [feature, ridge] of ridges.entries()) hessian[feature * (count + 1)] = ridge
    for (const [fold, own] of this.#folds.entries()) {
      if (fold === leftOut) continue
      for (const [at, value] of own.gradient.entries()) gradient[at] += value
      for (const [at, value] of own.hessian.entries()) hessian[at] += value
    }
    return { gradient, hessian }
  }
}

/** The weighted sum of each candidate's features. */
export function linearScores(
  kernels: Kernels,
  { table }: Examples,
  weights: Float64Array,
  task: TaskOptions,
): Promise<Float32Array> {
  return forestScores(kernels, table, Float32Array.from(weights), NO_TREES).inBackground(task)
}

/** Fits a weight for each feature by Newton's method. Each user weighs 1, however many hits. */
export async function fitLinear(
  kernels: Kernels,
  examples: Examples,
  means: Float64Array,
  task: TaskOptions,
): Promise<LinearFit> {
  const { groups, table, folds } = examples
  const noScores = new Float32Array(table.rows)
  const atZero = await softmaxDerivatives(kernels, { groups, table, blocks: folds }, noScores, task)
  const prior = { means, ridges: ridgesFor(atZero, folds[FOLDS]) }
  return descend(kernels, examples, { start: means, prior }, task)
}

/** The weights that the other folds alone give. `refit` comes close, but remembers a little. */
export async function weightsWithout(
  fold: number,
  { kernels, examples, fit }: { kernels: Kernels; examples: Examples; fit: LinearFit },
  task: TaskOptions,
): Promise<Float64Array> {
  const descent = { start: fit.refit({ fold }).weights, prior: fit.prior, leftOut: fold }
  return (await descend(kernels, examples, descent, task)).weights
}

async function descend(
  kernels: Kernels,
  examples: Examples,
  { start, prior, leftOut }: { start: Float64Array; prior: Prior; leftOut?: number },
  task: TaskOptions,
): Promise<LinearFit> {
  const { groups, table, folds } = examples
  const { ridges, means } = prior
  const pointAt = async (weights: Float64Array): Promise<Point> => {
    const scores = await linearScores(kernels, examples, weights, task)
    let loss = weights.reduce(
      (sum, weight, at) => sum + (ridges[at] * (weight - means[at]) ** 2) / 2,
      0,
    )
    for (let fold = 0; fold < FOLDS; fold++) {
      if (fold !== leftOut) loss += await runWithPauses(softmaxLoss(examples, fold, scores), task)
    }
    return { weights, scores, loss }
  }
  const fitAt = async ({ weights, scores }: Point): Promise<LinearFit> => {
    const byFold = await softmaxDerivatives(kernels, { groups, table, blocks: folds }, scores, task)
    return new LinearFit(weights, byFold, prior)
  }

  let here = await pointAt(start)
  let fit = await fitAt(here)
  for (let step = 0; step < MOST_STEPS; step++) {
    const newton = fit.refit({ fold: leftOut })
    if (-newton.addedLoss <= LEAST_GAIN * folds[FOLDS]) break
    let there = await pointAt(newton.weights)
    for (let halving = 0; halving < MOST_HALVINGS && !(there.loss < here.loss); halving++) {
      there = await pointAt(midway(here.weights, there.weights))
    }
    if (!(there.loss < here.loss)) break
    here = there
    fit = await fitAt(here)
  }
  return fit
}

interface Point {
  readonly weights: Float64Array
  readonly scores: Float32Array
  readonly loss: number
}

function midway(from: Float64Array, to: Float64Array): Float64Array {
  return from.map((value, at) => (value + to[at]) / 2)
}

/** With all scores equal, the Hessian's diagonal is each feature's variance within a user. */
function ridgesFor(atZero: readonly Derivatives[], userCount: number): Float64Array {
  const count = atZero[0].gradient.length
  return new Float64Array(count).map((_, feature) => {
    const total = atZero.reduce((sum, { hessian }) => sum + hessian[feature * (count + 1)], 0)
    return RIDGE * (LEAST_VARIANCE + total / Math.max(1, userCount))
  })
}

/** Σ over a fold's users of log Σ exp(score) − the mean score of their hits. */
function* softmaxLoss(
  { groups, folds }: Examples,
  fold: number,
  scores: Float32Array,
): Steps<number> {
  const { offsets, isHit } = groups
  let loss = 0
  const addGroups = (start: number, end: number): void => {
    for (let group = folds[fold] + start; group < folds[fold] + end; group++) {
      const stop = offsets[group + 1]
      let highest = -Infinity
      for (let row = offsets[group]; row < stop; row++) highest = Math.max(highest, scores[row])
      let total = 0
      let hitScores = 0
      let hits = 0
      for (let row = offsets[group]; row < stop; row++) {
        total += Math.exp(scores[row] - highest)
        hitScores += isHit[row] * scores[row]
        hits += isHit[row]
      }
      loss += highest + Math.log(total) - hitScores / hits
    }
  }
  yield* slices(folds[fold + 1] - folds[fold], addGroups, GROUP_SLICE)
  return loss
}
