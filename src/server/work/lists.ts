import { setImmediate } from 'node:timers/promises'
import { indexesOf } from '../../data/given-ids.js'
import { rowLength } from '../../matrix/sparse.js'
import {
  type ListRequest,
  type RecommendOptions,
  toListRequest,
  withAllowed,
} from '../../model/list-request.js'
import { type ItemLists, itemLists } from '../../model/lists.js'
import { itemResults, type Recommendation } from '../../model/results.js'
import type { OpenModel } from '../../model/state.js'
import type { Subject } from '../../model/subjects.js'
import { runWithPauses, type Steps, slices } from '../../support/pauses.js'
import type { TaskOptions } from '../../support/task.js'
import type { Served } from '../live/served.js'
import { liveSubjects } from '../live/subjects.js'
import { ENTRIES_PER_STEP, inOwnTurns, listSteps } from './pace.js'

/** The options of a list, as a request gives them. */
export interface Listing extends Omit<RecommendOptions, 'allow' | 'deny'> {
  readonly allow?: readonly string[]
  readonly deny?: readonly string[]
}

/** Enough users to fill a matrix product. */
export const LARGEST_GROUP = 96
/** Preparing a group takes time for each place of its lists, and for each row of its histories. */
const MOST_ENTRIES_PER_GROUP = 20_000
/** Placing a user who has live events may take a solve, which costs about as much as this many. */
const ENTRIES_PER_FOLD_IN = 1000
/** Up to this many ids, the filters of a request are looked up at once. */
const MOST_IDS_AT_ONCE = 2000

/** `toListRequest`, for filters of any length. */
export async function requestOf(
  model: OpenModel,
  candidates: OpenModel['itemIds'],
  listing: Listing,
): Promise<ListRequest> {
  const { allow, deny = [], ...others } = listing
  const idCount = (allow?.length ?? 0) + deny.length
  if (idCount <= MOST_IDS_AT_ONCE) return toListRequest(model, candidates, listing)
  const allowed = await inOwnTurns(openCandidates(candidates, listing))
  return withAllowed(toListRequest(model, candidates, others), allowed)
}

function* openCandidates(
  candidates: OpenModel['itemIds'],
  { allow, deny = [] }: Listing,
): Steps<Int32Array> {
  const isOpen = new Uint8Array(candidates.size).fill(Number(allow === undefined))
  function mark(ids: readonly string[], { open }: { open: boolean }): Steps<void> {
    const markSome = (start: number, end: number): void => {
      for (const at of indexesOf(candidates, ids.slice(start, end), 'id')) isOpen[at] = Number(open)
    }
    return slices(ids.length, markSome, ENTRIES_PER_STEP)
  }
  yield* mark(allow ?? [], { open: true })
  yield* mark(deny, { open: false })

  const indexes = new Int32Array(isOpen.length)
  let count = 0
  yield* slices(isOpen.length, (start, end) => {
    for (let at = start; at < end; at++) {
      if (isOpen[at]) indexes[count++] = at
    }
  })
  return indexes.subarray(0, count)
}

function costOf(served: Served, subject: Subject): number {
  if (typeof subject !== 'string') return 0
  const liveCount = served.eventsOf(subject).length
  const liveCost = liveCount > 0 ? liveCount + ENTRIES_PER_FOLD_IN : 0
  return liveCost + countRows(served.model, subject)
}

function countRows({ userIds, history, log }: OpenModel, id: string): number {
  const user = userIds.indexOf(id)
  if (user < 0) return 0
  return log ? log.offsets[user + 1] - log.offsets[user] : rowLength(history, user)
}

/** Consecutive subjects that are ranked together. */
function* groupsOf(
  served: Served,
  subjects: readonly Subject[],
  { k }: ListRequest,
): Generator<Subject[]> {
  let group: Subject[] = []
  let entries = 0
  for (const subject of subjects) {
    group.push(subject)
    entries += k + costOf(served, subject)
    if (group.length < LARGEST_GROUP && entries < MOST_ENTRIES_PER_GROUP) continue
    yield group
    group = []
    entries = 0
  }
  if (group.length > 0) yield group
}

function* nameLists(
  model: OpenModel,
  lists: ItemLists,
  { attributes }: ListRequest,
): Steps<Recommendation[][]> {
  const named: Recommendation[][] = []
  for (const query of lists.unknown.keys()) {
    const naming = { isFallback: lists.unknown[query] === 1, attributes }
    named.push(yield* listSteps(lists, query, (part) => itemResults(model, part, naming)))
  }
  return named
}

/** What `recommend` gives for each subject, with the users' live events. */
export async function listsFor(
  served: Served,
  wanted: readonly Subject[],
  request: ListRequest,
  task: TaskOptions,
): Promise<Recommendation[][]> {
  const { model } = served
  const named: Recommendation[][] = []
  for (const group of groupsOf(served, wanted, request)) {
    // A ranking that needs no other thread would not let the event loop turn by itself.
    if (named.length > 0) await setImmediate()
    const subjects = await runWithPauses(liveSubjects(served, group), task)
    const lists = await itemLists(model, subjects, request).inBackground(task)
    named.push(...(await runWithPauses(nameLists(model, lists, request), task)))
  }
  return named
}
