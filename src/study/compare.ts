import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import type { Split } from '../data/split.js'
import type { Assessment } from '../evaluation/evaluate.js'
import { bestFirst } from '../evaluation/metrics.js'
import type { FitRequest } from '../model/fit.js'
import { prepare, toTargetPairs } from '../model/training-data.js'
import type { Comparison, Contender } from '../report/results.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, informInDetail } from '../support/task.js'
import { limitUsersSteps, warnOfLeaks } from '../tuning/folds.js'
import type { Contest, Finding } from './contest.js'
import { differenceFrom } from './difference.js'
import { comparisonDeadline, type StudyPlan } from './plan.js'
import { searchOne } from './search.js'
import { teachOne } from './teach.js'
import { isTaught, turnsOf } from './turns.js'

/** The best contender, and what fits it again on other data. */
export interface Winner {
  readonly contender: Contender
  readonly request: FitRequest
}

interface Compared {
  readonly comparison: Comparison
  readonly winner: Winner
}

/** Gives each algorithm its turn on the validation data, and sets its best beside the baseline. */
export async function compareAlgorithms(parts: Split, plan: StudyPlan): Promise<Compared> {
  const contest = await prepareContest(parts, plan)
  const findings: Finding[] = []
  const skipped: Comparison['skipped'] = []
  const leaveOut = (algorithm: AlgorithmName, reason: string): void => {
    skipped.push({ algorithm, reason })
    // Nobody misses an algorithm that they did not name, and that does not suit their data.
    const tell = plan.options.algorithms || suited.includes(algorithm) ? inform : informInDetail
    tell(plan.task, `${algorithm} is left out: ${reason}`)
  }

  const whyNot = (name: AlgorithmName) => algorithmNamed(name).study.unsuited?.(plan.goal)
  const suited = plan.algorithms.filter((algorithm) => whyNot(algorithm) === undefined)
  for (const algorithm of plan.algorithms) {
    const reason = whyNot(algorithm)
    if (reason !== undefined) leaveOut(algorithm, reason)
  }
  for (const turn of turnsOf(suited)) {
    const outcome = isTaught(turn.algorithm)
      ? await teachOne(turn, findings, contest)
      : await searchOne(turn, contest)
    if ('reason' in outcome) leaveOut(turn.algorithm, outcome.reason)
    else findings.push(outcome)
  }
  plan.progress.report()

  const [baseline, ...rivals] = findings
  const contenders = [
    contenderOf(baseline, undefined, plan),
    ...rivals.map((finding) => contenderOf(finding, baseline.assessment, plan)),
  ]
  const comparison = {
    contenders,
    skipped,
    trials: findings.filter(({ canWin }) => canWin).flatMap(({ trials }) => trials),
    validationUsers: contest.fold.validation.userIds.size,
  }
  const [best] = bestFirst(contenders, plan.judging.metric)
  const { request } = findings[contenders.indexOf(best)]
  return { comparison, winner: { contender: best, request } }
}

async function prepareContest(parts: Split, plan: StudyPlan): Promise<Contest> {
  const { preparation, settings, judging, task } = plan
  const deadline = comparisonDeadline(plan)
  const train = await prepare(parts.train, preparation, task)
  const allValidation = await toTargetPairs(parts.validation, preparation, task)
  const validation = await runWithPauses(limitUsersSteps(allValidation, settings.seed, task), task)
  const fold = { train, validation }
  await warnOfLeaks(fold, judging, task)
  return { plan, parts, fold, allValidation, deadline }
}

function contenderOf(
  { best, trials, warnings, assessment, model }: Finding,
  baseline: Assessment | undefined,
  { judging }: StudyPlan,
): Contender {
  return {
    algorithm: best.algorithm,
    options: best.options,
    metrics: assessment.evaluation.metrics,
    intervals: assessment.evaluation.intervals,
    overPopularity: baseline && differenceFrom(baseline, assessment, judging.metric),
    seconds: best.seconds,
    trials: trials.length,
    warnings,
    composition: model.composition,
  }
}
