import { columnCounts, ROW_SLICE, rowLength, type SparseMatrix } from '../matrix/sparse.js'
import { type Steps, slices } from '../support/pauses.js'

/** The part of each rating that owes nothing to taste. */
export interface Biases {
  readonly mean: number
  /** The mean plus the user's bias. */
  readonly userOffsets: Float32Array
  readonly itemBiases: Float32Array
}

/** A damping of d counts as d more ratings with no bias. */
export interface BiasSettings {
  readonly userDamping: number
  readonly itemDamping: number
  readonly biasOrder: 'items-first' | 'users-first'
}

/** What a user's offset is fitted against. */
interface OffsetRule {
  readonly mean: number
  /** Left out where users are fitted first. */
  readonly itemBiases?: Float32Array
  readonly damping: number
}

/** Fits one side's biases, and the other's to what they leave. */
export function* fitBiases(ratings: SparseMatrix, settings: BiasSettings): Steps<Biases> {
  const { userDamping, itemDamping, biasOrder } = settings
  const mean = meanOf(ratings.values)
  if (biasOrder === 'items-first') {
    const itemBiases = yield* itemBiasesGiven(ratings, () => mean, itemDamping)
    const userOffsets = yield* userOffsetsGiven(ratings, { mean, itemBiases, damping: userDamping })
    return { mean, userOffsets, itemBiases }
  }
  const userOffsets = yield* userOffsetsGiven(ratings, { mean, damping: userDamping })
  const itemBiases = yield* itemBiasesGiven(ratings, (user) => userOffsets[user], itemDamping)
  return { mean, userOffsets, itemBiases }
}

/** μ + Σ (r − μ − bᵢ) / (n + damping), over one row of `ratings`: the first, unless told. */
export function userOffset(ratings: SparseMatrix, rule: OffsetRule, user = 0): number {
  const { offsets, indexes, values } = ratings
  const { mean, itemBiases, damping } = rule
  let sum = 0
  for (let at = offsets[user]; at < offsets[user + 1]; at++) {
    const itemBias = itemBiases ? itemBiases[indexes[at]] : 0
    sum += values[at] - mean - itemBias
  }
  return mean + dampedMean(sum, rowLength(ratings, user), damping)
}

function* userOffsetsGiven(ratings: SparseMatrix, rule: OffsetRule): Steps<Float32Array> {
  const userOffsets = new Float32Array(ratings.rows)
  const fitUsers = (start: number, end: number): void => {
    for (let user = start; user < end; user++) userOffsets[user] = userOffset(ratings, rule, user)
  }
  yield* slices(ratings.rows, fitUsers, ROW_SLICE)
  return userOffsets
}

/** Σ (r − the user's offset) / (n + damping), for each item. */
export function* itemBiasesGiven(
  ratings: SparseMatrix,
  offsetOf: (user: number) => number,
  damping: number,
): Steps<Float32Array> {
  const { offsets, indexes, values } = ratings
  const sums = new Float64Array(ratings.columns)
  const addRows = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      const offset = offsetOf(user)
      for (let at = offsets[user]; at < offsets[user + 1]; at++) {
        sums[indexes[at]] += values[at] - offset
      }
    }
  }
  yield* slices(ratings.rows, addRows, ROW_SLICE)
  const counts = columnCounts(ratings)
  return Float32Array.from(counts, (count, item) => dampedMean(sums[item], count, damping))
}

/** What the biases leave unexplained. Row r of `ratings` belongs to `userOffsets[r]`. */
export function* residuals(
  ratings: SparseMatrix,
  userOffsets: ArrayLike<number>,
  itemBiases: Float32Array,
): Steps<SparseMatrix> {
  const { offsets, indexes } = ratings
  const values = new Float32Array(ratings.values.length)
  const subtract = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      for (let at = offsets[user]; at < offsets[user + 1]; at++) {
        values[at] = ratings.values[at] - userOffsets[user] - itemBiases[indexes[at]]
      }
    }
  }
  yield* slices(ratings.rows, subtract, ROW_SLICE)
  return { ...ratings, values }
}

function dampedMean(sum: number, count: number, damping: number): number {
  const weight = count + damping
  return weight > 0 ? sum / weight : 0
}

function meanOf(values: Float32Array): number {
  let sum = 0
  for (let at = 0; at < values.length; at++) sum += values[at]
  return sum / Math.max(1, values.length)
}
