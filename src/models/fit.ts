import { loadKernels } from '../compute/load.js'
import type { IdIndex } from '../data/id-index.js'
import { Interactions } from '../data/interactions.js'
import { toMatrix } from '../data/matrix.js'
import { TextList } from '../data/text-list.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { checkMemory } from '../support/memory.js'
import type { OptionValues } from '../support/options.js'
import { columnCounts, filterEntries, indexesWhere, reindex, rowLength, type SparseMatrix } from '../support/sparse.js'
import { inform, type TaskOptions, warn } from '../support/task.js'
import { counted, formatBytes, shortFloat32 } from '../support/text.js'
import { type Earlier, repeatRuleOf } from './algorithm.js'
import { type AlgorithmName, algorithmNamed } from './registry.js'
import { type ColdStart, type ModelState, type OpenModel, openModel } from './state.js'

/** Interactions as a matrix, ready for any number of fits. */
export interface TrainingData {
  readonly userIds: IdIndex
  readonly itemIds: IdIndex
  readonly history: SparseMatrix
  readonly repeats: number
}

export interface FitRequest {
  readonly algorithm: AlgorithmName
  readonly settings: OptionValues
  readonly coldStart?: ColdStart
  readonly init?: OpenModel
  readonly checkpoint?: string
  readonly measuresLoss?: boolean
}

/** The rows as read, their matrix, and what the algorithm adds. */
export function memoryToTrain(
  { algorithm, settings }: FitRequest,
  size: { users: number; items: number; entries: number },
): number {
  const [runtime, ids] = [2e8, 50 * (size.users + size.items)]
  return (
    runtime +
    ids +
    20 * size.entries +
    Math.max(8 * size.entries, algorithmNamed(algorithm).memory?.(settings, size) ?? 0)
  )
}

export function checkFitsInMemory(
  request: FitRequest,
  size: { users: number; items: number; entries: number },
  task: TaskOptions,
): void {
  const { algorithm, settings } = request
  const work = `Training ${algorithm}${settings.rank ? ` at rank ${settings.rank}` : ''} on ${counted(size.users, 'user')} and ${counted(size.items, 'item')}`
  const own = algorithmNamed(algorithm).memory?.(settings, size) ?? 0
  checkMemory(memoryToTrain(request, size), work, settings.rank ? 'Lower --rank' : 'Take a sample')
  if (own > loadKernels(task).addressableBytes) {
    throw new UndertoneError(
      `${work} needs about ${formatBytes(own)}, more than the 4 GB that WebAssembly can address. Lower --rank, or install with a C++ compiler.`,
    )
  }
}

export function checkIsData(data: unknown, role: string): asserts data is Interactions {
  if (!(data instanceof Interactions))
    throw new UsageError(`The ${role} must come from readInteractions or Interactions.from.`)
  if (data.size === 0) throw new UndertoneError(`The ${role} has no rows.`)
}

export async function prepare(data: Interactions, predictsRatings: boolean, task: TaskOptions): Promise<TrainingData> {
  checkIsData(data, 'training data')
  if (predictsRatings && !data.columns.values)
    throw new UsageError('This model predicts ratings, but the data has no value column. Name it with --value-column.')
  task.onProgress?.({ stage: 'preparing', completed: 0 })
  const history = await toMatrix(data, repeatRuleOf(predictsRatings), task)
  const repeats = data.size - history.indexes.length
  if (repeats > 0)
    inform(
      task,
      `Merged ${counted(repeats, 'repeated row')}: ${predictsRatings ? 'the latest value of a pair counts' : 'the values of a pair are summed'}.`,
    )
  return { userIds: data.columns.userIds, itemIds: data.columns.itemIds, history, repeats }
}

export function earlierOf(model: OpenModel, userIds: IdIndex, itemIds: IdIndex): Earlier {
  return {
    parameters: model.parameters,
    factors: model.scorer.factors,
    userSources: userIds.indexesIn(model.userIds),
    itemSources: itemIds.indexesIn(model.itemIds),
  }
}

export async function fitModel(data: TrainingData, request: FitRequest, task: TaskOptions): Promise<OpenModel> {
  const { settings, init, checkpoint, measuresLoss = false } = request
  const { history, userIds, itemIds } = data
  const algorithm = algorithmNamed(request.algorithm)
  const kernels = loadKernels(task)
  const start = init && earlierOf(init, userIds, itemIds)
  if (start?.userSources.every((source) => source < 0))
    warn(task, 'The model given to --init shares no user with this data, so it gives no head start.')

  const {
    parameters,
    derived,
    losses = [],
  } = await algorithm.fit({ settings, history, kernels, task, start, checkpoint, measuresLoss })
  const state: ModelState = {
    ...data,
    algorithm: request.algorithm,
    options: { ...settings, ...derived },
    coldStart: request.coldStart ?? (settings.preset === 'spark' ? 'nan' : 'popular'),
    typicalValue: typicalValueOf(history, algorithm.predictsRatings(settings)),
    audience: columnCounts(history),
    losses,
    parameters,
  }
  return openModel(state, kernels, task)
}

/** An item that someone names without a value was played as much as is usual, or rated well. */
export function typicalValueOf({ values }: SparseMatrix, areRatings: boolean): number {
  const step = Math.ceil(values.length / 100_000)
  const some = new Float32Array(Math.floor(values.length / step) || 0).map((_, at) => values[at * step])
  const sorted = some.filter((value) => areRatings || value > 0).sort()
  return shortFloat32(sorted[Math.floor(sorted.length * (areRatings ? 0.9 : 0.5))] ?? 1)
}

/** The model's history and titles under wider indexes. */
export function widen(
  model: ModelState,
  userIds: IdIndex,
  itemIds: IdIndex,
): Pick<ModelState, 'userIds' | 'itemIds' | 'history' | 'audience' | 'titles'> {
  const history = reindex(
    model.history,
    userIds.indexesIn(model.userIds),
    model.itemIds.indexesIn(itemIds),
    itemIds.size,
  )
  const { titles } = model
  const widened =
    titles &&
    TextList.of(Array.from(itemIds.indexesIn(model.itemIds), (source) => (source < 0 ? '' : titles.at(source))))
  return { userIds, itemIds, history, audience: columnCounts(history), titles: widened }
}

/** The pairs that pass a test, with only the ids that remain. */
export function selectPairs(data: TrainingData, keep: (user: number, item: number) => boolean): TrainingData {
  const kept = filterEntries(data.history, (_, user, item) => keep(user, item))
  const hasUser = new Uint8Array(kept.rows).map((_, user) => Number(rowLength(kept, user) > 0))
  const [userIds, itemIds] = [
    data.userIds.select(hasUser),
    data.itemIds.select(Uint8Array.from(columnCounts(kept), (count) => Number(count > 0))),
  ]
  return {
    userIds,
    itemIds,
    history: reindex(kept, indexesWhere(hasUser, Boolean), data.itemIds.indexesIn(itemIds), itemIds.size),
    repeats: 0,
  }
}
