import { algorithmNamed, resolveSettings } from '../algorithms/registry.js'
import { fitModel } from '../model/fit.js'
import { checkFitsInMemory, sizeOf } from '../model/memory.js'
import { prepare } from '../model/training-data.js'
import type { OptionValues } from '../support/options.js'
import { quietly, type TaskOptions } from '../support/task.js'
import type { Fold } from '../tuning/folds.js'
import type { Judging } from '../tuning/judging.js'
import { localObjective } from '../tuning/local.js'
import { planSearch, search } from '../tuning/search.js'
import type { Trial } from '../tuning/trial.js'
import {
  assessOnValidation,
  type Contest,
  type Finding,
  fixedOptionsOf,
  type LeftOut,
} from './contest.js'
import { trialLogPath } from './outputs.js'
import { requestFor, type StudyPlan } from './plan.js'
import { limitsOf, type Turn } from './turns.js'

/** If a model of this rank does not fit in memory, the main search is not worth starting. */
const MODEST_RANK = 32

/** An algorithm whose turn has come. */
interface Entrant extends Turn {
  /** The options that are not searched. */
  readonly fixed: OptionValues
  readonly predictsRatings: boolean
  /** Whether it can give the metric. If not, it is tried once at its defaults, for its lists. */
  readonly canWin: boolean
}

/** The turn of an algorithm whose options are searched. */
export async function searchOne(turn: Turn, contest: Contest): Promise<Finding | LeftOut> {
  const entrant = enter(turn, contest.plan)
  const { algorithm, fixed, canWin } = entrant
  const { plan } = contest
  const fold = await foldFor(entrant, contest)
  const judging: Judging = canWin ? plan.judging : { ...plan.judging, metric: 'mapAtK' }
  const allowed = limitsOf(entrant, contest.deadline, plan)
  if (entrant.isMain) checkModestModelFits(entrant, contest)

  const objective = await localObjective(algorithm, [fold], judging, plan.task)
  const setup = {
    algorithm,
    metric: judging.metric,
    objective,
    limits: canWin ? allowed : { ...allowed, trials: 1 },
    task: withoutWarnings(plan.task),
    onTrial(trial: Trial): void {
      if (canWin) plan.progress.consider(trial)
      plan.progress.report()
    },
  }
  const space = planSearch(algorithm, fixed)
  const log = trialLogPath(plan.options.out)
  const { best, trials, warnings } = await search(setup, space, log, plan.settings.seed)
  if (!best) {
    return { reason: trials[0]?.error ?? 'it did not finish within its share of the budget.' }
  }

  // The best trial's model is gone if that trial was read from the log of an earlier run.
  const request = requestFor(best, plan)
  const model =
    objective.modelFor(best.options) ?? (await fitModel(fold.train, request, quietly(plan.task)))
  const assessed = await assessOnValidation(model, contest)
  return { best, trials, warnings, model, request, ...assessed, canWin }
}

function enter(turn: Turn, plan: StudyPlan): Entrant {
  const fixed = fixedOptionsOf(turn.algorithm, plan)
  const settings = resolveSettings(turn.algorithm, fixed)
  const predictsRatings = algorithmNamed(turn.algorithm).predictsRatings(settings)
  return { ...turn, fixed, predictsRatings, canWin: predictsRatings || !plan.goal.judgesRatings }
}

/** A model of ratings keeps the latest of repeated rows, and any other model their sum. */
async function foldFor({ predictsRatings }: Entrant, contest: Contest): Promise<Fold> {
  const { fold, parts, plan } = contest
  if (predictsRatings === plan.goal.isExplicit || fold.train.repeats === 0) return fold
  const preparation = { ...plan.preparation, predictsRatings }
  return { ...fold, train: await prepare(parts.train, preparation, quietly(plan.task)) }
}

function checkModestModelFits({ algorithm, fixed }: Entrant, { parts, plan }: Contest): void {
  const settings = resolveSettings(algorithm, { ...fixed, rank: MODEST_RANK })
  checkFitsInMemory({ algorithm, settings }, sizeOf(parts.train), plan.task)
}

/** Only the winner's warnings matter, and the winner is not known yet. */
function withoutWarnings(task: TaskOptions): TaskOptions {
  return {
    ...task,
    onNotice(notice) {
      if (notice.level === 'info') task.onNotice?.(notice)
    },
  }
}
