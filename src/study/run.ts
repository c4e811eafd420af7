import { adviceOnRepeats, countHadAgain } from '../data/had-again.js'
import type { Interactions } from '../data/interactions.js'
import { Recommender } from '../model/recommender.js'
import type { RunResults } from '../report/results.js'
import { warn } from '../support/task.js'
import { compareAlgorithms } from './compare.js'
import { followUp } from './follow-ups.js'
import type { RunOptions } from './options.js'
import { writeOutputs } from './outputs.js'
import { planStudy, type StudyPlan } from './plan.js'
import { refitWinner } from './refit.js'
import { gatherResults } from './results.js'
import { splitForStudy } from './split.js'
import { testOnce } from './test.js'

export type { RunOptions, RunResults }

/**
 * The whole study: split, baselines, tuning, one final test, and with `out` a saved model, its
 * results and a report. The test data is not looked at until every choice is made.
 */
export async function run(
  data: Interactions,
  options: RunOptions = {},
): Promise<{ model: Recommender; results: RunResults }> {
  const plan = await planStudy(data, options) // every check, before any work
  plan.progress.report()
  await warnOfRepeats(data, plan)
  const parts = splitForStudy(plan)
  const { comparison, winner } = await compareAlgorithms(parts, plan)
  const refit = await refitWinner(winner, parts, plan)
  const test = await testOnce(refit, comparison, parts.test, plan)
  const followUps = await followUp(refit, comparison, parts, plan)
  let results = await gatherResults({ parts, comparison, refit, test, followUps }, plan)

  const model = new Recommender(refit.model)
  if (options.out !== undefined) {
    results = await writeOutputs(options.out, { model, results, testRows: parts.test }, plan)
  }
  plan.progress.report()
  return { model, results }
}

/** Comes first, so that nobody waits a whole budget to hear it. */
async function warnOfRepeats(data: Interactions, plan: StudyPlan): Promise<void> {
  const { options, goal, preparation, task } = plan
  if (options.includeSeen !== undefined || goal.isExplicit) return
  const advice = adviceOnRepeats(await countHadAgain(data, preparation.kinds, task))
  if (advice) warn(task, advice)
}
