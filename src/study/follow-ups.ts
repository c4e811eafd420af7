import { DEFAULT_ALGORITHM } from '../algorithms/registry.js'
import type { Split } from '../data/split.js'
import { newItemOptions } from '../features/options.js'
import type { Comparison, FollowUps, LearningCurve } from '../report/results.js'
import { resolveOptions } from '../support/options.js'
import { quietly } from '../support/task.js'
import { type ColdStartOptions, studyColdStart } from './cold-start.js'
import { type LearningCurveOptions, learningCurve } from './learning-curve.js'
import type { RunOptions } from './options.js'
import type { StudyPlan } from './plan.js'
import type { Refit } from './refit.js'

/** The further studies of the winner that were asked for. They use no test data, and no budget. */
export async function followUp(
  refit: Refit,
  comparison: Comparison,
  parts: Split,
  plan: StudyPlan,
): Promise<FollowUps> {
  const found: FollowUps = {}
  if (plan.settings.learningCurve) {
    found.learningCurve = await curveOfWinner(refit, parts, plan)
    plan.progress.report()
  }
  if (plan.settings.coldStartStudy) {
    found.coldStart = await coldStartOfWinner(refit, comparison, parts, plan)
    plan.progress.report()
  }
  return found
}

function curveOfWinner({ winner }: Refit, parts: Split, plan: StudyPlan): Promise<LearningCurve> {
  const { k, seed } = plan.settings
  const options = {
    algorithm: winner.algorithm,
    ...winner.options,
    ...aimOf(plan),
    ...plan.task,
    metric: plan.judging.metric,
    k,
    seed,
  }
  return learningCurve(parts.train, parts.validation, options as LearningCurveOptions)
}

/** Features are mapped to vectors, so the default algorithm stands in for a winner with none. */
async function coldStartOfWinner(
  refit: Refit,
  { contenders }: Comparison,
  parts: Split,
  plan: StudyPlan,
): Promise<FollowUps['coldStart']> {
  const hasVectors = refit.withoutNewItems.scorer.factors !== undefined
  const algorithm = hasVectors ? refit.winner.algorithm : DEFAULT_ALGORITHM
  const tuned = contenders.find((contender) => contender.algorithm === algorithm)
  const options = {
    algorithm,
    ...tuned?.options,
    ...resolveOptions(newItemOptions, plan.options),
    ...aimOf(plan),
    items: plan.options.items,
    k: plan.settings.k,
    seed: plan.settings.seed,
    ...quietly(plan.task),
  }
  const study = await studyColdStart(parts.train, parts.validation, options as ColdStartOptions)
  return { algorithm, ...study }
}

/** The options that say what counts as a hit. */
function aimOf({ options }: StudyPlan): RunOptions {
  const { relevantMin, includeSeen, eventWeights, targetEvents } = options
  return { relevantMin, includeSeen, eventWeights, targetEvents }
}
