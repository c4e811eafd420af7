import type { Steps } from '../support/pauses.js'
import type { IdIndex } from './id-index.js'
import { gather, rowSlices } from './steps.js'

/** The ids that `indexes` refers to. Renumbers `indexes` in place to match. */
export function* dropUnusedIds(ids: IdIndex, indexes: Int32Array): Steps<IdIndex> {
  const used = new Uint8Array(ids.size)
  yield* rowSlices(indexes.length, (start, end) => {
    for (let row = start; row < end; row++) used[indexes[row]] = 1
  })
  if (!used.includes(0)) return ids
  const renumbered = new Int32Array(ids.size)
  let next = 0
  for (let index = 0; index < ids.size; index++) {
    if (used[index]) renumbered[index] = next++
  }
  yield* gather(renumbered, indexes, indexes)
  return ids.select(used)
}
