import { cutoffOption, evaluateOptions, resolveEvaluation } from '../../evaluation/options.js'
import { type AlgorithmName, algorithmNamed } from '../../models/registry.js'
import { UndertoneError, UsageError } from '../../support/errors.js'
import {
  type Given,
  type OptionSpecs,
  type OptionValue,
  type OptionValues,
  resolveOptions,
} from '../../support/options.js'
import { inform, warn } from '../../support/task.js'
import { counted } from '../../support/text.js'
import { searchAdaptively } from './adaptive.js'
import { combinations, type Lists, searchGrid } from './grid.js'
import type { Judging } from './local.js'
import { TrialLog } from './log.js'
import { Session, type SessionSetup } from './session.js'
import { isRatingMetric, type Trial, TUNING_METRICS } from './trial.js'

export const judgingOptions = {
  metric: {
    type: 'choice',
    choices: TUNING_METRICS,
    placeholder: 'NAME',
    help: `what to choose by: ${TUNING_METRICS.join(', ')}; mapAtK, or rmse for ratings`,
  },
  k: cutoffOption,
  relevantMin: evaluateOptions.relevantMin,
} as const satisfies OptionSpecs

export const budgetOption = {
  type: 'number',
  min: 0.1,
  placeholder: 'TIME',
  unit: 'seconds',
  help: 'time to spend, such as 90s or 10m',
} as const

/** A minute, or more where the data is large. */
export function defaultBudget(rows: number): number {
  return Math.max(60, Math.round(rows / 80_000))
}

export function resolveJudging(options: Given<typeof judgingOptions>, predictsRatings: boolean): Judging {
  const { metric = predictsRatings ? 'rmse' : 'mapAtK', k, relevantMin } = resolveOptions(judgingOptions, options)
  if (isRatingMetric(metric) && !predictsRatings)
    throw new UsageError(`--metric ${metric} needs a model of ratings. Pass --feedback explicit.`)
  return { metric, settings: resolveEvaluation({ k, relevantMin }) }
}

/** Options with one value, and those with a list of them. */
export interface SearchPlan {
  readonly fixed: OptionValues
  readonly lists: Lists
  /** The first combination. */
  readonly example: OptionValues
}

export function planSearch(algorithm: AlgorithmName, options: object): SearchPlan {
  const fixed: Record<string, OptionValue> = {}
  const lists: Record<string, OptionValue[]> = {}
  for (const name of Object.keys(algorithmNamed(algorithm).options)) {
    const values = [...new Set([Reflect.get(options, name) ?? []].flat() as OptionValue[])]
    if (values.length === 1) fixed[name] = values[0]
    else if (values.length > 1) lists[name] = values
  }
  const all = combinations(algorithm, fixed, lists)
  if (new Set(all.map((settings) => algorithmNamed(algorithm).predictsRatings(settings))).size > 1 && lists.feedback) {
    throw new UsageError('--feedback cannot be a list: the two kinds merge repeats differently. Tune each on its own.')
  }
  return { fixed, lists, example: all[0] }
}

export interface SearchResult {
  /** Undefined if a strict limit let no trial finish. */
  readonly best: Trial | undefined
  readonly trials: Trial[]
  readonly warnings: string[]
}

/** A grid if the plan has lists, and otherwise an adaptive search. */
export async function search(
  setup: Omit<SessionSetup, 'log'>,
  plan: SearchPlan,
  logPath: string | undefined,
  seed: number,
): Promise<SearchResult> {
  const log = await TrialLog.open(logPath, setup.objective.fingerprint)
  if (log.earlierCount > 0)
    inform(
      setup.task,
      `Resuming: ${counted(log.earlierCount, 'trial')} of ${setup.algorithm} in ${logPath} need not run again.`,
    )
  const session = new Session({ ...setup, log })
  const warnings =
    Object.keys(plan.lists).length > 0
      ? await searchGrid(session, plan.fixed, plan.lists)
      : await searchAdaptively(session, plan.fixed, seed)
  if (!session.best && !setup.limits.isStrict)
    throw new UndertoneError(session.trials[0]?.error ?? 'No trial finished.')
  for (const warning of warnings) warn(setup.task, warning)
  return { best: session.best, trials: session.trials, warnings }
}
