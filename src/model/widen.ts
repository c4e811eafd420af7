import type { Earlier } from '../algorithms/algorithm.js'
import { reindexHistories } from '../algorithms/histories.js'
import type { IdIndex } from '../data/id-index.js'
import { takeValues } from '../matrix/indexes.js'
import { columnCounts } from '../matrix/sparse.js'
import { runAtOnce } from '../support/pauses.js'
import { type Descriptions, describe } from './attributes/rebuild.js'
import type { ModelState, OpenModel } from './state.js'
import type { TrainingData } from './training-data.js'

/** A model as the forerunner of one with these ids. */
export function earlierOf(model: OpenModel, userIds: IdIndex, itemIds: IdIndex): Earlier {
  return {
    parameters: model.parameters,
    factors: model.scorer.factors,
    userSources: userIds.indexesIn(model.userIds),
    itemSources: itemIds.indexesIn(model.itemIds),
  }
}

/** The model's histories and what it holds for each item, under wider indexes. */
export function widen(
  model: ModelState,
  userIds: IdIndex,
  itemIds: IdIndex,
): TrainingData & Descriptions & Pick<ModelState, 'audience' | 'trend'> {
  const data = widenData(model, userIds, itemIds)
  return {
    ...data,
    audience: columnCounts(data.history),
    ...runAtOnce(describe(model, itemIds)),
    trend: model.trend && takeValues(model.trend, itemIds.indexesIn(model.itemIds)),
  }
}

/** Training data under wider indexes, with nothing for the ids that are added. */
export function widenData(data: TrainingData, userIds: IdIndex, itemIds: IdIndex): TrainingData {
  const userSources = userIds.indexesIn(data.userIds)
  const itemTargets = data.itemIds.indexesIn(itemIds)
  const histories = reindexHistories(data, userSources, itemTargets, itemIds.size)
  return { userIds, itemIds, ...histories, repeats: data.repeats, held: data.held }
}
