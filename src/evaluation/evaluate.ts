import type { EventKind } from '../data/events.js'
import type { Interactions } from '../data/interactions.js'
import { tableOutput } from '../io/write/table.js'
import { toListRequest } from '../model/list-request.js'
import { modelOf, type Recommender } from '../model/recommender.js'
import { ruleOptionNames } from '../model/rules/options.js'
import type { ColdStart, OpenModel } from '../model/state.js'
import {
  checkIsData,
  kindsFor,
  PAIRS_ONLY,
  type TrainingData,
  toPairs,
  toTargetPairs,
} from '../model/training-data.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { refuseUnknownOptions } from '../support/options.js'
import { checkOutputs } from '../support/outputs.js'
import { inform, type Notice, type TaskOptions, taskOptionNames } from '../support/task.js'
import { counted } from '../support/text.js'
import { alignWith, countOverlap, type HeldOut, type Overlap, ratingErrors } from './held-out.js'
import { type Cutoff, type JudgedLists, judgeLists, leastRelevant } from './judge-lists.js'
import {
  type EvaluateOptions,
  type EvaluateSettings,
  evaluateOptions,
  resolveEvaluation,
} from './options.js'
import { writePerUser } from './per-user.js'
import { ratingMetrics } from './rating-metrics.js'
import {
  atCutoff,
  type Estimates,
  type Evaluation,
  type EvaluationAtK,
  type EvaluationCounts,
  noticesFor,
} from './result.js'
import { estimateMean } from './statistics.js'

const OPTION_NAMES = [
  ...Object.keys(evaluateOptions),
  'k',
  'exclude',
  'perUser',
  'targetEvents',
  ...ruleOptionNames,
  ...taskOptionNames,
]

/** An evaluation, with the values behind its means. */
export interface Assessment {
  readonly evaluation: Evaluation
  readonly lists: JudgedLists
  /** Predictions minus ratings, where ratings were judged. */
  readonly errors?: Float64Array
}

/** Ranks all items for each user of `test`, and compares the lists with what they really had. */
export async function evaluate(
  recommender: Recommender,
  test: Interactions,
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  refuseUnknownOptions(options, OPTION_NAMES, 'evaluate')
  const model = modelOf(recommender)
  const { filter, boost, maxPer, diversity } = options
  const rules = { filter, boost, maxPer, diversity }
  // This refuses a wrong rule before any work.
  toListRequest(model, model.itemIds, rules)
  const requested = { ...resolveEvaluation(options), rules, measuresVariety: true }
  checkIsData(test, 'test data')
  const { perUser } = options
  if (perUser !== undefined) await checkOutputs([tableOutput(perUser)])
  const settings = test.columns.values ? requested : withoutValues(requested)

  const preparation = {
    predictsRatings: model.predictsRatings,
    kinds: hitKinds(model, test, options),
  }
  const pairs = await toTargetPairs(test, preparation, options)
  if (pairs.repeats > 0) inform(options, `Merged ${counted(pairs.repeats, 'repeated test row')}.`)
  const exclude = options.exclude && (await toPairs(options.exclude, PAIRS_ONLY, options))

  const { evaluation, lists } = await assess(model, pairs, exclude, settings, options)
  if (perUser !== undefined) await writePerUser(perUser, pairs.userIds, lists, options)
  return evaluation
}

/** Which events of the test data are hits: as the model was trained, unless the options say. */
function hitKinds(
  { log, predictsRatings }: OpenModel,
  test: Interactions,
  { targetEvents }: EvaluateOptions,
): readonly EventKind[] | undefined {
  if (targetEvents === undefined && log?.kinds) return log.kinds
  return kindsFor(test, { targetEvents }, { predictsRatings })
}

/** The settings for test data that has no value column. */
function withoutValues(settings: EvaluateSettings): EvaluateSettings {
  if (settings.relevantMin !== undefined || settings.ratingMetrics) {
    throw new UsageError(
      '--relevant-min and --rating-metrics need a value column in the test data. ' +
        'Name it with --value-column.',
    )
  }
  return { ...settings, ratingMetrics: false }
}

/** `evaluate` for data that is already a matrix. It keeps each user's values, for comparisons. */
export async function assess(
  model: OpenModel,
  test: TrainingData,
  exclude: TrainingData | undefined,
  settings: EvaluateSettings,
  task: TaskOptions,
): Promise<Assessment> {
  const { candidates, coldStart = model.coldStart } = settings
  const heldOut = alignWith(model, test)
  const overlap = await countOverlap(heldOut, model.had ?? model.history, task)
  checkCanBeJudged(heldOut, overlap, coldStart)

  const lists = await judgeLists({ model, heldOut, settings, exclude }, task)
  const judgesRatings = settings.ratingMetrics ?? model.predictsRatings
  const rated = judgesRatings ? await ratingErrors(model, heldOut, task) : undefined
  const counts = countsOf(heldOut, overlap, lists, rated?.errors)

  // As in Spark, one prediction that is NaN spoils every metric of ratings.
  const hasNan = coldStart === 'nan' && counts.ratingsLeftOut > 0
  const ofRatings = rated && !hasNan ? ratingMetrics(rated) : {}
  const byK = lists.cutoffs.map((cutoff) => summarise(cutoff, ofRatings))

  const notices = [
    ...noticesFor(counts, settings, coldStart, model),
    ...dislikeNotices(model, test, settings),
  ]
  for (const notice of notices) task.onNotice?.(notice)
  const notes = notices.map(({ message }) => message)

  const { k, metrics, intervals } = byK[byK.length - 1]
  const users = lists.rows.length
  const evaluation = { k, users, metrics, intervals, candidates, byK, counts, notes }
  return { evaluation, lists, errors: rated?.errors }
}

/** Says how many test pairs are no hits though the user set no minimum. */
function dislikeNotices(
  model: OpenModel,
  test: TrainingData,
  settings: EvaluateSettings,
): Notice[] {
  if (settings.relevantMin !== undefined) return []
  const least = leastRelevant(model, settings)
  const count = test.history.values.reduce((sum, value) => sum + Number(value < least), 0)
  if (count === 0) return []
  const message = `${counted(count, 'test pair')} with a value of 0 or below: not hits.`
  return [{ level: 'info', message }]
}

/** Test data that shares nothing with the model was most likely read from the wrong columns. */
function checkCanBeJudged({ data, users }: HeldOut, overlap: Overlap, coldStart: ColdStart): void {
  if (overlap.unknownItemRows === data.history.indexes.length) {
    throw new UndertoneError(
      'The model knows no item of the test data. Check --user-column and --item-column.',
    )
  }
  if (coldStart !== 'popular' && users.every((user) => user < 0)) {
    throw new UndertoneError('The model knows no user of the test data. Check --user-column.')
  }
}

function countsOf(
  { data, users }: HeldOut,
  overlap: Overlap,
  lists: JudgedLists,
  errors: Float64Array | undefined,
): EvaluationCounts {
  const rows = data.history.indexes.length
  return {
    rows,
    unknownUsers: users.filter((user) => user < 0).length,
    usersLeftOut: users.length - lists.rows.length,
    usersWithoutRelevantItems: lists.relevantCounts.filter((count) => count === 0).length,
    ...overlap,
    ratedRows: errors?.length ?? 0,
    ratingsLeftOut: errors ? rows - errors.length : 0,
  }
}

function summarise({ k, perUser, coverage, variety }: Cutoff, ofRatings: Estimates): EvaluationAtK {
  const means = Object.entries(perUser).map(([name, values]) => [name, estimateMean(values)])
  const ofLists: Estimates = Object.fromEntries(means)
  return atCutoff(k, coverage, { ...ofLists, ...variety, ...ofRatings })
}
