import { setImmediate as pause } from 'node:timers/promises'
import type { Earlier, Histories, Lesson } from '../algorithms/algorithm.js'
import type { Composition } from '../algorithms/composition.js'
import { historiesOf } from '../algorithms/histories.js'
import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import { trendOf, usualHalfLife } from '../algorithms/trending.js'
import { sortedValues } from '../algorithms/value-range.js'
import { loadKernels } from '../compute/load.js'
import { type EventOptions, hasPreludes } from '../data/events.js'
import type { Interactions } from '../data/interactions.js'
import { columnCounts, type SparseMatrix } from '../matrix/sparse.js'
import { shortFloat32 } from '../support/float32.js'
import type { OptionValues } from '../support/options.js'
import { runWithPauses } from '../support/pauses.js'
import { type TaskOptions, warn } from '../support/task.js'
import { type Catalogue, newItemsOf, withCatalogue } from './catalogue.js'
import { lessonFor } from './lesson.js'
import { checkHasLikes } from './likes.js'
import { type ColdStart, contextOf, type ModelState, type OpenModel, openFitted } from './state.js'
import { checkpointsIn } from './store/checkpoints.js'
import { kindsFor, type Preparation, type TrainingData } from './training-data.js'
import { earlierOf } from './widen.js'

/** What to fit, with every option already checked. */
export interface FitRequest {
  readonly algorithm: AlgorithmName
  readonly settings: OptionValues
  readonly coldStart?: ColdStart
  readonly includeSeen?: boolean
  /** A model to go on from. */
  readonly init?: OpenModel
  /** A folder to keep checkpoints in. */
  readonly checkpoint?: string
  readonly measuresLoss?: boolean
  readonly catalogue?: Catalogue
  /** For an algorithm that needs one. Without it, some of the data is held out to learn it. */
  readonly lesson?: Lesson
}

/** Fits any algorithm, and returns the model ready to answer. */
export async function fitModel(
  known: TrainingData,
  request: FitRequest,
  task: TaskOptions,
): Promise<OpenModel> {
  const { init, checkpoint, measuresLoss = false } = request
  checkHasLikes({ algorithm: request.algorithm, options: request.settings }, known.history)
  const kernels = loadKernels(task)
  const lesson = await lessonFor(known, request, task)
  const { data, itemFeatures } = withCatalogue(known, request.catalogue)
  const unfitted = await unfittedState(data, request, lesson?.composition, task)
  const fitted = await algorithmNamed(request.algorithm).fit({
    ...contextOf(unfitted, kernels, task),
    start: init && !lesson ? headStart(init, data, task) : undefined,
    checkpoints: checkpoint === undefined ? undefined : checkpointsIn(checkpoint, kernels, task),
    measuresLoss,
    itemFeatures,
    learned: lesson?.parameters,
  })
  const options = { ...request.settings, ...fitted.derived }
  const { parameters, losses = [] } = fitted
  return openFitted({ ...unfitted, options, losses, parameters }, kernels, task)
}

/** All of a model but what its algorithm fits. */
export async function unfittedState(
  data: TrainingData,
  request: FitRequest,
  composition: Composition | undefined,
  task: TaskOptions,
): Promise<ModelState> {
  const { algorithm, settings } = request
  const { userIds, itemIds, repeats, held, history } = data
  const trend = await trendIn(data, task)
  await pause()
  const audience = columnCounts(history)
  const typicalValue = typicalValueOf(history, preparationFor(request))
  await pause()
  return {
    userIds,
    itemIds,
    repeats,
    held,
    ...historiesOf(data),
    algorithm,
    options: settings,
    coldStart: request.coldStart ?? algorithmNamed(algorithm).coldStart?.(settings) ?? 'popular',
    includeSeen: includesSeen(request, data),
    typicalValue,
    audience,
    trend,
    newItems: request.catalogue && newItemsOf(audience),
    composition,
    losses: [],
    parameters: {},
  }
}

/** How the rows must be prepared for a request, apart from their kinds of event. */
export function preparationFor({ algorithm, settings, init }: FitRequest): Preparation {
  const { predictsRatings, readsOrder } = algorithmNamed(algorithm)
  const keepsOrder = readsOrder?.(settings) || init?.log !== undefined
  return { predictsRatings: predictsRatings(settings), keepsOrder }
}

/** The same with the kinds of event that some data has, by the options. */
export function preparationOf(
  request: FitRequest,
  data: Interactions,
  options: EventOptions,
): Preparation {
  const preparation = preparationFor(request)
  const inherited = options.eventWeights === undefined && options.targetEvents === undefined
  const kinds = inherited && !preparation.predictsRatings ? request.init?.log?.kinds : undefined
  return { ...preparation, kinds: kinds ?? kindsFor(data, options, preparation) }
}

function includesSeen({ algorithm, includeSeen, init }: FitRequest, { log }: Histories): boolean {
  // A ranker that is carried over has learned on lists with or without them.
  if (init?.composition && algorithm === init.algorithm) return includeSeen ?? init.includeSeen
  const wouldListNothing = algorithmNamed(algorithm).listsOnlySeen && !hasPreludes(log?.kinds)
  return includeSeen ?? Boolean(wouldListNothing)
}

/** The trend of each item, if the data has times that its users share. */
export async function trendIn(
  { history, log }: Histories,
  task: TaskOptions,
): Promise<Float32Array | undefined> {
  if (!log?.times || !log.clock?.isShared) return undefined
  const halfLife = usualHalfLife(log.times, log.clock)
  return runWithPauses(trendOf(log, history.columns, halfLife), task)
}

function headStart(init: OpenModel, data: TrainingData, task: TaskOptions): Earlier {
  const earlier = earlierOf(init, data.userIds, data.itemIds)
  if (earlier.userSources.every((source) => source < 0)) {
    warn(
      task,
      'The model given to --init shares no user with this data, so it gives no head start.',
    )
  }
  return earlier
}

const GOOD_RATING_QUANTILE = 0.9
const USUAL_COUNT_QUANTILE = 0.5

/** An item that someone names without a value was played as much as is usual, or rated well. */
export function typicalValueOf({ values }: SparseMatrix, { predictsRatings }: Preparation): number {
  const sample = sortedValues(values)
  const candidates = predictsRatings ? sample : sample.filter((value) => value > 0)
  if (candidates.length === 0) return 1
  const quantile = predictsRatings ? GOOD_RATING_QUANTILE : USUAL_COUNT_QUANTILE
  return shortFloat32(candidates[Math.floor(candidates.length * quantile)])
}
