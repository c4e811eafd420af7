import { createHash } from 'node:crypto'
import { factsOf } from '../algorithms/data-facts.js'
import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import { alignWith, ratingErrors } from '../evaluation/held-out.js'
import { judgeLists } from '../evaluation/judge-lists.js'
import { isRankingMetric, isRatingMetric, merit } from '../evaluation/metrics.js'
import { ratingMetrics } from '../evaluation/rating-metrics.js'
import { type Estimate, estimateMean } from '../evaluation/statistics.js'
import { fingerprintOf } from '../model/fingerprint.js'
import { type FitRequest, fitModel } from '../model/fit.js'
import { checkFitsInMemory } from '../model/memory.js'
import type { OpenModel } from '../model/state.js'
import type { TrainingData } from '../model/training-data.js'
import { UndertoneError } from '../support/errors.js'
import type { OptionValues } from '../support/options.js'
import { quietly, type TaskOptions } from '../support/task.js'
import type { Fold } from './folds.js'
import type { Judging } from './judging.js'
import { keyOf } from './log.js'
import type { Objective, Outcome } from './trial.js'

/** The share of its passes after which a trial is first scored. */
const EARLY_SHARE = 1 / 4
/** A score any earlier says little, and a trial that short is not worth scoring twice. */
const FEWEST_EARLY_PASSES = 3
const FINGERPRINT_DIGITS = 16

/** An objective that keeps its best model, which then need not be trained again. */
export interface LocalObjective extends Objective {
  /** The first fold's model with these settings, if it is the best that this process trained. */
  modelFor(settings: OptionValues): OpenModel | undefined
}

/** One trial's work. */
interface Job {
  readonly request: FitRequest
  readonly folds: readonly Fold[]
  readonly judging: Judging
  readonly task: TaskOptions
}

/** The first fold after a few passes. */
interface EarlyLook {
  readonly score: number
  /** What finishes that fold: the other passes, if the algorithm can go on from a model. */
  readonly rest: FitRequest
}

/** Trains and scores in this process. With several folds, a score is their mean. */
export async function localObjective(
  algorithm: AlgorithmName,
  folds: readonly Fold[],
  judging: Judging,
  task: TaskOptions,
): Promise<LocalObjective> {
  const { history, log } = folds[0].train
  const facts = factsOf(folds[0].train, task)
  const size = { ...facts, hasTimesOrEvents: Boolean(log?.times ?? log?.events) }
  let kept: { key: string; merit: number; model: OpenModel } | undefined

  const keepIfBest = (settings: OptionValues, score: number, model: OpenModel): void => {
    const reached = merit(judging.metric, score)
    if (!kept || reached > kept.merit) kept = { key: keyOf(settings), merit: reached, model }
  }

  return {
    fingerprint: await fingerprintSearch(algorithm, folds, judging, task),
    facts,
    valuesVary: history.values.some((value) => value !== history.values[0]),
    modelFor: (settings) => (kept?.key === keyOf(settings) ? kept.model : undefined),

    async attempt(settings, signal, isPromising): Promise<Outcome> {
      const request = { algorithm, settings, includeSeen: judging.settings.includeSeen }
      const job = { request, folds, judging, task: { ...quietly(task), signal } }
      checkFitsInMemory(request, size, job.task)

      const early = isPromising && (await lookEarly(job))
      const earlyScore = early?.score
      if (early && !isPromising(early.score)) return { status: 'dropped', score: null, earlyScore }

      const { model, estimate } = await finish(job, early?.rest ?? request)
      const { mean: score, interval } = estimate
      keepIfBest(settings, score, model)
      if (!interval) return { status: 'complete', score, earlyScore }
      return { status: 'complete', score, interval, earlyScore }
    },
  }
}

async function fingerprintSearch(
  algorithm: AlgorithmName,
  folds: readonly Fold[],
  judging: Judging,
  task: TaskOptions,
): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify([algorithm, judging]))
  for (const { train, validation } of folds) {
    hash.update(await fingerprintOf(train, task))
    hash.update(await fingerprintOf(validation, task))
  }
  return hash.digest('hex').slice(0, FINGERPRINT_DIGITS)
}

/** Undefined if the algorithm makes no passes, or too few. */
async function lookEarly({ request, folds, judging, task }: Job): Promise<EarlyLook | undefined> {
  const { effort, supports } = algorithmNamed(request.algorithm)
  if (!effort) return undefined
  const passes = Number(request.settings[effort])
  const earlyPasses = Math.ceil(EARLY_SHARE * passes)
  const isWorthIt = earlyPasses >= FEWEST_EARLY_PASSES
  if (!isWorthIt) return undefined

  const withPasses = (count: number): FitRequest => ({
    ...request,
    settings: { ...request.settings, [effort]: count },
  })
  const [{ train, validation }] = folds
  const model = await fitModel(train, withPasses(earlyPasses), task)
  const { mean: score } = await measure(model, validation, judging, task)
  if (!supports?.includes('init')) return { score, rest: request }
  return { score, rest: { ...withPasses(passes - earlyPasses), init: model } }
}

/** Trains and scores every fold. The model is that of the first, which `firstFit` gives. */
async function finish(
  { request, folds, judging, task }: Job,
  firstFit: FitRequest,
): Promise<{ model: OpenModel; estimate: Estimate }> {
  const [firstFold, ...otherFolds] = folds
  const first = await fitModel(firstFold.train, firstFit, task)
  const estimates = [await measure(first, firstFold.validation, judging, task)]
  for (const { train, validation } of otherFolds) {
    const model = await fitModel(train, request, task)
    estimates.push(await measure(model, validation, judging, task))
  }

  const means = estimates.map(({ mean }) => mean)
  const estimate = folds.length === 1 ? estimates[0] : estimateMean(means)
  if (!Number.isFinite(estimate.mean)) {
    throw new UndertoneError(
      `${judging.metric} cannot be computed: ` +
        'the validation data shares too little with the training data.',
    )
  }
  // A model that went on from an early one knows only of its later passes.
  const options = { ...first.options, ...request.settings }
  return { model: { ...first, options }, estimate }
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
    const errors = await ratingErrors(model, heldOut, task)
    return ratingMetrics(errors)[metric]
  }
  const { cutoffs } = await judgeLists({ model, heldOut, settings }, task)
  const [cutoff] = cutoffs
  if (isRankingMetric(metric)) return estimateMean(cutoff.perUser[metric])
  return { mean: cutoff[metric], interval: null }
}
