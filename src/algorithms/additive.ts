import { FixedOrder } from '../compute/fixed-order.js'
import { doneJob } from '../compute/job.js'
import type { Shortlists } from '../compute/pair-scores.js'
import { withOffsets } from '../compute/ranked.js'
import { takeValues } from '../matrix/indexes.js'
import { rowOf, type SparseMatrix } from '../matrix/sparse.js'
import type { Scorer, Subjects } from './scorer.js'

/**
 * Scores that are a user's part plus an item's part, so that everyone gets the same order.
 * `foldIn` gives the part of someone new.
 */
export function additiveScorer(
  userParts: Float32Array,
  itemParts: Float32Array,
  foldIn: (history: SparseMatrix) => number,
): Scorer {
  const userOrder = new FixedOrder(userParts)
  const itemOrder = new FixedOrder(itemParts)

  function partsOf({ users, histories }: Subjects): Float32Array {
    return Float32Array.from(users, (user, at) =>
      user < 0 ? foldIn(rowOf(histories, at)) : userParts[user],
    )
  }

  return {
    itemsFor(subjects) {
      const ranking = itemOrder.ranking(subjects.users.length)
      return withOffsets(ranking, partsOf(subjects))
    },
    scoresFor(subjects, candidates) {
      const zeros = new Float32Array(candidates.indexes.length)
      return doneJob(addParts(zeros, candidates, { users: partsOf(subjects), items: itemParts }))
    },
    usersFor(items) {
      const ranking = userOrder.ranking(items.length)
      return withOffsets(ranking, takeValues(itemParts, items))
    },
    score: (user, item) => userParts[user] + itemParts[item],
    scoresWithoutHistory: true,
    explain(subject, item) {
      const [userPart] = partsOf(subject)
      return { baseline: userPart + itemParts[item], contributions: new Float64Array(0) }
    },
  }
}

/** Adds each subject's part and each item's part, where there are any, to `scores`. */
export function addParts(
  scores: Float32Array,
  { offsets, indexes }: Shortlists,
  { users, items }: { users?: Float32Array; items?: Float32Array },
): Float32Array {
  if (!users && !items) return scores
  for (let query = 0; query + 1 < offsets.length; query++) {
    const own = users ? users[query] : 0
    for (let row = offsets[query]; row < offsets[query + 1]; row++) {
      scores[row] += own + (items ? items[indexes[row]] : 0)
    }
  }
  return scores
}
