import type { Interactions } from '../data/interactions.js'
import type { ItemTable } from '../data/item-table.js'
import { SAMPLE_METHODS, sample } from '../data/sample.js'
import { dealFolds } from '../data/split.js'
import { fitModel } from '../models/fit.js'
import { Recommender } from '../models/recommender.js'
import { type AlgorithmName, algorithmNamed, algorithmNameOf, type ModelOptions } from '../models/registry.js'
import { checkIsData, prepare, toPairs } from '../models/training-data.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { type Given, type OptionSpecs, refuseUnknownOptions, resolveOptions, seedOption } from '../support/options.js'
import { type TaskOptions, taskOf, taskOptionNames } from '../support/task.js'
import { applyItemTable, newItemOptions } from './new-items.js'
import { type Fold, type Judging, limitUsers, localObjective, warnOfLeaks } from './tuning/local.js'
import {
  budgetOption,
  defaultBudget,
  judgingOptions,
  planSearch,
  resolveJudging,
  type SearchPlan,
  search,
} from './tuning/search.js'
import type { Limits } from './tuning/session.js'
import type { Trial, TuningMetric } from './tuning/trial.js'

export const searchOptions = {
  ...judgingOptions,
  budget: {
    ...budgetOption,
    help: `${budgetOption.help}; with no lists and no --trials, a minute or more by the size of the data`,
  },
  trials: { type: 'integer', min: 1, help: 'most trials to run' },
  log: {
    type: 'text',
    placeholder: 'FILE',
    help: 'where each trial is written as it ends, and from where a killed search resumes',
  },
  seed: seedOption,
} as const satisfies OptionSpecs

export const tuneOptions = {
  ...searchOptions,
  folds: {
    type: 'integer',
    min: 2,
    max: 100,
    help: 'cross-validate with this many folds, in place of validation data',
  },
  sample: { type: 'number', min: 1e-6, max: 1, help: 'run the trials on this share of the data' },
  sampleMethod: { type: 'choice', choices: SAMPLE_METHODS, default: 'users', help: 'how to take that sample' },
  ...newItemOptions,
} as const satisfies OptionSpecs

/** Each option of the algorithm may be a list of values to try. */
export type Listed<Options> = {
  [Name in keyof Options]: Name extends 'algorithm'
    ? Options[Name]
    : Options[Name] | readonly NonNullable<Options[Name]>[]
}

export type TuneOptions = Listed<ModelOptions> &
  Given<typeof tuneOptions> &
  TaskOptions & { validation?: Interactions; items?: ItemTable }

export interface TuningSummary {
  metric: TuningMetric
  k: number
  best: Trial
  trials: Trial[]
  /** Best values that lie at the edge of their range. */
  warnings: string[]
}

export interface Tuning extends TuningSummary {
  /** The best settings, fitted on all of the training data. */
  model: Recommender
}

export interface SearchRequest {
  readonly algorithm: AlgorithmName
  readonly plan: SearchPlan
  readonly judging: Judging
  readonly predictsRatings: boolean
  /** The default applies to a search that nothing else would end. */
  limitsFor(defaultSeconds: number): Limits
}

/** Checks everything that can be checked without the data. */
export function toSearchRequest(
  options: Listed<ModelOptions> & Given<typeof searchOptions>,
  alsoKnown: readonly string[],
): SearchRequest {
  const algorithm = algorithmNameOf(options.algorithm)
  refuseUnknownOptions(options, Object.keys(algorithmNamed(algorithm).options), algorithm, [
    ...alsoKnown,
    'algorithm',
    ...taskOptionNames,
  ])
  const plan = planSearch(algorithm, options)
  const predictsRatings = algorithmNamed(algorithm).predictsRatings(plan.example)
  const { budget, trials } = resolveOptions(searchOptions, options)
  const isOpenEnded = trials === undefined && Object.keys(plan.lists).length === 0
  const limitsFor = (defaultSeconds: number): Limits => ({
    trials,
    seconds: budget ?? (isOpenEnded ? defaultSeconds : undefined),
  })
  return { algorithm, plan, predictsRatings, judging: resolveJudging(options, predictsRatings), limitsFor }
}

export const tuneOptionNames = [...Object.keys(tuneOptions), 'validation', 'items']

/** Finds good settings on validation data or by cross-validation: over a grid if any option is a list, else adaptively. */
export async function tune(data: Interactions, options: TuneOptions): Promise<Tuning> {
  const { algorithm, plan, judging, predictsRatings, limitsFor } = toSearchRequest(options, tuneOptionNames)
  const { folds: foldCount, sample: share, sampleMethod, log, seed } = resolveOptions(tuneOptions, options)
  const { validation } = options
  const task = taskOf(options)
  if ((validation === undefined) === (foldCount === undefined))
    throw new UsageError('Give either --validation or --folds.')
  checkIsData(data, 'training data')
  if (validation) checkIsData(validation, 'validation data')

  // A sample of users can judge only the validation users that are in it.
  const part = share === undefined ? data : sample(data, { method: sampleMethod, share, seed })
  const dealt = foldCount === undefined ? undefined : dealFolds(part, foldCount, seed)
  const folds: Fold[] = []
  for (let fold = 0; fold < (foldCount ?? 1); fold++) {
    const own = fold === 0 ? task : { ...task, onNotice: undefined }
    const train = await prepare(dealt ? part.select((row) => dealt[row] !== fold) : part, predictsRatings, own)
    const heldOut =
      validation && share !== undefined
        ? ofUsers(validation, part)
        : (validation ?? part.select((row) => dealt?.[row] === fold))
    if (heldOut.size === 0)
      throw new UndertoneError('No rows are left to validate on. Use a larger --sample or fewer --folds.')
    folds.push({ train, validation: limitUsers(await toPairs(heldOut, predictsRatings, own), seed, own) })
  }
  await warnOfLeaks(folds[0], task)

  const objective = await localObjective(algorithm, folds, judging, task)
  const { best, trials, warnings } = await search(
    { algorithm, metric: judging.metric, objective, limits: limitsFor(defaultBudget(part.size)), task },
    plan,
    log,
    seed,
  )
  if (!best) throw new UndertoneError('No trial finished.')
  const sawAllData = part === data && !dealt
  const fitted =
    (sawAllData && objective.modelFor(best.options)) ||
    (await fitModel(
      sawAllData ? folds[0].train : await prepare(data, predictsRatings, task),
      { algorithm, settings: best.options },
      task,
    ))
  const model = options.items
    ? await applyItemTable(fitted, options.items, resolveOptions(newItemOptions, options), task)
    : fitted
  return { model: new Recommender(model), metric: judging.metric, k: judging.settings.ks[0], best, trials, warnings }
}

function ofUsers(data: Interactions, others: Interactions): Interactions {
  const known = data.columns.userIds.indexesIn(others.columns.userIds)
  return data.select((row) => known[data.columns.users[row]] >= 0)
}
