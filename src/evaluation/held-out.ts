import { findEntry, ROW_SLICE, type SparseMatrix } from '../matrix/sparse.js'
import { predictPairs } from '../model/predictions.js'
import type { OpenModel } from '../model/state.js'
import type { TrainingData } from '../model/training-data.js'
import { inSlices, runWithPauses } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import type { RatingErrors } from './rating-metrics.js'

/** Fewer rows than usual between pauses, because each pair takes a search or a prediction. */
const ROWS_PER_SLICE = ROW_SLICE / 8

/** Test data beside a model's indexes. It keeps its own, so that unknown items still count. */
export interface HeldOut {
  readonly data: TrainingData
  /** For each test user, their index in the model, or −1. */
  readonly users: Int32Array
  /** For each test item, its index in the model, or −1. */
  readonly items: Int32Array
}

/** The test pairs that say nothing about a model. */
export interface Overlap {
  /** Pairs whose item the model has never seen. */
  unknownItemRows: number
  /** Pairs that are in the training data too. */
  leakedRows: number
}

/** Looks up the ids of test data in a model, or in the data that it will be trained on. */
export function alignWith(
  model: Pick<OpenModel, 'userIds' | 'itemIds'>,
  data: TrainingData,
): HeldOut {
  return {
    data,
    users: data.userIds.indexesIn(model.userIds),
    items: data.itemIds.indexesIn(model.itemIds),
  }
}

/** Compares test pairs with `history`, the training pairs under the model's indexes. */
export async function countOverlap(
  heldOut: HeldOut,
  history: SparseMatrix,
  task: TaskOptions,
): Promise<Overlap> {
  const overlap = { unknownItemRows: 0, leakedRows: 0 }
  await forEachPair(heldOut, task, (user, item) => {
    if (item < 0) overlap.unknownItemRows++
    else if (user >= 0 && findEntry(history, user, item) >= 0) overlap.leakedRows++
  })
  return overlap
}

/** The test values of pairs that the model can predict, and its error on each. */
export async function ratingErrors(
  model: OpenModel,
  heldOut: HeldOut,
  task: TaskOptions,
): Promise<RatingErrors> {
  const pairCount = heldOut.data.history.values.length
  const users = new Int32Array(pairCount)
  const items = new Int32Array(pairCount)
  const ratings = new Float64Array(pairCount)
  let count = 0
  await forEachPair(heldOut, task, (user, item, rating) => {
    if (user < 0 || item < 0) return
    users[count] = user
    items[count] = item
    ratings[count] = rating
    count++
  })
  const known = { users: users.subarray(0, count), items: items.subarray(0, count) }
  const predictions = await runWithPauses(predictPairs(model, known), task)
  const errors = new Float64Array(count)
  for (let at = 0; at < count; at++) errors[at] = predictions[at] - ratings[at]
  return { ratings: ratings.subarray(0, count), errors }
}

/** Visits every test pair with its indexes in the model. */
function forEachPair(
  { data, users, items }: HeldOut,
  task: TaskOptions,
  visit: (user: number, item: number, value: number) => void,
): Promise<void> {
  const { rows, offsets, indexes, values } = data.history
  const visitRows = (start: number, end: number): void => {
    for (let row = start; row < end; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        visit(users[row], items[indexes[at]], values[at])
      }
    }
  }
  return inSlices(rows, task, visitRows, ROWS_PER_SLICE)
}
