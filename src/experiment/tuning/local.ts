import { createHash } from 'node:crypto'
import { alignWith, countOverlap, ratingErrors } from '../../evaluation/held-out.js'
import { judgeLists } from '../../evaluation/judge-lists.js'
import type { EvaluateSettings } from '../../evaluation/options.js'
import { ratingMetrics } from '../../evaluation/rating-metrics.js'
import { type Estimate, estimateMean } from '../../evaluation/statistics.js'
import type { DataFacts } from '../../models/algorithm.js'
import type { Transform } from '../../models/als/options.js'
import { shapeOf, transformed } from '../../models/als/weights.js'
import { fitModel } from '../../models/fit.js'
import { checkFitsInMemory } from '../../models/memory.js'
import { type AlgorithmName, algorithmNamed } from '../../models/registry.js'
import type { OpenModel } from '../../models/state.js'
import { selectPairs, type TrainingData } from '../../models/training-data.js'
import { UndertoneError } from '../../support/errors.js'
import type { OptionValues } from '../../support/options.js'
import { Random } from '../../support/random.js'
import { inform, inSlices, runWithPauses, type TaskOptions, warn } from '../../support/task.js'
import { counted, formatCount } from '../../support/text.js'
import { keyOf } from './log.js'
import { isRatingMetric, merit, type Objective, type Outcome, type TuningMetric } from './trial.js'

export interface Fold {
  readonly train: TrainingData
  readonly validation: TrainingData
}

/** Ranking for more users than this would cost more than training, and sharpen few choices. */
const MOST_VALIDATION_USERS = 10_000

export function limitUsers(validation: TrainingData, seed: number, task: TaskOptions): TrainingData {
  const count = validation.userIds.size
  if (count <= MOST_VALIDATION_USERS) return validation
  inform(
    task,
    `Trials are scored on ${formatCount(MOST_VALIDATION_USERS)} of the ${formatCount(count)} validation users.`,
  )
  const places = new Random(seed, 3).permutation(count)
  return selectPairs(validation, (user) => places[user] < MOST_VALIDATION_USERS)
}

/** A score any earlier says little, and a trial that short is not worth scoring twice. */
const FEWEST_EARLY_PASSES = 3

const fingerprints = new WeakMap<TrainingData, string>()

/** A SHA-256 of the ids and the matrix, which does not depend on the order or the format of the rows. */
export async function fingerprintOf(data: TrainingData, task: TaskOptions): Promise<string> {
  const known = fingerprints.get(data)
  if (known) return known
  const { userIds, itemIds, history } = data
  const hash = createHash('sha256')
  for (const array of [userIds.bytes, itemIds.bytes, history.offsets, history.indexes, history.values]) {
    await inSlices(array.length, task, (start, end) => hash.update(array.subarray(start, end)))
  }
  const digest = hash.digest('hex')
  fingerprints.set(data, digest)
  return digest
}

function factsOf({ history }: TrainingData, task: TaskOptions): DataFacts {
  const means = new Map<string, number>()
  return {
    users: history.rows,
    items: history.columns,
    entries: history.values.length,
    async meanValue(transform) {
      const mean =
        means.get(transform) ??
        shapeOf(await runWithPauses(transformed(history, transform as Transform), task)).meanValue
      means.set(transform, mean)
      return mean
    },
  }
}

export interface Judging {
  readonly metric: TuningMetric
  readonly settings: EvaluateSettings
}

/** One metric alone, which for ratings takes no ranking. */
async function measure(
  model: OpenModel,
  validation: TrainingData,
  { metric, settings }: Judging,
  task: TaskOptions,
): Promise<Estimate> {
  const heldOut = alignWith(model, validation)
  if (isRatingMetric(metric)) {
    const { ratings, errors } = await ratingErrors(model, heldOut, task)
    return ratingMetrics(ratings, errors)[metric]
  }
  const [{ coverage, perUser }] = (await judgeLists(model, heldOut, undefined, settings, task)).cutoffs
  return metric === 'coverage' ? { mean: coverage, interval: null } : estimateMean(perUser[metric])
}

export interface LocalObjective extends Objective {
  /** The first fold's model with these settings, if it is the best that this process has trained. */
  modelFor(settings: OptionValues): OpenModel | undefined
}

export async function localObjective(
  algorithm: AlgorithmName,
  folds: readonly Fold[],
  judging: Judging,
  task: TaskOptions,
): Promise<LocalObjective> {
  const { effort, supports } = algorithmNamed(algorithm)
  const [{ train }] = folds
  const facts = factsOf(train, task)
  const hash = createHash('sha256').update(JSON.stringify([algorithm, judging]))
  for (const fold of folds)
    hash.update((await fingerprintOf(fold.train, task)) + (await fingerprintOf(fold.validation, task)))
  let kept: { key: string; merit: number; model: OpenModel } | undefined

  return {
    fingerprint: hash.digest('hex').slice(0, 16),
    facts,
    valuesVary: train.history.values.some((value) => value !== train.history.values[0]),
    modelFor: (settings) => (kept?.key === keyOf(settings) ? kept.model : undefined),

    async attempt(settings, signal, isPromising): Promise<Outcome> {
      const own = { ...task, signal, onNotice: undefined }
      checkFitsInMemory({ algorithm, settings }, facts, own)
      const passes = effort ? Number(settings[effort]) : 0
      const earlyPasses = Math.ceil(passes / 4)
      let head: OpenModel | undefined
      let earlyScore: number | undefined
      if (isPromising && effort && earlyPasses >= FEWEST_EARLY_PASSES) {
        head = await fitModel(train, { algorithm, settings: { ...settings, [effort]: earlyPasses } }, own)
        earlyScore = (await measure(head, folds[0].validation, judging, own)).mean
        if (!isPromising(earlyScore)) return { status: 'dropped', score: null, earlyScore }
      }

      const estimates: Estimate[] = []
      let first: OpenModel | undefined
      for (const fold of folds) {
        const goesOn = !first && head && effort && supports?.includes('init')
        const request = goesOn
          ? { algorithm, settings: { ...settings, [effort]: passes - earlyPasses }, init: head }
          : { algorithm, settings }
        const model = await fitModel(fold.train, request, own)
        first ??= { ...model, options: { ...model.options, ...settings } }
        estimates.push(await measure(model, fold.validation, judging, own))
      }
      const { mean, interval } =
        folds.length === 1 ? estimates[0] : estimateMean(estimates.map((estimate) => estimate.mean))
      if (!Number.isFinite(mean))
        throw new UndertoneError(
          `${judging.metric} cannot be computed: the validation data shares too little with the training data.`,
        )
      const reached = merit(judging.metric, mean)
      if (first && reached > (kept?.merit ?? -Infinity)) kept = { key: keyOf(settings), merit: reached, model: first }
      return { status: 'complete', score: mean, ...(interval && { interval }), earlyScore }
    },
  }
}

export async function warnOfLeaks({ train, validation }: Fold, task: TaskOptions): Promise<void> {
  const { leakedRows, unknownItemRows } = await countOverlap(alignWith(train, validation), train.history, task)
  if (unknownItemRows === validation.history.indexes.length)
    throw new UndertoneError('The validation data shares no item with the training data. Check its columns.')
  if (leakedRows > 0)
    warn(task, `${counted(leakedRows, 'validation pair')} also in the training data, so no list can hold them.`)
}
