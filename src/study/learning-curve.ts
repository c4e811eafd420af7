import type { ModelOptions } from '../algorithms/registry.js'
import { type EventOptions, targetSteps } from '../data/events.js'
import type { Interactions } from '../data/interactions.js'
import { SAMPLE_METHODS, type SampleMethod, sampleSteps } from '../data/sample.js'
import { assess } from '../evaluation/evaluate.js'
import { formatScore } from '../evaluation/metrics.js'
import { type FitRequest, fitModel, preparationOf } from '../model/fit.js'
import { checkFitsInMemory, sizeOf } from '../model/memory.js'
import {
  checkIsData,
  PAIRS_ONLY,
  type Preparation,
  prepare,
  type TrainingData,
  toPairs,
  toTargetPairs,
} from '../model/training-data.js'
import type { CurvePoint, LearningCurve } from '../report/results.js'
import { checkOption, type Given } from '../support/options.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, quietly, type TaskOptions, taskOf } from '../support/task.js'
import { formatSeconds } from '../support/text.js'
import { Stopwatch } from '../tuning/clock.js'
import { limitUsersSteps } from '../tuning/folds.js'
import { type Judging, type judgingOptions, resolveJudging } from '../tuning/judging.js'
import { seenIn } from './seen.js'
import { toFitRequest } from './train.js'

const DEFAULT_SHARES = [0.05, 0.1, 0.25, 0.5, 1]

/** The options of a learning curve that take a list, each declared by one of its entries. */
export const curveLists = {
  shares: {
    type: 'number',
    min: 1e-6,
    max: 1,
    help: 'the shares to train on; 0.05, 0.1, 0.25, 0.5 and 1 unless given',
  },
  methods: {
    type: 'choice',
    choices: SAMPLE_METHODS,
    help: 'the ways to sample; all unless given',
  },
} as const

/** All that `learningCurve` takes. */
export type LearningCurveOptions = ModelOptions &
  Given<typeof judgingOptions> &
  EventOptions &
  TaskOptions & { shares?: readonly number[]; methods?: readonly SampleMethod[]; seed?: number }

/** What is the same for every point of a curve. */
interface CurveSetup {
  readonly request: FitRequest
  readonly preparation: Preparation
  readonly judging: Judging
  readonly heldOut: TrainingData
  /**
   * All training pairs. What a sample drops from a user's history is still no recommendation, or
   * smaller samples would lose places to it.
   */
  readonly seen: TrainingData | undefined
  readonly task: TaskOptions
}

type Measurement = Pick<CurvePoint, 'score' | 'interval' | 'seconds'>

/** Quality and training time against the share of the data, all on the same validation users. */
export async function learningCurve(
  data: Interactions,
  validation: Interactions,
  options: LearningCurveOptions = {},
): Promise<LearningCurve> {
  const { shares = DEFAULT_SHARES, methods = SAMPLE_METHODS } = options
  const seed = options.seed ?? 0
  for (const share of shares) checkOption('shares', curveLists.shares, share)
  const setup = await prepareCurve(data, validation, options)
  const { metric, settings } = setup.judging
  const ascending = shares.toSorted((a, b) => a - b)

  const points: CurvePoint[] = []
  for (const method of methods) {
    for (const share of ascending) {
      // Every method's sample of everything is the same, so it is measured once.
      const whole = share === 1 ? points.find((point) => point.share === 1) : undefined
      const part = whole
        ? data
        : await runWithPauses(sampleSteps(data, { method, share, seed }), setup.task)
      if (part.size === 0) continue
      const { score, interval, seconds } = whole ?? (await measure(part, setup))
      const rowShare = part.size / data.size
      points.push({ method, share, rows: part.size, rowShare, score, interval, seconds })

      const result = `${metric} ${score === null ? 'unknown' : formatScore(score)}`
      inform(setup.task, `${method} ${share}: ${result} (${formatSeconds(seconds)})`)
    }
  }
  return { metric, k: settings.ks[0], points }
}

async function prepareCurve(
  data: Interactions,
  validation: Interactions,
  options: LearningCurveOptions,
): Promise<CurveSetup> {
  const {
    shares: _shares,
    methods: _methods,
    metric: _metric,
    k: _k,
    relevantMin: _relevantMin,
    ...modelOptions
  } = options
  const request = toFitRequest(modelOptions as ModelOptions)
  const task = taskOf(options)
  checkIsData(data, 'training data')
  const preparation = preparationOf(request, data, options)
  const judging = resolveJudging(options, preparation)
  checkIsData(validation, 'validation data')
  checkFitsInMemory(request, sizeOf(data), task)

  const pairs = await toTargetPairs(validation, preparation, task)
  const heldOut = await runWithPauses(limitUsersSteps(pairs, options.seed ?? 0, task), task)
  const targets = await runWithPauses(targetSteps(data, preparation.kinds), task)
  const had = await toPairs(targets, PAIRS_ONLY, task)
  const seen = seenIn(had, request)
  return { request, preparation, judging, heldOut, seen, task }
}

/** Trains on one sample. Its score is null if it has no item of the validation data. */
async function measure(part: Interactions, setup: CurveSetup): Promise<Measurement> {
  const { request, judging, heldOut, seen } = setup
  const task = quietly(setup.task)
  const stopwatch = new Stopwatch()
  const training = await prepare(part, setup.preparation, task)
  const model = await fitModel(training, { ...request, coldStart: 'popular' }, task)
  const seconds = stopwatch.seconds

  const knowsAnItem = heldOut.itemIds.indexesIn(model.itemIds).some((item) => item >= 0)
  if (!knowsAnItem) return { score: null, seconds }
  const { evaluation } = await assess(model, heldOut, seen, judging.settings, task)
  const { metric } = judging
  return { score: evaluation.metrics[metric], interval: evaluation.intervals[metric], seconds }
}
