import type { Lesson, LessonContext } from '../algorithms/algorithm.js'
import { likedIn } from '../algorithms/liked.js'
import { algorithmNamed } from '../algorithms/registry.js'
import { loadKernels } from '../compute/load.js'
import { splitAutomatically } from '../data/cuts/auto.js'
import { targetSteps } from '../data/events.js'
import { reindex } from '../matrix/reshape.js'
import { UsageError } from '../support/errors.js'
import type { OptionValues } from '../support/options.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, quietly, type TaskOptions } from '../support/task.js'
import { withCatalogue } from './catalogue.js'
import type { FitRequest } from './fit.js'
import { rowsOf } from './rows.js'
import { contextOf } from './state.js'
import { prepare, type TrainingData, toPairs } from './training-data.js'

/** What a study can give a lesson beyond its data. */
export type LessonHelp = Pick<LessonContext<OptionValues>, 'tuned' | 'seconds'>

/** A lesson, and the data that it was learned on, with any new items of the catalogue. */
export interface Taught {
  readonly lesson: Lesson
  readonly past: TrainingData
}

/** Has an algorithm learn from held-out pairs, as only some do. */
export async function learnFrom(
  { train, validation }: { train: TrainingData; validation: TrainingData },
  request: FitRequest,
  help: LessonHelp,
  task: TaskOptions,
): Promise<Taught> {
  const { learn } = algorithmNamed(request.algorithm)
  if (!learn) throw new UsageError(`${request.algorithm} learns nothing from held-out rows.`)
  const { data: past, itemFeatures } = withCatalogue(train, request.catalogue)
  const { userIds, itemIds } = past
  const userSources = userIds.indexesIn(validation.userIds)
  const itemTargets = validation.itemIds.indexesIn(itemIds)
  const truth = reindex(likedIn(validation.history), userSources, itemTargets, itemIds.size)

  const state = { ...past, options: request.settings, includeSeen: request.includeSeen ?? false }
  const context = contextOf(state, loadKernels(task), task)
  const lesson = await learn({ ...context, ...help, truth, itemFeatures })
  return { lesson, past }
}

/** The lesson that a fit needs: the request's, that of the model it goes on from, or a new one. */
export async function lessonFor(
  data: TrainingData,
  request: FitRequest,
  task: TaskOptions,
): Promise<Pick<Lesson, 'composition' | 'parameters'> | undefined> {
  const { algorithm, lesson, init } = request
  if (!algorithmNamed(algorithm).learn) return undefined
  if (lesson) return lesson
  if (init?.composition) return { composition: init.composition, parameters: init.parameters }
  if (init) throw new UsageError(`For ${algorithm}, --init takes a model of that algorithm.`)
  const taught = await learnFrom(await holdOut(data, request, task), request, {}, task)
  return taught.lesson
}

/** Cuts the data as its future will be. Data too small for that gets an empty validation part. */
async function holdOut(
  data: TrainingData,
  request: FitRequest,
  task: TaskOptions,
): Promise<{ train: TrainingData; validation: TrainingData }> {
  const kinds = data.log?.kinds
  const preparation = { predictsRatings: false, kinds, keepsOrder: data.log !== undefined }
  const rows = await runWithPauses(
    rowsOf(data).selectSteps(() => true),
    task,
  )
  const cutting = splitAutomatically(rows, {
    kinds,
    includeSeen: request.includeSeen,
    seed: Number(request.settings.seed ?? 0),
    shares: { test: 0 },
  })
  const { train, validation, cut } = await runWithPauses(cutting, task)
  const targets = await runWithPauses(targetSteps(validation, kinds), task)
  const truth = await toPairs(targets, preparation, task)
  if (truth.userIds.size === 0) {
    inform(task, `There is too little data to hold some out for ${request.algorithm} to learn on.`)
    return { train: data, validation: truth }
  }
  if (cut) inform(task, cut.reason)
  return { train: await prepare(train, preparation, quietly(task)), validation: truth }
}
