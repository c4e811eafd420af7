import { strideOf } from '../matrix/dense.js'
import type { SparsePattern } from '../matrix/sparse.js'
import { type Job, scoringJob } from './job.js'
import type { Kernels, RunOptions } from './kernels.js'

/** Features of candidates, one feature after the other: `values[feature·rows + row]`. */
export interface FeatureTable {
  readonly rows: number
  readonly count: number
  readonly values: Float32Array
}

/** Candidates in groups, one for each user, with a flag on those that the user went on to have. */
export interface Groups {
  readonly offsets: Uint32Array
  readonly isHit: Uint8Array
}

/**
 * Trees with `SPLITS` splits each. A candidate starts in leaf 0. Split s moves it to leaf s + 1 if
 * it is in leaf `leaves[s]` and its feature is above the threshold.
 */
export interface Forest {
  readonly leaves: Uint8Array
  readonly features: Uint8Array
  readonly thresholds: Float32Array
  /** `SPLITS + 1` for each tree. */
  readonly values: Float32Array
}

/** Splits in each tree. Part of the model format. */
export const SPLITS = 15

/** Edges between the bins of each feature, as the kernels expect them. */
export const EDGES = 63

/** What a linear ranker has in place of trees. */
export const NO_TREES: Forest = {
  leaves: new Uint8Array(0),
  features: new Uint8Array(0),
  thresholds: new Float32Array(0),
  values: new Float32Array(0),
}

/** A view of the features from `first` up to `end`. */
export function featureRange(table: FeatureTable, first: number, end: number): FeatureTable {
  const values = table.values.subarray(first * table.rows, end * table.rows)
  return { rows: table.rows, count: end - first, values }
}

/** The weighted sum of each candidate's features, plus its leaf in each tree. */
export function forestScores(
  kernels: Kernels,
  table: FeatureTable,
  weights: Float32Array,
  forest: Forest,
): Job<Float32Array> {
  const scores = new Float32Array(table.rows)
  const { leaves, features, thresholds, values } = forest
  const call = {
    kernel: 'ForestScores',
    scalars: [table.count, SPLITS],
    inputs: [table.values, weights, leaves, features, thresholds, values],
    outputs: [scores],
  }
  return scoringJob(kernels, call, scores)
}

/** The first and second derivatives of a loss. The Hessian is square, row by row. */
export interface Derivatives {
  readonly gradient: Float64Array
  readonly hessian: Float64Array
}

/** The derivatives of the softmax loss at `scores`, for each block of consecutive groups. */
export async function softmaxDerivatives(
  kernels: Kernels,
  examples: { groups: Groups; table: FeatureTable; blocks: Uint32Array },
  scores: Float32Array,
  run?: RunOptions,
): Promise<Derivatives[]> {
  const { groups, table, blocks } = examples
  const { count } = table
  const stride = strideOf(count)
  const blockCount = blocks.length - 1
  const gradients = new Float32Array(blockCount * stride)
  const triangles = new Float32Array(blockCount * count * stride)
  const call = {
    kernel: 'SoftmaxDerivatives',
    scalars: [count],
    inputs: [groups.offsets, groups.isHit, blocks, table.values, scores],
    outputs: [gradients, triangles],
  }
  await kernels.run(call, run)
  return Array.from({ length: blockCount }, (_, block) => ({
    gradient: Float64Array.from(gradients.subarray(block * stride, block * stride + count)),
    hessian: new Float64Array(count * count).map((_, at) => {
      const row = Math.floor(at / count)
      const column = at % count
      return triangles[(block * count + Math.max(row, column)) * stride + Math.min(row, column)]
    }),
  }))
}

/** Features as the numbers of their bins, in the two layouts that boosting reads. */
export interface Binned {
  readonly count: number
  /** `EDGES` for each feature, ascending. A bin is the number of edges below a value. */
  readonly edges: Float32Array
  readonly byFeature: Uint8Array
  readonly byRow: Uint8Array
}

/** Puts each feature's values into the bins between its edges. */
export async function binFeatures(
  kernels: Kernels,
  { count, values }: FeatureTable,
  edges: Float32Array,
  run?: RunOptions,
): Promise<Binned> {
  const byFeature = new Uint8Array(values.length)
  const byRow = new Uint8Array(values.length)
  const outputs = [byFeature, byRow]
  const call = { kernel: 'BinFeatures', scalars: [count], inputs: [values, edges], outputs }
  await kernels.run(call, run)
  return { count, edges, byFeature, byRow }
}

/** How cautiously a tree is grown. */
export interface TreeRules {
  readonly fewestRows: number
  readonly leastCurvature: number
  readonly ridge: number
  readonly rate: number
}

/** Some more rounds of boosting, for several forests side by side. */
export interface Boosting {
  readonly groups: Groups
  readonly binned: Binned
  /** The gain of a hit at each place of a list, up to the longest group. */
  readonly discounts: Float32Array
  readonly rules: TreeRules
  readonly forests: number
  /** The groups that each round learns from: all rounds of one forest, then of the next. */
  readonly learners: SparsePattern
  /** Each forest's score of every candidate so far. The new trees are added to them. */
  readonly scores: Float32Array
}

/** Grows a tree for each row of `learners`, by LambdaRank. Returns each forest's new trees. */
export async function boostTrees(
  kernels: Kernels,
  { groups, binned, discounts, rules, forests, learners, scores }: Boosting,
  run?: RunOptions,
): Promise<Forest[]> {
  const rounds = learners.rows / forests
  const leaves = new Uint8Array(learners.rows * SPLITS)
  const features = new Uint8Array(leaves.length)
  const bins = new Uint8Array(leaves.length)
  const values = new Float32Array(learners.rows * (SPLITS + 1))
  const { fewestRows, leastCurvature, ridge, rate } = rules
  const call = {
    kernel: 'BoostTrees',
    scalars: [binned.count, forests, rounds, SPLITS, fewestRows, leastCurvature, ridge, rate],
    inputs: [
      groups.offsets,
      groups.isHit,
      binned.byFeature,
      binned.byRow,
      discounts,
      learners.offsets,
      learners.indexes,
    ],
    outputs: [scores, leaves, features, bins, values],
  }
  await kernels.run(call, run)
  const thresholds = Float32Array.from(bins, (bin, at) =>
    bin < EDGES ? binned.edges[features[at] * EDGES + bin] : Infinity,
  )
  const all = { leaves, features, thresholds, values }
  return Array.from({ length: forests }, (_, at) => treeRange(all, at * rounds, (at + 1) * rounds))
}

function treeRange(forest: Forest, first: number, end: number): Forest {
  return {
    leaves: forest.leaves.subarray(first * SPLITS, end * SPLITS),
    features: forest.features.subarray(first * SPLITS, end * SPLITS),
    thresholds: forest.thresholds.subarray(first * SPLITS, end * SPLITS),
    values: forest.values.subarray(first * (SPLITS + 1), end * (SPLITS + 1)),
  }
}
