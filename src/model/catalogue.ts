import { MAPPING_RIDGE } from '../algorithms/composition.js'
import type { IdIndex } from '../data/id-index.js'
import { takeRows } from '../matrix/reshape.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import type { NewItemsRecord } from './state.js'
import type { TrainingData } from './training-data.js'
import { widenData } from './widen.js'

/** The items that have features, for an algorithm that learns from them. */
export interface Catalogue {
  readonly ids: IdIndex
  /** A row for each id. */
  readonly features: SparseMatrix
  /** Whether those that nobody has had yet can be recommended. */
  readonly addsItems: boolean
}

/** The data with the catalogue's new items, and the features of all of its items. */
export function withCatalogue(
  known: TrainingData,
  catalogue: Catalogue | undefined,
): { data: TrainingData; itemFeatures?: SparseMatrix } {
  if (!catalogue) return { data: known }
  const itemIds = catalogue.addsItems ? known.itemIds.union(catalogue.ids) : known.itemIds
  const data = itemIds.size > known.itemIds.size ? widenData(known, known.userIds, itemIds) : known
  return { data, itemFeatures: takeRows(catalogue.features, itemIds.indexesIn(catalogue.ids)) }
}

/** The record of the items that came from a catalogue. A ranker gives them their scale. */
export function newItemsOf(audience: Uint32Array): NewItemsRecord | undefined {
  const count = countUnplayed(audience)
  return count > 0 ? { count, method: 'ridge', reg: MAPPING_RIDGE, scale: 1 } : undefined
}

/** How many items no user has had. */
export function countUnplayed(audience: Uint32Array): number {
  return audience.filter((users) => users === 0).length
}
