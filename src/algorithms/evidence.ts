import { columnCounts, rowLength, type SparsePattern } from '../matrix/sparse.js'
import type { Side } from './scorer.js'

/** From this many pairs on, a similarity is taken as it is. */
const FULL_EVIDENCE = 10

/**
 * What the similarity of each user or item is multiplied by: √(pairs / 10), and at most 1.
 * An item with one user lies just where that user does, and so looks like all that they had.
 */
export function trustIn(history: SparsePattern, side: Side): Float32Array {
  const trust = new Float32Array(side === 'users' ? history.rows : history.columns)
  // A model that was imported without its data cannot tell.
  if (history.indexes.length === 0) return trust.fill(1)
  const counts = side === 'items' ? columnCounts(history) : undefined
  return trust.map((_, at) => trustOf(counts ? counts[at] : rowLength(history, at)))
}

/** The same for one count. An item that is placed by its features counts as having one pair. */
export function trustOf(pairs: number): number {
  return Math.min(1, Math.sqrt(Math.max(1, pairs) / FULL_EVIDENCE))
}
