import { orderByScore } from '../../compute/fixed-order.js'
import type { Shortlists } from '../../compute/pair-scores.js'
import type { RankedLists } from '../../compute/ranked.js'
import { offsetsOf } from '../../matrix/indexes.js'

/** Shortlists from an array for each query. */
export function toShortlists(lists: readonly ArrayLike<number>[]): Shortlists {
  const offsets = offsetsOf(lists.map((list) => list.length))
  const indexes = new Int32Array(offsets[lists.length])
  for (const [query, list] of lists.entries()) indexes.set(list, offsets[query])
  return { offsets, indexes }
}

/** Candidates with their scores. */
export interface Scored extends Shortlists {
  readonly scores: Float32Array
}

/** Whether an item may stand in a query's list. */
export type Passes = (query: number, item: number) => boolean

/** One query's scores by item. Where an item stands in several parts, the last one counts. */
export function passingScores(
  parts: readonly Scored[],
  query: number,
  passes: Passes,
): Map<number, number> {
  const byItem = new Map<number, number>()
  for (const { offsets, indexes, scores } of parts) {
    for (let row = offsets[query]; row < offsets[query + 1]; row++) {
      if (passes(query, indexes[row])) byItem.set(indexes[row], scores[row])
    }
  }
  return byItem
}

/** Fills one query's list with the best of some scores, and equal ones by index. */
export function writeBest(lists: RankedLists, query: number, byIndex: Map<number, number>): void {
  const indexes = new Int32Array([...byIndex.keys()]).sort()
  const scores = new Float32Array(indexes.length)
  for (let at = 0; at < indexes.length; at++) scores[at] = byIndex.get(indexes[at]) ?? 0
  const best = orderByScore(scores).subarray(0, lists.k)
  lists.lengths[query] = best.length
  for (let place = 0; place < best.length; place++) {
    lists.indexes[query * lists.k + place] = indexes[best[place]]
    lists.scores[query * lists.k + place] = scores[best[place]]
  }
}

/** A view of one query's items. */
export function shortlistOf({ offsets, indexes }: Shortlists, query: number): Int32Array {
  return indexes.subarray(offsets[query], offsets[query + 1])
}

/** The same shortlists, with those of the unflagged queries left empty. */
export function onlyFor(shortlists: Shortlists, isWanted: Uint8Array): Shortlists {
  return toShortlists(
    Array.from(isWanted, (wanted, query) => (wanted ? shortlistOf(shortlists, query) : [])),
  )
}
