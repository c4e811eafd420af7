import type { Interactions } from '../data/interactions.js'
import { type Assessment, assess } from '../evaluation/evaluate.js'
import { fitModel } from '../model/fit.js'
import type { OpenModel } from '../model/state.js'
import { toTargetPairs } from '../model/training-data.js'
import type { Comparison, TestResults } from '../report/results.js'
import { quietly, type TaskOptions } from '../support/task.js'
import { breakDown } from './breakdown.js'
import { differenceFrom } from './difference.js'
import type { StudyPlan } from './plan.js'
import { requestFor } from './plan.js'
import type { Refit } from './refit.js'
import { judgeByRepeat } from './repeats.js'

/** Scores the refitted winner and the baseline on the test data, once every choice is made. */
export async function testOnce(
  refit: Refit,
  comparison: Comparison,
  testRows: Interactions,
  plan: StudyPlan,
): Promise<TestResults> {
  const { goal, judging, task } = plan
  const test = await toTargetPairs(testRows, plan.preparation, task)
  const ratingMetrics = goal.isExplicit ? undefined : false
  const settings = { ...judging.settings, ratingMetrics, measuresVariety: true }
  const judge = (model: OpenModel, own: TaskOptions): Promise<Assessment> =>
    assess(model, test, undefined, settings, own)

  const baseline = await refitBaseline(refit, comparison, plan)
  const judged = {
    model: await judge(refit.model, task),
    popularity: await judge(baseline, quietly(task)),
  }
  // The baseline cannot rate new items, and a paired difference needs the same rows.
  const ratesMoreRows = goal.judgesRatings && refit.model.newItems !== undefined
  const pairable = ratesMoreRows ? await judge(refit.withoutNewItems, quietly(task)) : judged.model

  const hasRepeats = !goal.judgesRatings && judged.model.evaluation.counts.leakedRows > 0
  const models = { model: refit.model, popularity: baseline }
  const { rows } = judged.model.lists
  const repeatTest = { models, training: refit.training, test, rows, settings }
  const byRepeat = hasRepeats ? await judgeByRepeat(repeatTest, quietly(task)) : undefined

  plan.progress.report()
  return {
    test: judged.model.evaluation,
    testPopularity: judged.popularity.evaluation,
    testOverPopularity: differenceFrom(judged.popularity, pairable, judging.metric),
    breakdown: breakDown(refit.training, test, judged, judging.metric),
    byRepeat,
  }
}

function refitBaseline(
  { training }: Refit,
  { contenders }: Comparison,
  plan: StudyPlan,
): Promise<OpenModel> {
  // The baseline has the first turn.
  return fitModel(training, requestFor(contenders[0], plan), quietly(plan.task))
}
