import type { Tuned } from '../algorithms/algorithm.js'
import { resolveSettings } from '../algorithms/registry.js'
import { loadKernels } from '../compute/load.js'
import type { Assessment } from '../evaluation/evaluate.js'
import { catalogueFor } from '../features/catalogue.js'
import { type FitRequest, unfittedState } from '../model/fit.js'
import { learnFrom } from '../model/lesson.js'
import { checkFitsInMemory, sizeOf } from '../model/memory.js'
import { type OpenModel, withScorer } from '../model/state.js'
import { UndertoneError } from '../support/errors.js'
import { Stopwatch } from '../tuning/clock.js'
import type { Trial } from '../tuning/trial.js'
import type { Contest, Finding, LeftOut } from './contest.js'
import { assessOnValidation, fixedOptionsOf } from './contest.js'
import { requestFor, type StudyPlan } from './plan.js'
import { secondsOf, type Turn } from './turns.js'

/** Fitting its members again, on more rows, takes about this many times their best trials. */
const REFIT_COST = 1.3
/** Its lists take about this many times as long as those of all the searched models together. */
const RANKING_COST = 1.5
/** However much the work after it is expected to take, the lesson keeps this share of the time. */
const LEAST_SHARE_OF_LESSON = 0.3

/** The turn of an algorithm that learns from the validation data, on top of the others' models. */
export async function teachOne(
  turn: Turn,
  earlier: readonly Finding[],
  contest: Contest,
): Promise<Finding | LeftOut> {
  const { plan, deadline } = contest
  const hasRivals = earlier.length > 1
  if (hasRivals && deadline !== undefined && plan.elapsed() > deadline) {
    return { reason: 'the budget was spent before its turn.' }
  }
  try {
    return await teach(turn, earlier, contest)
  } catch (error) {
    // As with a search whose trials fail, the others' work is not lost.
    if (hasRivals && error instanceof UndertoneError) return { reason: error.message }
    throw error
  }
}

async function teach(turn: Turn, earlier: readonly Finding[], contest: Contest): Promise<Finding> {
  const { algorithm } = turn
  const { plan, parts, fold, allValidation } = contest
  const { task } = plan
  const stopwatch = new Stopwatch()
  const options = resolveSettings(algorithm, fixedOptionsOf(algorithm, plan))
  const catalogue = await catalogueFor(algorithm, plan.options.items, plan.settings, task)
  const untaught = { ...requestFor({ algorithm, options }, plan), catalogue }
  checkFitsInMemory(untaught, sizeOf(parts.train), task)
  const help = {
    tuned: new Map(earlier.map(({ model }) => [model.algorithm, tunedOf(model)])),
    seconds: secondsForLesson(turn, earlier, contest),
  }
  const classes = { train: fold.train, validation: allValidation }
  const { lesson, past } = await learnFrom(classes, untaught, help, task)
  const request = { ...untaught, lesson }

  // It has learned from the validation data, so each user is judged by a twin that never saw them.
  const state = await unfittedState(past, request, lesson.composition, task)
  const model = withScorer(state, loadKernels(task), await lesson.fairScorer())
  const assessed = await assessOnValidation(model, contest)
  const best = trialOf(request, assessed.assessment, stopwatch.seconds, plan)
  plan.progress.consider(best)
  return { best, trials: [best], warnings: [], model, request, ...assessed, canWin: true }
}

function tunedOf({ options, parameters, itemIds }: OpenModel): Tuned {
  return { settings: options, parameters, itemCount: itemIds.size }
}

/** The turn's time, less what judging, refitting and testing the result will take. */
function secondsForLesson(
  turn: Turn,
  earlier: readonly Finding[],
  contest: Contest,
): number | undefined {
  const { plan, parts, fold, deadline } = contest
  const seconds = secondsOf(turn, deadline, plan)
  if (seconds === undefined) return undefined
  const toAssess = earlier.reduce((sum, { secondsToAssess }) => sum + secondsToAssess, 0)
  const toTry = earlier.reduce((sum, { best }) => sum + best.seconds, 0)
  // Where items are had again, the test's lists are made a second time, to judge those apart.
  const tests = plan.settings.includeSeen ? 2 : 1
  const rounds = 1 + (tests * parts.test.userCount) / fold.validation.userIds.size
  const afterwards = REFIT_COST * Math.max(0, toTry - toAssess) + RANKING_COST * rounds * toAssess
  return Math.max(LEAST_SHARE_OF_LESSON * seconds, seconds - afterwards)
}

function trialOf(
  { algorithm, settings }: FitRequest,
  { evaluation }: Assessment,
  seconds: number,
  { judging: { metric } }: StudyPlan,
): Trial {
  const score = evaluation.metrics[metric]
  const interval = evaluation.intervals[metric]
  return { algorithm, options: settings, status: 'complete', score, interval, seconds }
}
