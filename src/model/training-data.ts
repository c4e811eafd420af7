import { setImmediate as pause } from 'node:timers/promises'
import type { Histories } from '../algorithms/algorithm.js'
import { keepPairs, reindexHistories } from '../algorithms/histories.js'
import { countKinds, describeKinds } from '../data/event-counts.js'
import { hadSteps, logSteps } from '../data/event-log.js'
import {
  type EventKind,
  type EventOptions,
  extendKinds,
  resolveKinds,
  targetSteps,
} from '../data/events.js'
import { HeldEvents } from '../data/held-events.js'
import type { IdIndex } from '../data/id-index.js'
import { Interactions } from '../data/interactions.js'
import type { RepeatRule } from '../data/matrix.js'
import { rowSlices } from '../data/steps.js'
import { indexesWhere } from '../matrix/indexes.js'
import { columnCounts, rowLength } from '../matrix/sparse.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { inform, type TaskOptions } from '../support/task.js'
import { counted } from '../support/text.js'
import { historyMatrix } from './history-matrix.js'
import { warnOfOddValues } from './value-checks.js'

/** Interactions as a matrix, ready for any number of fits. */
export interface TrainingData extends Histories {
  readonly userIds: IdIndex
  readonly itemIds: IdIndex
  /** Repeated rows that were merged. */
  readonly repeats: number
  /** The events of logs that are among the rows. */
  readonly held?: HeldEvents
}

/** Throws unless a user passed interactions. `role` names them in the message. */
export function checkIsInteractions(data: unknown, role: string): asserts data is Interactions {
  if (data instanceof Interactions) return
  throw new UsageError(`The ${role} must come from readInteractions or Interactions.from.`)
}

/** The same, for data that must have a row. */
export function checkIsData(data: unknown, role: string): asserts data is Interactions {
  checkIsInteractions(data, role)
  if (data.size === 0) throw new UndertoneError(`The ${role} has no rows.`)
}

/** How rows become training data. */
export interface Preparation {
  /** If so, a rating replaces an earlier one. If not, counts add up. */
  readonly predictsRatings: boolean
  /** What the kinds of event count. Without them, every row counts alike. */
  readonly kinds?: readonly EventKind[]
  /** Whether to keep the order of the rows even if they have neither times nor events. */
  readonly keepsOrder?: boolean
  /** If so, the model has settled what the kinds count, and advice on them comes too late. */
  readonly isUpdate?: boolean
}

/** For rows whose values are never read, such as pairs to leave out. No sum can overflow. */
export const PAIRS_ONLY: Preparation = { predictsRatings: true }

/** The kinds of event of some data, by the options. Ratings are never weighed. */
export function kindsFor(
  data: Interactions,
  options: EventOptions,
  { predictsRatings }: Preparation,
): EventKind[] | undefined {
  if (!predictsRatings) return resolveKinds(data.columns, options)
  if (options.eventWeights === undefined && options.targetEvents === undefined) return undefined
  throw new UsageError('--event-weights and --target-events apply to counts, not to ratings.')
}

/** Rows as a matrix and, where they have an order, as a log, with the notices that they deserve. */
export async function prepare(
  data: Interactions,
  preparation: Preparation,
  task: TaskOptions,
): Promise<TrainingData> {
  const rows = await usableRows(data, preparation, task)
  const prepared = await preparePart(rows, preparation, task)
  await pause()
  warnOfOddValues(prepared, preparation, task)
  await pause()
  return rows === data ? prepared : { ...prepared, held: HeldEvents.of(data.columns.logged) }
}

/** For a model of ratings, the rows without the logged events that have no value. */
export async function usableRows(
  data: Interactions,
  { predictsRatings }: Preparation,
  task: TaskOptions,
): Promise<Interactions> {
  const { unvalued } = data.columns
  if (!predictsRatings || !unvalued) return data
  const rated = await runWithPauses(data.withoutEvents(unvalued), task)
  const others = data.size - rated.size
  if (others > 0) inform(task, `Left out ${counted(others, 'event')} without a value: no rating.`)
  return rated
}

/** The same for some rows out of many, which cannot tell what is odd among the values. */
export async function preparePart(
  data: Interactions,
  preparation: Preparation,
  task: TaskOptions,
): Promise<TrainingData> {
  checkIsData(data, 'training data')
  const { values, times, events, eventNames } = data.columns
  const { predictsRatings } = preparation
  if (predictsRatings && !values) {
    throw new UsageError(
      'This model predicts ratings, but the data has no value column. Name it with --value-column.',
    )
  }
  task.onProgress?.({ stage: 'preparing', completed: 0 })
  const kinds = preparation.kinds && eventNames && extendKinds(preparation.kinds, eventNames)
  const advises = !preparation.isUpdate
  if (events && kinds) inform(task, describeKinds(countKinds(events, kinds), { advises }))

  const weightedRows = await runWithPauses(weighted(data, kinds), task)
  const pairs = await toPairs(weightedRows, preparation, task)
  if (pairs.repeats > 0) {
    const rule = predictsRatings
      ? 'the latest value of a pair counts'
      : 'the values of a pair are summed'
    inform(task, `Merged ${counted(pairs.repeats, 'repeated row')}: ${rule}.`)
  }
  if (!times && !kinds && !preparation.keepsOrder) return pairs
  const log = await runWithPauses(logSteps(data.columns, kinds), task)
  return { ...pairs, log, had: await runWithPauses(hadSteps(pairs.history, log), task) }
}

/** The same rows, each value times the weight of its event. */
function* weighted(
  data: Interactions,
  kinds: readonly EventKind[] | undefined,
): Steps<Interactions> {
  const { values, events } = data.columns
  if (!events || !kinds) return data
  const products = new Float32Array(data.size)
  yield* rowSlices(data.size, (start, end) => {
    for (let row = start; row < end; row++) {
      products[row] = (values ? values[row] : 1) * kinds[events[row]].weight
    }
  })
  return new Interactions({ ...data.columns, values: products })
}

/** Rows as a matrix alone, with one entry for each distinct (user, item) pair. */
export async function toPairs(
  data: Interactions,
  preparation: Preparation,
  task: TaskOptions,
): Promise<TrainingData> {
  const { userIds, itemIds, logged, mergedRows = 0 } = data.columns
  const history = await historyMatrix(data, repeatRuleOf(preparation), task)
  const repeats = data.size + mergedRows - history.indexes.length
  return { userIds, itemIds, history, repeats, held: HeldEvents.of(logged) }
}

/** A rating replaces an earlier one; counts add up. */
export function repeatRuleOf({ predictsRatings }: Preparation): RepeatRule {
  return predictsRatings ? 'latest' : 'sum'
}

/** What held-out rows ask a model to find: the pairs of their target events. */
export async function toTargetPairs(
  data: Interactions,
  preparation: Preparation,
  task: TaskOptions,
): Promise<TrainingData> {
  const rows = await usableRows(data, preparation, task)
  const targets = await runWithPauses(targetSteps(rows, preparation.kinds), task)
  if (targets.size === 0) {
    throw new UndertoneError('The held-out data has no target event. Check --target-events.')
  }
  const others = rows.size - targets.size
  if (others > 0) inform(task, `${counted(others, 'held-out row')} of other events: not hits.`)
  return toPairs(targets, preparation, task)
}

/** The pairs that pass a test, with only the ids that remain. */
export function* selectPairsSteps(
  data: TrainingData,
  keep: (user: number, item: number) => boolean,
): Steps<TrainingData> {
  const remaining = keepPairs(data, keep)
  yield
  const kept = remaining.history
  const hasUser = new Uint8Array(kept.rows).map((_, user) => Number(rowLength(kept, user) > 0))
  const hasItem = Uint8Array.from(columnCounts(kept), (count) => Number(count > 0))
  const userIds = data.userIds.select(hasUser)
  const itemIds = data.itemIds.select(hasItem)
  const userSources = indexesWhere(hasUser, Boolean)
  const itemTargets = data.itemIds.indexesIn(itemIds)
  yield
  const histories = reindexHistories(remaining, userSources, itemTargets, itemIds.size)
  return { userIds, itemIds, ...histories, repeats: 0 }
}
