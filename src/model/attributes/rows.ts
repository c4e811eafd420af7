import { IdIndex } from '../../data/id-index.js'
import type { Steps } from '../../support/pauses.js'
import type { ItemKey } from './changes.js'
import { type AttributeTable, keyOf } from './table.js'

type Layout = Pick<AttributeTable, 'itemIds' | 'otherIds'>

/** The rows of a new table, and how those of an earlier one and of an item table map to them. */
export interface Rows extends Layout {
  /** For each row, its row in the earlier table, or −1. */
  readonly sources: Int32Array
  /** For each id of the item table, its row. */
  readonly ofFresh: Int32Array
  /** The row of an item, given its key in the earlier table. */
  rowOf(key: ItemKey): number
}

/** A row for each of `itemIds`, and then for every other id that anything is known about. */
export function* layOutRows(
  earlier: AttributeTable | undefined,
  itemIds: IdIndex,
  freshIds: readonly string[],
): Steps<Rows> {
  const layout = { itemIds, otherIds: otherIdsOf(earlier, itemIds, freshIds) }
  yield
  const rowOfId = (item: string): number => Number(keyOf(layout, item))
  const ofFresh = Int32Array.from(freshIds, rowOfId)
  yield
  const earlierIds = earlier ? [earlier.itemIds, earlier.otherIds] : []
  const targets = earlierIds.flatMap((ids) => rowsIn(layout, ids))
  const sources = new Int32Array(itemIds.size + layout.otherIds.size).fill(-1)
  for (const [source, row] of targets.entries()) sources[row] = source
  const rowOf = (key: ItemKey): number => (typeof key === 'number' ? targets[key] : rowOfId(key))
  return { ...layout, sources, ofFresh, rowOf }
}

function otherIdsOf(
  earlier: AttributeTable | undefined,
  itemIds: IdIndex,
  freshIds: readonly string[],
): IdIndex {
  const columns = earlier?.columns ?? []
  const changed = columns.flatMap(({ changes }) => Array.from(changes, ([key]) => key))
  const named = freshIds.concat(changed.filter((key) => typeof key === 'string'))
  const added = IdIndex.from(named.filter((id) => itemIds.indexOf(id) < 0))
  const all = earlier ? added.union(earlier.otherIds) : added
  return all.select(Uint8Array.from(all.indexesIn(itemIds), (item) => Number(item < 0)))
}

/** The row of each of some ids, all of which the layout has. */
function rowsIn({ itemIds, otherIds }: Layout, ids: IdIndex): number[] {
  const amongOthers = ids.indexesIn(otherIds)
  return Array.from(ids.indexesIn(itemIds), (item, at) =>
    item >= 0 ? item : itemIds.size + amongOthers[at],
  )
}
