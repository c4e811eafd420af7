import { algorithmNamed } from '../algorithms/registry.js'
import type { AutoSplit } from '../data/cuts/auto.js'
import { Interactions } from '../data/interactions.js'
import { applyItemTable } from '../features/new-items.js'
import { newItemOptions } from '../features/options.js'
import { fitModel } from '../model/fit.js'
import type { OpenModel } from '../model/state.js'
import { prepare, type TrainingData } from '../model/training-data.js'
import type { Contender } from '../report/results.js'
import { resolveOptions } from '../support/options.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, quietly, type TaskOptions, warn } from '../support/task.js'
import { describeOptions } from '../support/text.js'
import type { Winner } from './compare.js'
import type { StudyPlan } from './plan.js'

/** The winner of a comparison, trained again on all but the test data. */
export interface Refit {
  readonly winner: Contender
  /** The training and validation rows together. */
  readonly rows: Interactions
  /** Those rows as the model saw them. */
  readonly training: TrainingData
  /** The model to save, with any new items placed by their features. */
  readonly model: OpenModel
  readonly withoutNewItems: OpenModel
}

/** Trains the winner on the training and validation data together. */
export async function refitWinner(
  { contender: winner, request }: Winner,
  parts: AutoSplit,
  plan: StudyPlan,
): Promise<Refit> {
  const { options, task } = plan
  const { algorithm, options: settings } = winner
  for (const warning of winner.warnings) warn(task, warning)
  inform(
    task,
    'Refitting the winner on the training and validation data: ' +
      `${algorithm}, ${describeOptions(settings)}.`,
  )

  const rows =
    parts.beforeTest ??
    (await runWithPauses(parts.train.concatSteps(asLatest(parts.validation, parts.train)), task))
  const predictsRatings = algorithmNamed(algorithm).predictsRatings(settings)
  const training = await prepare(rows, { ...plan.preparation, predictsRatings }, quietly(task))
  const fitted = await fitModel(training, { ...request, measuresLoss: true }, withoutLosses(task))
  const model = options.items
    ? await applyItemTable(fitted, options.items, resolveOptions(newItemOptions, options), task)
    : fitted
  plan.progress.report()
  return { winner, rows, training, model, withoutNewItems: fitted }
}

/** The losses are measured for the report: the caller did not ask to hear of each. */
function withoutLosses(task: TaskOptions): TaskOptions {
  return { ...task, onProgress: (progress) => task.onProgress?.({ ...progress, loss: undefined }) }
}

/** Validation rows without times must not cost the training rows theirs: they count as latest. */
function asLatest(validation: Interactions, { columns }: Interactions): Interactions {
  if (validation.columns.times || !columns.times) return validation
  const latest = columns.times.reduce((highest, time) => Math.max(highest, time))
  const times = new Float64Array(validation.size).fill(latest)
  return new Interactions({ ...validation.columns, times })
}
