import {
  type AlgorithmName,
  algorithmNamed,
  algorithmNameOf,
  type ModelOptions,
  resolveSettings,
} from '../algorithms/registry.js'
import { type EventOptions, eventOptionNames } from '../data/events.js'
import type { Interactions } from '../data/interactions.js'
import { checkIsItemTable, type ItemTable } from '../data/item-table.js'
import { catalogueFor } from '../features/catalogue.js'
import { applyItemTable, checkMetadata } from '../features/new-items.js'
import { newItemOptions } from '../features/options.js'
import { type FitRequest, fitModel, preparationOf } from '../model/fit.js'
import { checkFitsInMemory, sizeOf } from '../model/memory.js'
import { modelOf, Recommender } from '../model/recommender.js'
import { coldStartOption, includeSeenOption } from '../model/state.js'
import { checkIsData, prepare, type TrainingData } from '../model/training-data.js'
import { UsageError } from '../support/errors.js'
import {
  flagOf,
  type Given,
  type OptionSpecs,
  refuseUnknownOptions,
  resolveOptions,
  seedOption,
} from '../support/options.js'
import { type TaskOptions, taskOf, taskOptionNames } from '../support/task.js'
import { warnIfRatings } from './checks.js'

/** The options of `train` that every algorithm takes. */
export const trainOptions = {
  coldStart: { ...coldStartOption, help: `${coldStartOption.help}; kept as the model's default` },
  includeSeen: includeSeenOption,
  checkpoint: {
    type: 'text',
    placeholder: 'DIR',
    help: 'save after each iteration, and resume from there',
  },
  loss: { type: 'boolean', default: false, help: 'measure the loss after each iteration' },
  seed: seedOption,
  ...newItemOptions,
} as const satisfies OptionSpecs

interface CommonTrainOptions extends Given<typeof trainOptions>, EventOptions, TaskOptions {
  /** A model whose vectors are the starting point. Its rank is the default. */
  init?: Recommender
  /** Titles and attributes for all output, and features for items that have no interactions. */
  items?: ItemTable
}

/** All that `train` takes: an algorithm, its own options, and the common ones. */
export type TrainOptions = ModelOptions & CommonTrainOptions

const COMMON_OPTION_NAMES = [
  ...Object.keys(trainOptions),
  ...eventOptionNames,
  'algorithm',
  'init',
  'items',
  ...taskOptionNames,
]

/** Fits a model: implicit-feedback ALS unless the options say otherwise. */
export function train(data: Interactions, options: TrainOptions = {}): Promise<Recommender> {
  // An async function would keep the rows alive until the end, beside all the vectors.
  return checkAndPrepare(data, options).then((prepared) => fitPrepared(prepared, options))
}

interface Prepared {
  readonly request: FitRequest
  readonly training: TrainingData
}

async function checkAndPrepare(data: Interactions, options: TrainOptions): Promise<Prepared> {
  const request = toFitRequest(options)
  const task = taskOf(options)
  checkIsData(data, 'training data')
  await checkMetadata(options, data.columns.itemIds, task)
  checkFitsInMemory(request, sizeOf(data), task)
  const isImplicitByDefault =
    request.settings.feedback === 'implicit' && Reflect.get(options, 'feedback') === undefined
  if (isImplicitByDefault) warnIfRatings(data, task)

  return { request, training: await prepare(data, preparationOf(request, data, options), task) }
}

async function fitPrepared(
  { request, training }: Prepared,
  options: TrainOptions,
): Promise<Recommender> {
  const { items } = options
  const task = taskOf(options)
  const newItemSettings = resolveOptions(newItemOptions, options)
  const catalogue = await catalogueFor(request.algorithm, items, newItemSettings, task)
  const model = await fitModel(training, { ...request, catalogue }, task)
  if (!items) return new Recommender(model)
  return new Recommender(await applyItemTable(model, items, newItemSettings, task))
}

/** Checks everything that can be checked without the data, and fills in the defaults. */
export function toFitRequest(options: TrainOptions): FitRequest {
  const algorithm = algorithmNameOf(options.algorithm)
  refuseUnsupported(options, algorithm)
  if (options.items !== undefined) checkIsItemTable(options.items)
  const { coldStart, includeSeen, checkpoint, loss } = resolveOptions(trainOptions, options)
  const init = options.init && modelOf(options.init)
  const rank = Reflect.get(options, 'rank') ?? init?.scorer.factors?.items.rank
  const settings = resolveSettings(algorithm, { ...options, rank })
  return { algorithm, settings, coldStart, includeSeen, checkpoint, init, measuresLoss: loss }
}

function refuseUnsupported(options: TrainOptions, name: AlgorithmName): void {
  const algorithm = algorithmNamed(name)
  refuseUnknownOptions(options, Object.keys(algorithm.options), name, COMMON_OPTION_NAMES)
  for (const ability of ['init', 'checkpoint'] as const) {
    if (options[ability] !== undefined && !algorithm.supports?.includes(ability)) {
      throw new UsageError(`${flagOf(ability)} is not an option of ${name}.`)
    }
  }
}
