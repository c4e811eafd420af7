import type { StudyGoal } from '../algorithms/algorithm.js'
import { ALGORITHM_NAMES, type AlgorithmName, algorithmNameOf } from '../algorithms/registry.js'
import { clockSteps } from '../data/clock.js'
import type { AutoSplit } from '../data/cuts/auto.js'
import { eventOptionNames, extendKinds, hasPreludes } from '../data/events.js'
import { namedColumn } from '../data/heading.js'
import type { Interactions } from '../data/interactions.js'
import { mapOptions } from '../embedding/maps.js'
import { isRatingMetric } from '../evaluation/metrics.js'
import { checkMetadata } from '../features/new-items.js'
import type { FitRequest } from '../model/fit.js'
import { checkIsData, kindsFor, type Preparation } from '../model/training-data.js'
import { UsageError } from '../support/errors.js'
import {
  type OptionValues,
  type Resolved,
  refuseUnknownOptions,
  resolveOptions,
} from '../support/options.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { type TaskOptions, taskOf, taskOptionNames } from '../support/task.js'
import { defaultBudget } from '../tuning/budget.js'
import { Stopwatch } from '../tuning/clock.js'
import { type Judging, resolveJudging } from '../tuning/judging.js'
import { checkColorSource, warnIfRatings } from './checks.js'
import { type RunOptions, studyOptions } from './options.js'
import { checkRunTarget } from './outputs.js'
import { StudyProgress } from './progress.js'
import { planParts } from './split.js'

/** About what the maps and the report take at their default sizes. */
const REPORT_SECONDS = 3
/** The most of a small budget that is kept back for them. */
const REPORT_SHARE = 1 / 5
/** The time of the winner's best trial, times this, pays for the refit, which has more rows. */
const REFIT_TRIALS = 2
/** The same where there are new items, whose features take a second fit and their own search. */
const REFIT_TRIALS_WITH_NEW_ITEMS = 5

const RUN_OPTION_NAMES = [
  ...Object.keys({ ...studyOptions, ...mapOptions }),
  ...eventOptionNames,
  'validation',
  'test',
  'items',
  'algorithms',
  'out',
  'title',
  'command',
]

/** The one budget of a study, and what is kept back from it for the work after the comparison. */
export interface Budget {
  /** For everything. Undefined where a number of trials limits the study. */
  readonly seconds: number | undefined
  readonly reportSeconds: number
  /** As a multiple of the time that the best trial takes. */
  readonly refitTrials: number
}

/** What a study will do: its options, checked and completed, and what follows from them. */
export interface StudyPlan {
  /** As the caller gave them. */
  readonly options: RunOptions
  readonly settings: Resolved<typeof studyOptions>
  readonly mapSettings: Resolved<typeof mapOptions>
  readonly algorithms: readonly AlgorithmName[]
  readonly parts: AutoSplit
  readonly goal: StudyGoal
  readonly preparation: Preparation
  readonly judging: Judging
  readonly budget: Budget
  readonly task: TaskOptions
  readonly progress: StudyProgress
  /** Seconds since the study began. */
  elapsed(): number
}

/**
 * Makes every check of a study before any of its work, starts its clock, and cuts the data. What
 * the plan concludes from rows, it concludes from the training part alone.
 */
export async function planStudy(data: Interactions, options: RunOptions): Promise<StudyPlan> {
  const stopwatch = new Stopwatch()
  const elapsed = (): number => stopwatch.seconds
  refuseUnknownOptions(options, RUN_OPTION_NAMES, 'run', taskOptionNames)
  const mapSettings = resolveMapSettings(options)
  if (options.out !== undefined) await checkRunTarget(options.out)

  const settings = resolveOptions(studyOptions, options)
  const isExplicit = settings.feedback === 'explicit'
  const judging = resolveJudging(options, { predictsRatings: isExplicit })
  const algorithms = (options.algorithms ?? ALGORITHM_NAMES).map(algorithmNameOf)
  if (settings.coldStartStudy && !options.items) {
    throw new UsageError('--cold-start-study needs --items.')
  }
  const task = taskOf(options)
  await checkInputs(data, options)

  const kinds = kindsFor(data, options, { predictsRatings: isExplicit })
  const aim = { kinds, predictsRatings: isExplicit, includeSeen: settings.includeSeen }
  const parts = await runWithPauses(planParts(data, options, settings, aim), task)
  if (options.feedback === undefined) warnIfRatings(parts.train, options)

  const { metric } = judging
  const preparation = { predictsRatings: isExplicit, kinds, keepsOrder: parts.keepsOrder }
  const goal = await runWithPauses(goalOf(parts.train, preparation, judging), task)
  const budget = planBudget(parts.train, data.size, options, settings)
  const progress = new StudyProgress({ elapsed, budget: budget.seconds, metric, task })
  return {
    options,
    settings,
    mapSettings,
    algorithms,
    parts,
    goal,
    preparation,
    judging,
    budget,
    task,
    progress,
    elapsed,
  }
}

function resolveMapSettings(options: RunOptions): StudyPlan['mapSettings'] {
  const settings = resolveOptions(mapOptions, options)
  const { colorBy } = settings
  checkColorSource(colorBy, options.items)
  if (colorBy !== undefined && options.items) {
    namedColumn(options.items.heading, colorBy, '--color-by')
  }
  return settings
}

async function checkInputs(data: Interactions, options: RunOptions): Promise<void> {
  checkIsData(data, 'data')
  checkIsData(options.validation ?? data, 'validation data')
  checkIsData(options.test ?? data, 'test data')
  await checkMetadata(options, data.columns.itemIds, options)
}

function* goalOf(data: Interactions, preparation: Preparation, judging: Judging): Steps<StudyGoal> {
  const { values, times, eventNames } = data.columns
  const { predictsRatings, keepsOrder = false } = preparation
  const kinds = preparation.kinds && eventNames && extendKinds(preparation.kinds, eventNames)
  const clock = yield* clockSteps(data.columns)
  return {
    isExplicit: predictsRatings,
    judgesRatings: isRatingMetric(judging.metric),
    hasValues: values !== undefined,
    hasOrder: keepsOrder || times !== undefined || kinds !== undefined,
    hasClock: clock?.isShared ?? false,
    listsOwnItems: Boolean(judging.settings.includeSeen) || hasPreludes(kinds),
  }
}

/** Of the held-out rows only their number counts, since the budget pays for judging them too. */
function planBudget(
  train: Interactions,
  allRows: number,
  { items, out }: RunOptions,
  settings: StudyPlan['settings'],
): Budget {
  const seconds = settings.budget ?? defaultBudget(allRows)
  const placesNewItems = items && settings.newItems !== 'none' && items.size > train.itemCount
  return {
    seconds: settings.trials ? undefined : seconds,
    reportSeconds: out === undefined ? 0 : Math.min(REPORT_SECONDS, REPORT_SHARE * seconds),
    refitTrials: placesNewItems ? REFIT_TRIALS_WITH_NEW_ITEMS : REFIT_TRIALS,
  }
}

/**
 * When the comparison must end, in seconds since the study began. To be asked as it starts:
 * joining and summarising the parts afterwards takes about as long as the work so far.
 */
export function comparisonDeadline({ budget, elapsed }: StudyPlan): number | undefined {
  if (budget.seconds === undefined) return undefined
  return budget.seconds - budget.reportSeconds - elapsed()
}

/** What to fit for the settings that a search has found. */
export function requestFor(
  { algorithm, options }: { algorithm: AlgorithmName; options: OptionValues },
  { settings }: StudyPlan,
): FitRequest {
  return { algorithm, settings: options, includeSeen: settings.includeSeen }
}
