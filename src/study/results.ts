import { loadKernels } from '../compute/load.js'
import type { AutoSplit } from '../data/cuts/auto.js'
import type { Interactions } from '../data/interactions.js'
import type { Split } from '../data/split.js'
import { summarise } from '../data/summary.js'
import { fingerprintOf } from '../model/fingerprint.js'
import { Recommender } from '../model/recommender.js'
import { toPairs } from '../model/training-data.js'
import type {
  Comparison,
  FollowUps,
  PartSummary,
  RunResults,
  StudyResults,
  TestResults,
} from '../report/results.js'
import { verdictOf } from '../report/verdict.js'
import { version } from '../support/package.js'
import { runWithPauses } from '../support/pauses.js'
import { shellWord } from '../support/shell-word.js'
import { threadCount } from '../support/task.js'
import { modelPath } from './outputs.js'
import type { StudyPlan } from './plan.js'
import type { Refit } from './refit.js'
import { isTestLatest, timelineOf } from './timeline.js'
import { newItemWordsOf, trainWordsOf } from './train-flags.js'

/** What the steps of a study gave. */
interface Findings {
  readonly parts: AutoSplit
  readonly comparison: Comparison
  readonly refit: Refit
  readonly test: TestResults
  readonly followUps: FollowUps
}

/** Puts what a study found beside all that it takes to repeat it: the contents of results.json. */
export async function gatherResults(findings: Findings, plan: StudyPlan): Promise<RunResults> {
  const { parts, comparison, refit, test, followUps } = findings
  const whole = await runWithPauses(refit.rows.concatSteps(parts.test), plan.task)
  const timeline = await timelineOf(whole, parts, plan.task)
  const results: StudyResults = {
    environment: environmentOf(plan),
    settings: settingsOf(plan),
    data: await summarise(whole, plan.task, plan.preparation.kinds),
    parts: await summariseParts(parts, plan),
    cut: parts.cut,
    timeline,
    isTestLatest: await runWithPauses(isTestLatest(parts), plan.task),
    metric: plan.judging.metric,
    k: plan.settings.k,
    winner: new Recommender(refit.model).info,
    ...test,
    ...comparison,
    ...followUps,
    seconds: plan.elapsed(),
  }
  const { headline, detail } = verdictOf(results)
  const trainWords = [
    ...trainWordsOf(results.winner, modelPath(plan.options.out ?? '.')),
    ...newItemWordsOf(plan.options),
  ]
  return {
    format: 'undertone-results',
    conclusion: `${headline} ${detail}`,
    command: plan.options.command,
    trainFlags: trainWords.map(shellWord).join(' '),
    ...results,
  }
}

function environmentOf({ task }: StudyPlan): StudyResults['environment'] {
  return {
    undertone: version(),
    node: process.version,
    kernels: loadKernels(task).path,
    threads: threadCount(task),
  }
}

function settingsOf(plan: StudyPlan): StudyResults['settings'] {
  return {
    ...plan.settings,
    metric: plan.judging.metric,
    budget: plan.budget.seconds,
    algorithms: plan.algorithms.join(','),
  }
}

async function summariseParts(parts: Split, plan: StudyPlan): Promise<StudyResults['parts']> {
  const { preparation, task } = plan
  const summaryOf = async (
    part: Interactions,
    origin: { isGiven: boolean },
  ): Promise<PartSummary> => {
    const pairs = await toPairs(part, preparation, task)
    return {
      rows: part.size,
      users: part.userCount,
      items: part.itemCount,
      ...origin,
      sha256: await fingerprintOf(pairs, task),
    }
  }
  const hasValidation = plan.options.validation !== undefined
  const hasTest = plan.options.test !== undefined
  return {
    train: await summaryOf(parts.train, { isGiven: hasValidation && hasTest }),
    validation: await summaryOf(parts.validation, { isGiven: hasValidation }),
    test: await summaryOf(parts.test, { isGiven: hasTest }),
  }
}
