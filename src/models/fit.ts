import { loadKernels } from '../compute/load.js'
import type { IdIndex } from '../data/id-index.js'
import { TextList } from '../data/text-list.js'
import type { OptionValues } from '../support/options.js'
import { columnCounts, reindex, type SparseMatrix } from '../support/sparse.js'
import { type TaskOptions, warn } from '../support/task.js'
import { shortFloat32 } from '../support/text.js'
import type { Earlier } from './algorithm.js'
import { type AlgorithmName, algorithmNamed } from './registry.js'
import { type ColdStart, type ModelState, type OpenModel, openModel } from './state.js'
import type { TrainingData } from './training-data.js'

export interface FitRequest {
  readonly algorithm: AlgorithmName
  readonly settings: OptionValues
  readonly coldStart?: ColdStart
  readonly init?: OpenModel
  readonly checkpoint?: string
  readonly measuresLoss?: boolean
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
