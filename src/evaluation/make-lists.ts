import type { Subjects } from '../algorithms/scorer.js'
import { knownSubjects } from '../algorithms/subjects.js'
import { orderByScore } from '../compute/fixed-order.js'
import { type Job, stagedRanking } from '../compute/job.js'
import {
  createLists,
  type Filter,
  flagsOf,
  listOf,
  type RankedLists,
  type Ranking,
} from '../compute/ranked.js'
import { takeValues } from '../matrix/indexes.js'
import { reindex } from '../matrix/reshape.js'
import { findEntry, rowIndexes, type SparseMatrix } from '../matrix/sparse.js'
import { inBatches } from '../model/batches.js'
import { filterFor, toListRequest } from '../model/list-request.js'
import { itemLists, needsFallback } from '../model/lists.js'
import { predictPairs } from '../model/predictions.js'
import { listsUnderRules } from '../model/rules/ranking.js'
import type { OpenModel } from '../model/state.js'
import type { TrainingData } from '../model/training-data.js'
import { inSlices, type Steps } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import type { HeldOut } from './held-out.js'
import type { EvaluateSettings } from './options.js'

/** A model, what it is judged on, and how. */
export interface Examination {
  readonly model: OpenModel
  readonly heldOut: HeldOut
  readonly settings: EvaluateSettings
  /** Further pairs to leave out of the lists. */
  readonly exclude?: TrainingData
}

/** The lists of the test users in `rows`, as long as the largest cut-off, a batch at a time. */
export function makeLists(
  { model, heldOut, settings, exclude }: Examination,
  rows: Int32Array,
  task: TaskOptions,
): AsyncGenerator<{ start: number; lists: RankedLists }> {
  const { ks, candidates, includeSeen, coldStart, rules } = settings
  const k = ks[ks.length - 1]
  const request = toListRequest(model, model.itemIds, { ...rules, k, includeSeen, coldStart })
  const exclusionsOf = exclude && alignExclusions(exclude, model, heldOut)

  function listsOf(batch: Int32Array): Job<RankedLists> {
    const subjectsOf = (testRows: Int32Array): Subjects =>
      knownSubjects(
        model,
        testRows.map((row) => heldOut.users[row]),
      )
    const subjects = subjectsOf(batch)
    const excluded = exclusionsOf?.(batch)
    if (candidates === 'all') return itemLists(model, subjects, request, excluded)

    function rankingOf(places?: Int32Array): Ranking {
      const own = places?.map((place) => batch[place]) ?? batch
      return stagedRanking((filter) => rankOwnItems(model, heldOut, own, subjectsOf(own), filter))
    }
    const filter = filterFor(request, subjects.had, excluded)
    return listsUnderRules(model, request, { filter, rankingOf })
  }

  const rankBatch = async (start: number, end: number): Promise<{ lists: RankedLists }> => ({
    lists: await listsOf(rows.subarray(start, end)).inBackground(task),
  })
  return inBatches(rows.length, request.k, task, 'evaluating', rankBatch)
}

/** The result gives the excluded items of some test users, under the model's indexes. */
function alignExclusions(
  exclude: TrainingData,
  model: OpenModel,
  heldOut: HeldOut,
): (testRows: Int32Array) => SparseMatrix {
  const ownRows = heldOut.data.userIds.indexesIn(exclude.userIds)
  const modelItems = exclude.itemIds.indexesIn(model.itemIds)
  return (testRows) => {
    const rows = testRows.map((row) => ownRows[row])
    return reindex(exclude.history, rows, modelItems, model.itemIds.size)
  }
}

/** `--candidates test`: each user's list holds only their own test items. */
function* rankOwnItems(
  model: OpenModel,
  heldOut: HeldOut,
  rows: Int32Array,
  subjects: Subjects,
  { k, excluded, allowed }: Filter,
): Steps<RankedLists> {
  const lists = createLists(rows.length, k)
  const isAllowed = allowed && flagsOf(allowed, model.itemIds.size)
  for (const [query, row] of rows.entries()) {
    const user = subjects.users[query]
    const items = rowIndexes(heldOut.data.history, row)
      .map((item) => heldOut.items[item])
      .filter(
        (item) => item >= 0 && isAllowed?.[item] !== 0 && findEntry(excluded, query, item) < 0,
      )
    const scores = needsFallback(model, subjects, query)
      ? takeValues(model.fallbackScores, items)
      : yield* predictPairs(model, { users: items.map(() => user), items })
    const order = orderByScore(scores).subarray(0, k)
    const list = order.map((at) => items[at])
    lists.indexes.set(list, query * k)
    lists.scores.set(takeValues(scores, order), query * k)
    lists.lengths[query] = list.length
  }
  return lists
}

/** Measuring the diversity of one list takes up to half a millisecond. */
const LISTS_PER_SLICE = 32

/** Visits the lists of a batch in order, with pauses for the event loop. */
export function forEachList(
  lists: RankedLists,
  task: TaskOptions,
  visit: (list: Int32Array, query: number) => void,
): Promise<void> {
  const visitLists = (start: number, end: number): void => {
    for (let query = start; query < end; query++) visit(listOf(lists, query), query)
  }
  return inSlices(lists.lengths.length, task, visitLists, LISTS_PER_SLICE)
}
