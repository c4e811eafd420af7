import type { Interactions } from '../data/interactions.js'
import { dealFolds } from '../data/split.js'
import { alignWith, countOverlap } from '../evaluation/held-out.js'
import {
  type Preparation,
  prepare,
  selectPairsSteps,
  type TrainingData,
  toTargetPairs,
} from '../model/training-data.js'
import { UndertoneError } from '../support/errors.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { Random } from '../support/random.js'
import { inform, quietly, type TaskOptions, warn } from '../support/task.js'
import { counted, formatCount } from '../support/text.js'
import type { Judging } from './judging.js'

/** Ranking for more users than this would cost more than training, and sharpen few choices. */
const MOST_VALIDATION_USERS = 10_000
/** Keeps the choice of those users independent of other draws from the same seed. */
const USER_CHOICE_STREAM = 3

/** What a trial trains on, and what it is then scored on. */
export interface Fold {
  readonly train: TrainingData
  readonly validation: TrainingData
}

interface FoldSettings {
  readonly preparation: Preparation
  readonly seed: number
}

/** Turns training and validation rows into matrices, once for all trials. */
export async function prepareFold(
  trainRows: Interactions,
  validationRows: Interactions,
  { preparation, seed }: FoldSettings,
  task: TaskOptions,
): Promise<Fold> {
  const train = await prepare(trainRows, preparation, task)
  if (validationRows.size === 0) {
    throw new UndertoneError(
      'No rows are left to validate on. Use a larger --sample or fewer --folds.',
    )
  }
  const validation = await toTargetPairs(validationRows, preparation, task)
  return { train, validation: await runWithPauses(limitUsersSteps(validation, seed, task), task) }
}

/** Deals the data into `count` parts. Each fold validates on one, and trains on the others. */
export async function crossValidationFolds(
  data: Interactions,
  count: number,
  settings: FoldSettings,
  task: TaskOptions,
): Promise<Fold[]> {
  const foldOfRow = await runWithPauses(dealFolds(data, count, settings.seed), task)
  const rowsWhere = (keep: (row: number) => boolean): Promise<Interactions> =>
    runWithPauses(data.selectSteps(keep), task)
  const folds: Fold[] = []
  for (let fold = 0; fold < count; fold++) {
    const trainRows = await rowsWhere((row) => foldOfRow[row] !== fold)
    const validationRows = await rowsWhere((row) => foldOfRow[row] === fold)
    // Later folds would only repeat the notices of the first.
    const ownTask = fold === 0 ? task : quietly(task)
    folds.push(await prepareFold(trainRows, validationRows, settings, ownTask))
  }
  return folds
}

/** The validation data, or a random choice of its users where there are too many. */
export function* limitUsersSteps(
  validation: TrainingData,
  seed: number,
  task: TaskOptions,
): Steps<TrainingData> {
  const count = validation.userIds.size
  if (count <= MOST_VALIDATION_USERS) return validation
  const some = formatCount(MOST_VALIDATION_USERS)
  inform(task, `Trials are scored on ${some} of the ${formatCount(count)} validation users.`)
  const places = new Random(seed, USER_CHOICE_STREAM).permutation(count)
  return yield* selectPairsSteps(validation, (user) => places[user] < MOST_VALIDATION_USERS)
}

/** Warns of pairs that no list can hold, and throws if the parts share no item at all. */
export async function warnOfLeaks(
  { train, validation }: Fold,
  { settings }: Judging,
  task: TaskOptions,
): Promise<void> {
  const heldOut = alignWith(train, validation)
  const { leakedRows, unknownItemRows } = await countOverlap(
    heldOut,
    train.had ?? train.history,
    task,
  )
  if (unknownItemRows === validation.history.indexes.length) {
    throw new UndertoneError(
      'The validation data shares no item with the training data. Check its columns.',
    )
  }
  if (leakedRows > 0 && !settings.includeSeen) {
    const pairs = counted(leakedRows, 'validation pair')
    warn(task, `${pairs} also in the training data, so no list can hold them.`)
  }
}
