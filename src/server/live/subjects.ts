// A user with events that the model does not hold is ranked as someone new would be, whose history
// is the saved one together with those events. So this works alike for every algorithm.
import type { Subjects } from '../../algorithms/scorer.js'
import { type EventLog, hadSteps } from '../../data/event-log.js'
import type { EventKind } from '../../data/events.js'
import { SparseBuilder } from '../../matrix/builder.js'
import { offsetsOf } from '../../matrix/indexes.js'
import type { SparseMatrix } from '../../matrix/sparse.js'
import type { OpenModel } from '../../model/state.js'
import { type Subject, toSubjects } from '../../model/subjects.js'
import type { Steps } from '../../support/pauses.js'
import { type LiveRow, liveRows, valuesAfter } from './rows.js'
import type { Served } from './served.js'

/** For each subject, their live rows. */
type Additions = readonly (readonly LiveRow[])[]

/** `toSubjects`, with each user's live events. Those of items that the model lacks do nothing. */
export function* liveSubjects(served: Served, wanted: readonly Subject[]): Steps<Subjects> {
  const { model } = served
  const saved = toSubjects(model, wanted)
  const additions: LiveRow[][] = []
  for (const [at, subject] of wanted.entries()) {
    const events = typeof subject === 'string' ? served.eventsOf(subject) : []
    const rows = events.length > 0 ? yield* liveRows(model, saved.users[at], events) : []
    additions.push(rows.filter(({ item }) => item >= 0))
  }
  if (additions.every((rows) => rows.length === 0)) return saved

  const users = saved.users.map((user, at) => (additions[at].length > 0 ? -1 : user))
  const histories = mergedHistories(model, saved, additions)
  yield
  const log = saved.log && mergedLog(saved.log(), additions)
  const had = (yield* hadSteps(histories, log)) ?? histories
  return { users, histories, had, log: log && (() => log) }
}

function mergedHistories(model: OpenModel, saved: Subjects, additions: Additions): SparseMatrix {
  const { offsets, indexes, values, columns } = saved.histories
  const builder = new SparseBuilder()
  for (const [at, rows] of additions.entries()) {
    const changed = [...valuesAfter(model, saved.users[at], rows).values()]
    const end = offsets[at + 1]
    let next = offsets[at]
    const keepSavedBefore = (item: number): void => {
      for (; next < end && indexes[next] < item; next++) builder.add(indexes[next], values[next])
    }
    for (const { item, value } of changed.sort((a, b) => a.item - b.item)) {
      keepSavedBefore(item)
      if (next < end && indexes[next] === item) next++
      builder.add(item, value)
    }
    keepSavedBefore(Infinity)
    builder.endRow()
  }
  return builder.finish(columns)
}

/** Each subject's rows in the order of their times. Among equal ones, the saved come first. */
function mergedLog(saved: EventLog, additions: Additions): EventLog {
  const offsets = offsetsOf(
    additions.map((rows, at) => saved.offsets[at + 1] - saved.offsets[at] + rows.length),
  )
  const size = offsets[additions.length]
  const items = new Int32Array(size)
  const values = new Float32Array(size)
  const times = saved.times && new Float64Array(size)
  const events = saved.events && new Uint8Array(size)
  const kinds = saved.kinds && [...saved.kinds]
  let place = 0

  function copySaved(from: number): void {
    items[place] = saved.items[from]
    values[place] = saved.values ? saved.values[from] : 1
    if (times && saved.times) times[place] = saved.times[from]
    if (events && saved.events) events[place] = saved.events[from]
    place++
  }

  function addLive({ item, value, time, kind }: LiveRow): void {
    items[place] = item
    values[place] = value
    if (times) times[place] = time
    if (events && kinds) events[place] = placeAmong(kinds, kind)
    place++
  }

  for (const [at, rows] of additions.entries()) {
    const end = saved.offsets[at + 1]
    let next = saved.offsets[at]
    for (const row of rows) {
      while (next < end && (saved.times?.[next] ?? row.time) <= row.time) copySaved(next++)
      addLive(row)
    }
    while (next < end) copySaved(next++)
  }
  return { offsets, items, values, times, clock: saved.clock, events, kinds }
}

/** Any kind that counts the same will do for ranking. Adds this one if there is none. */
function placeAmong(kinds: EventKind[], kind: EventKind): number {
  const place = kinds.findIndex(
    ({ weight, isTarget }) => weight === kind.weight && isTarget === kind.isTarget,
  )
  return place >= 0 ? place : kinds.push(kind) - 1
}
