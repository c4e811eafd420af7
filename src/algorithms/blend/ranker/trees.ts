import type { Kernels } from '../../../compute/kernels.js'
import {
  binFeatures,
  boostTrees,
  EDGES,
  type FeatureTable,
  type Forest,
  type TreeRules,
} from '../../../compute/ranker.js'
import { SparseBuilder } from '../../../matrix/builder.js'
import type { SparsePattern } from '../../../matrix/sparse.js'
import { runWithPauses } from '../../../support/pauses.js'
import { Random } from '../../../support/random.js'
import type { TaskOptions } from '../../../support/task.js'
import { discountAt, type Examples, FOLDS, foldGain } from './examples.js'

const RULES: TreeRules = { fewestRows: 200, leastCurvature: 1, ridge: 5, rate: 0.08 }
const MOST_ROUNDS = 400
/** The forests are judged after this many rounds at a time, and stop once that has not helped. */
const ROUNDS_PER_CHECK = 20
const CHECKS_WITHOUT_GAIN = 3
/** Each tree learns from a random share of the users, and from no more than a limit. */
const SHARE_PER_TREE = 0.5
const MOST_USERS_PER_TREE = 3000
const VALUES_FOR_EDGES = 20_000
/** 1 would space the edges evenly. */
const TOP_HEAVINESS = 1.5

/** Where boosting starts from, and how long it may go on. */
export interface BoostingSetup {
  /** For each fold, the score of every candidate by a ranker that did not learn from that fold. */
  readonly baseScores: readonly Float32Array[]
  readonly seed: number
  /** As `performance.now()` counts. */
  readonly deadline: number
}

/** A forest for each fold, grown without its users. */
export interface Boosted {
  readonly forests: readonly Forest[]
  /** The sum of NDCG over all users, each judged by the forest of their fold. */
  readonly gain: number
}

/** Adds trees to the base scores for as long as they help users whom they did not learn from. */
export async function boost(
  kernels: Kernels,
  examples: Examples,
  { baseScores, seed, deadline }: BoostingSetup,
  task: TaskOptions,
): Promise<Boosted> {
  const { groups, table } = examples
  const binned = await binFeatures(kernels, table, quantileEdges(table), task)
  const discounts = new Float32Array(longestGroup(examples)).map((_, place) => discountAt(place))
  const scores = new Float32Array(FOLDS * table.rows)
  for (const [fold, own] of baseScores.entries()) scores.set(own, fold * table.rows)
  const fixed = { groups, binned, discounts, rules: RULES, forests: FOLDS, scores }
  const random = new Random(seed)

  const grown: Forest[][] = []
  let best = { checks: 0, gain: await totalGain(examples, scores, task) }
  const isWorthGoingOn = (): boolean =>
    grown.length * ROUNDS_PER_CHECK < MOST_ROUNDS &&
    grown.length - best.checks < CHECKS_WITHOUT_GAIN &&
    performance.now() < deadline
  while (isWorthGoingOn()) {
    const completed = grown.length * ROUNDS_PER_CHECK
    task.onProgress?.({ stage: 'growing trees', completed, total: MOST_ROUNDS })
    const learners = drawLearners(examples, random)
    grown.push(await boostTrees(kernels, { ...fixed, learners }, task))
    const gain = await totalGain(examples, scores, task)
    if (gain > best.gain) best = { checks: grown.length, gain }
  }
  const kept = grown.slice(0, best.checks)
  const forests = baseScores.map((_, fold) => joinForests(kept.map((check) => check[fold])))
  return { forests, gain: best.gain }
}

/** One forest whose score is the sum of theirs. */
export function joinForests(forests: readonly Forest[]): Forest {
  return {
    leaves: Uint8Array.from(forests.flatMap(({ leaves }) => [...leaves])),
    features: Uint8Array.from(forests.flatMap(({ features }) => [...features])),
    thresholds: Float32Array.from(forests.flatMap(({ thresholds }) => [...thresholds])),
    values: Float32Array.from(forests.flatMap(({ values }) => [...values])),
  }
}

async function totalGain(
  examples: Examples,
  scores: Float32Array,
  task: TaskOptions,
): Promise<number> {
  const { rows } = examples.table
  let total = 0
  for (let fold = 0; fold < FOLDS; fold++) {
    const own = scores.subarray(fold * rows, (fold + 1) * rows)
    total += await runWithPauses(foldGain(examples, fold, own), task)
  }
  return total
}

function longestGroup({ groups: { offsets } }: Examples): number {
  return offsets.subarray(1).reduce((longest, end, at) => Math.max(longest, end - offsets[at]), 0)
}

/** For each round of each forest, some of the users outside its fold. */
function drawLearners({ folds }: Examples, random: Random): SparsePattern {
  const groupCount = folds[FOLDS]
  const builder = new SparseBuilder()
  for (let fold = 0; fold < FOLDS; fold++) {
    const isOwn = (group: number): boolean => group >= folds[fold] && group < folds[fold + 1]
    const others = groupCount - (folds[fold + 1] - folds[fold])
    const share = Math.min(SHARE_PER_TREE, MOST_USERS_PER_TREE / others)
    for (let round = 0; round < ROUNDS_PER_CHECK; round++) {
      for (let group = 0; group < groupCount; group++) {
        if (!isOwn(group) && random.uniform() < share) builder.add(group, 1)
      }
      builder.endRow()
    }
  }
  return builder.finish(groupCount)
}

/**
 * Edges at quantiles of each feature's distinct values. They lie closer together at the top, since
 * the few candidates with the highest scores are the ones whose order counts.
 */
function quantileEdges({ rows, count, values }: FeatureTable): Float32Array {
  const edges = new Float32Array(count * EDGES)
  const random = new Random(0)
  const sample = new Uint32Array(VALUES_FOR_EDGES).map(() => random.below(rows))
  for (let feature = 0; feature < count; feature++) {
    const sorted = Float32Array.from(sample, (row) => values[feature * rows + row]).sort()
    const own: number[] = []
    let next = 0
    for (let edge = 0; edge < EDGES && next < sorted.length; edge++) {
      const quantile = 1 - (1 - (edge + 1) / (EDGES + 1)) ** TOP_HEAVINESS
      next = Math.max(next, Math.floor(quantile * sorted.length))
      const value = sorted[next]
      own.push(value)
      while (next < sorted.length && sorted[next] === value) next++
    }
    edges.fill(Infinity, feature * EDGES, (feature + 1) * EDGES)
    edges.set(own, feature * EDGES)
  }
  return edges
}
