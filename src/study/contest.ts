import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import type { Split } from '../data/split.js'
import { type Assessment, assess } from '../evaluation/evaluate.js'
import type { FitRequest } from '../model/fit.js'
import type { OpenModel } from '../model/state.js'
import type { TrainingData } from '../model/training-data.js'
import type { OptionValues } from '../support/options.js'
import { quietly } from '../support/task.js'
import { Stopwatch } from '../tuning/clock.js'
import type { Fold } from '../tuning/folds.js'
import type { Trial } from '../tuning/trial.js'
import type { StudyPlan } from './plan.js'

/** What all algorithms of a comparison share. */
export interface Contest {
  readonly plan: StudyPlan
  readonly parts: Split
  /** With repeated rows merged as the study's kind of feedback asks. */
  readonly fold: Fold
  /** The fold's validation data before any users were left out to save time. */
  readonly allValidation: TrainingData
  /** In seconds since the study began. */
  readonly deadline: number | undefined
}

/** What one algorithm's turn gave. */
export interface Finding {
  readonly best: Trial
  readonly trials: readonly Trial[]
  readonly warnings: string[]
  /** The best model, fitted on the training data. */
  readonly model: OpenModel
  /** Fits the same on other data. */
  readonly request: FitRequest
  /** Of that model on the validation data, and the time that took. */
  readonly assessment: Assessment
  readonly secondsToAssess: number
  /** Whether the trials were scored in the metric of the study. */
  readonly canWin: boolean
}

/** Why an algorithm has no finding. */
export interface LeftOut {
  readonly reason: string
}

/** The options that the study decides for an algorithm, which are then not searched. */
export function fixedOptionsOf(
  algorithm: AlgorithmName,
  { goal, settings }: StudyPlan,
): OptionValues {
  const { study, options } = algorithmNamed(algorithm)
  const decided = study.fixedOptions?.(goal) ?? {}
  return 'seed' in options ? { ...decided, seed: settings.seed } : decided
}

/** Judges a model on the validation data, as every contender is judged. */
export async function assessOnValidation(
  model: OpenModel,
  { fold, plan }: Contest,
): Promise<Pick<Finding, 'assessment' | 'secondsToAssess'>> {
  const stopwatch = new Stopwatch()
  const ratingMetrics = plan.goal.isExplicit && model.predictsRatings
  const settings = { ...plan.judging.settings, ratingMetrics }
  const assessment = await assess(model, fold.validation, undefined, settings, quietly(plan.task))
  return { assessment, secondsToAssess: stopwatch.seconds }
}
