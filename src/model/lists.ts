import { trustOf } from '../algorithms/evidence.js'
import type { Side, Subjects } from '../algorithms/scorer.js'
import { subjectsAt } from '../algorithms/subjects.js'
import { combinedRanking } from '../compute/combined-ranking.js'
import type { Job } from '../compute/job.js'
import type { RankedLists, Ranking } from '../compute/ranked.js'
import { sparseRanking } from '../compute/top-k.js'
import { indexesWhere } from '../matrix/indexes.js'
import { takeRows } from '../matrix/reshape.js'
import { oneEach, patternOf, rowLength, type SparsePattern } from '../matrix/sparse.js'
import { likesNothing } from './likes.js'
import { filterFor, type ListRequest } from './list-request.js'
import { listsUnderRules } from './rules/ranking.js'
import type { ColdStart, OpenModel } from './state.js'

/** Whether the model knows nothing about a subject. */
export function isUnknown({ users, histories }: Subjects, at = 0): boolean {
  return users[at] < 0 && rowLength(histories, at) === 0
}

/** Lists of items, with a flag for each subject that the model had nothing to go by for. */
export interface ItemLists extends RankedLists {
  readonly unknown: Uint8Array
}

/** Whether a subject can have no personal list: they are unknown, or like nothing. */
export function needsFallback(model: OpenModel, subjects: Subjects, at = 0): boolean {
  return isUnknown(subjects, at) || likesNothing(model, subjects, at)
}

/**
 * Items for each subject, under the request's filter and rules. Unknown subjects get the fallback
 * or none, as `coldStart` says. `further` has a row for each, to leave out more.
 */
export function itemLists(
  model: OpenModel,
  subjects: Subjects,
  request: ListRequest,
  further?: SparsePattern,
): Job<ItemLists> {
  const unknown = new Uint8Array(subjects.users.length)
  for (let at = 0; at < unknown.length; at++) {
    unknown[at] = Number(needsFallback(model, subjects, at))
  }

  function rankingOf(places?: Int32Array): Ranking {
    const own = places ? subjectsAt(subjects, places) : subjects
    const flags = places ? Uint8Array.from(places, (place) => unknown[place]) : unknown
    if (!flags.includes(1)) return model.scorer.itemsFor(own)
    return mixedRanking(model, own, flags, request.coldStart)
  }

  const filter = filterFor(request, subjects.had, further)
  const job = listsUnderRules(model, request, { filter, rankingOf })
  const flagged = ({ k, indexes, scores, lengths }: RankedLists): ItemLists => ({
    k,
    indexes,
    scores,
    lengths,
    unknown,
  })
  return {
    now: () => flagged(job.now()),
    inBackground: async (run) => flagged(await job.inBackground(run)),
  }
}

function mixedRanking(
  model: OpenModel,
  subjects: Subjects,
  unknown: Uint8Array,
  coldStart: ColdStart,
): Ranking {
  const known = indexesWhere(unknown, (flag) => flag === 0)
  const parts = [{ rows: known, ranking: model.scorer.itemsFor(subjectsAt(subjects, known)) }]
  if (coldStart === 'popular') {
    const rows = indexesWhere(unknown, (flag) => flag === 1)
    parts.push({ rows, ranking: model.fallback.ranking(rows.length) })
  }
  return combinedRanking(unknown.length, parts)
}

/** Users for each item. An unknown item (−1) gets none. */
export function userRanking(model: OpenModel, items: Int32Array): Ranking {
  // A model that has forgotten every user has nobody to rank.
  if (model.userIds.size === 0) return combinedRanking(items.length, [])
  const rows = indexesWhere(items, (item) => item >= 0)
  const ranking = model.scorer.usersFor(rows.map((at) => items[at]))
  return combinedRanking(items.length, [{ rows, ranking }])
}

/** The one list of the users or items that are most like the given one, itself left out. */
export function similarLists(
  model: OpenModel,
  side: Side,
  index: number,
  request: ListRequest,
): Job<RankedLists> {
  const candidates = side === 'users' ? model.userIds : model.itemIds
  const itself = oneEach(Int32Array.of(index), candidates.size)
  const filter = filterFor({ ...request, includeSeen: false }, itself)
  const ownSet = (): SparsePattern => takeRows(model.liked()[side], Int32Array.of(index))
  const ranking = model.scorer.similar?.(side, index) ?? overlapRanking(model, side, ownSet())
  return listsUnderRules(model, request, { filter, rankingOf: () => ranking })
}

/**
 * For a model with no notion of likeness: |A ∩ B| / √(|A|·|B|), over two sets of likes, shrunk
 * where the candidate's set is small. `own` is the one set that the others are compared with.
 */
export function overlapRanking(model: OpenModel, side: Side, own: SparsePattern): Ranking {
  const sets = model.liked()[side]
  const setsByMember = model.liked()[side === 'users' ? 'items' : 'users']
  const scales = new Float32Array(sets.rows).map((_, other) => {
    const size = rowLength(sets, other)
    return trustOf(size) / Math.sqrt(Math.max(1, size * own.indexes.length))
  })
  return sparseRanking(model.kernels, patternOf(own), patternOf(setsByMember), scales)
}
