import { algorithmNamed } from '../algorithms/registry.js'
import type { EventOptions } from '../data/events.js'
import type { Interactions } from '../data/interactions.js'
import { type SampleOptions, sampleSteps } from '../data/sample.js'
import { preparationOf } from '../model/fit.js'
import { checkIsData, type Preparation } from '../model/training-data.js'
import { UsageError } from '../support/errors.js'
import type { OptionValues } from '../support/options.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { quietly, type TaskOptions, warn } from '../support/task.js'
import { crossValidationFolds, type Fold, prepareFold, warnOfLeaks } from './folds.js'
import { combinations } from './grid.js'
import { type LocalObjective, localObjective } from './local.js'
import type { SearchRequest } from './request.js'
import type { Objective } from './trial.js'

/** The rows of a search, and how to cut them. */
export interface SearchData {
  readonly data: Interactions
  readonly validation?: Interactions
  readonly events: EventOptions
  readonly settings: {
    readonly folds?: number
    readonly sample?: number
    readonly sampleMethod: SampleOptions['method']
    readonly seed: number
  }
}

/** What the trials of one kind of model train on and are scored on. */
export interface Arena {
  readonly preparation: Preparation
  readonly folds: readonly Fold[]
  readonly objective: LocalObjective
}

/**
 * Models of ratings and of counts merge repeated rows differently. A grid that holds both has an
 * arena for each, so that every trial scores what it would alone.
 */
export interface Arenas {
  /** Runs each trial in its own arena. */
  readonly objective: Objective
  /** The rows of the training data, or of its sample. */
  readonly size: number
  /** Whether each arena has one fold, which trains on all of the data. */
  readonly isWhole: boolean
  arenaOf(settings: OptionValues): Arena
}

/** Turns the rows into matrices, once for all trials of each kind. */
export async function prepareArenas(
  request: SearchRequest,
  rows: SearchData,
  task: TaskOptions,
): Promise<Arenas> {
  const { algorithm, judging } = request
  const { folds: foldCount, sample: share, sampleMethod: method, seed } = rows.settings
  if ((rows.validation === undefined) === (foldCount === undefined)) {
    throw new UsageError('Give either --validation or --folds.')
  }
  const preparations = preparationsOf(request, rows)
  const part =
    share === undefined
      ? rows.data
      : await runWithPauses(sampleSteps(rows.data, { method, share, seed }), task)

  const arenas: Arena[] = []
  for (const preparation of preparations) {
    const ownTask = arenas.length === 0 ? task : quietly(task)
    const folds = await foldsOf(part, rows, preparation, ownTask)
    await warnOfLeaks(folds[0], judging, ownTask)
    const objective = await localObjective(algorithm, folds, judging, task)
    arenas.push({ preparation, folds, objective })
  }

  if (arenas.length > 1) warnOfUnequalHits(arenas[0].folds, task)

  const [first] = arenas
  const arenaOf = (settings: OptionValues): Arena => {
    const predictsRatings = algorithmNamed(algorithm).predictsRatings(settings)
    return (
      arenas.find(({ preparation }) => preparation.predictsRatings === predictsRatings) ?? first
    )
  }
  const objective: Objective = {
    ...first.objective,
    fingerprint: arenas.map((arena) => arena.objective.fingerprint).join(''),
    attempt: (settings, ...rest) => arenaOf(settings).objective.attempt(settings, ...rest),
  }
  const isWhole = foldCount === undefined && part === rows.data
  return { objective, size: part.size, isWhole, arenaOf }
}

/** One for each kind of model in the plan. The order of the rows is kept if any point reads it. */
function preparationsOf(
  { algorithm, plan }: SearchRequest,
  { data, events }: SearchData,
): Preparation[] {
  const declared = algorithmNamed(algorithm)
  const grid = combinations(algorithm, plan.fixed, plan.lists)
  const keepsOrder = grid.some((settings) => declared.readsOrder?.(settings))
  const examples = new Map(grid.map((settings) => [declared.predictsRatings(settings), settings]))
  return Array.from(examples.values(), (settings) => ({
    ...preparationOf({ algorithm, settings }, data, events),
    keepsOrder,
  }))
}

function warnOfUnequalHits(folds: readonly Fold[], task: TaskOptions): void {
  if (folds.every(({ validation }) => validation.repeats === 0)) return
  warn(
    task,
    'Validation pairs repeat, and models of ratings and of counts merge them differently, ' +
      'so the trials of this grid may not be judged on the same hits.',
  )
}

/** `part` is the training data, or its sample. */
async function foldsOf(
  part: Interactions,
  { validation, settings }: SearchData,
  preparation: Preparation,
  task: TaskOptions,
): Promise<Fold[]> {
  const foldSettings = { preparation, seed: settings.seed }
  if (settings.folds !== undefined) {
    return crossValidationFolds(part, settings.folds, foldSettings, task)
  }
  checkIsData(validation, 'validation data')
  // A sample can judge only the validation users that are in it.
  const heldOut =
    settings.sample === undefined
      ? validation
      : await runWithPauses(ofSameUsers(validation, part), task)
  return [await prepareFold(part, heldOut, foldSettings, task)]
}

function ofSameUsers(data: Interactions, others: Interactions): Steps<Interactions> {
  const { users, userIds } = data.columns
  const amongOthers = userIds.indexesIn(others.columns.userIds)
  return data.selectSteps((row) => amongOthers[users[row]] >= 0)
}
