import { filterEntries, placesByKey } from '../matrix/reshape.js'
import { findEntry, ROW_SLICE, type SparseMatrix } from '../matrix/sparse.js'
import { type Steps, slices } from '../support/pauses.js'
import { type Clock, clockSteps } from './clock.js'
import type { EventKind } from './events.js'
import type { InteractionColumns } from './interactions.js'
import { eachUser, gather } from './steps.js'

/**
 * Each user's rows, oldest first, with their repeats. Rows with equal times, or with none, keep the
 * order in which they were read. A user's rows are at the places from `offsets[user]` on.
 */
export interface EventLog {
  readonly offsets: Uint32Array
  readonly items: Int32Array
  /** As they were read. Absent where each row counts 1. */
  readonly values?: Float32Array
  readonly times?: Float64Array
  /** Present with the times. */
  readonly clock?: Clock
  /** For each place, an index into `kinds`. */
  readonly events?: Uint8Array
  readonly kinds?: readonly EventKind[]
}

type Columns = Pick<EventLog, 'items' | 'values' | 'times' | 'events'>

/** The log of some rows. `kinds` has an entry for each of their `eventNames`. */
export function* logSteps(
  columns: InteractionColumns,
  kinds?: readonly EventKind[],
): Steps<EventLog> {
  const { users, times } = columns
  const { offsets, indexes } = yield* placesByKey(users, columns.userIds.size)
  const order = new Uint32Array(indexes.buffer)
  if (times) {
    yield* eachUser(offsets, (user) => {
      sortByTime(order.subarray(offsets[user], offsets[user + 1]), times)
    })
  }
  const ordered = yield* gatherColumns({ ...columns, events: kinds && columns.events }, order)
  // Read off the ordered rows, since it samples them and must not depend on the file's order.
  const clock =
    times && (yield* clockSteps({ ...columns, ...ordered, users: usersOfPlaces({ offsets }) }))
  return { offsets, ...ordered, clock, kinds }
}

function sortByTime(rows: Uint32Array, times: Float64Array): void {
  for (let at = 1; at < rows.length; at++) {
    if (times[rows[at]] >= times[rows[at - 1]]) continue
    rows.sort((a, b) => times[a] - times[b] || a - b)
    return
  }
}

function* gatherColumns(from: Columns, places: Uint32Array): Steps<Columns> {
  const { length } = places
  return {
    items: yield* gather(from.items, places, new Int32Array(length)),
    values: from.values && (yield* gather(from.values, places, new Float32Array(length))),
    times: from.times && (yield* gather(from.times, places, new Float64Array(length))),
    events: from.events && (yield* gather(from.events, places, new Uint8Array(length))),
  }
}

/** The histories of the given users, in that order. User −1 has none. */
export function* takeHistories(log: EventLog, users: Int32Array): Steps<EventLog> {
  const offsets = new Uint32Array(users.length + 1)
  for (let at = 0; at < users.length; at++) {
    const user = users[at]
    offsets[at + 1] = offsets[at] + (user < 0 ? 0 : log.offsets[user + 1] - log.offsets[user])
  }
  const places = new Uint32Array(offsets[users.length])
  for (let at = 0; at < users.length; at++) {
    const shift = log.offsets[users[at]] - offsets[at]
    for (let place = offsets[at]; place < offsets[at + 1]; place++) places[place] = place + shift
  }
  return { ...log, offsets, ...(yield* gatherColumns(log, places)) }
}

/** The places that pass a test. The log itself if all do. */
export function* filterLog(
  log: EventLog,
  keep: (place: number, user: number) => boolean,
): Steps<EventLog> {
  const offsets = new Uint32Array(log.offsets.length)
  const places = new Uint32Array(log.items.length)
  let count = 0
  const filterUsers = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      for (let place = log.offsets[user]; place < log.offsets[user + 1]; place++) {
        if (keep(place, user)) places[count++] = place
      }
      offsets[user + 1] = count
    }
  }
  yield* slices(offsets.length - 1, filterUsers, ROW_SLICE)
  if (count === places.length) return log
  return { ...log, offsets, ...(yield* gatherColumns(log, places.subarray(0, count))) }
}

/** The weight of the kind of event at a place. */
export function eventWeightAt({ events, kinds }: EventLog, place: number): number {
  return events && kinds ? kinds[events[place]].weight : 1
}

/** What the row at a place adds to its pair: its value times the weight of its event. */
export function weightAt(log: EventLog, place: number): number {
  return (log.values ? log.values[place] : 1) * eventWeightAt(log, place)
}

/** For each place, its user. */
export function usersOfPlaces({ offsets }: Pick<EventLog, 'offsets'>): Int32Array {
  const users = new Int32Array(offsets[offsets.length - 1])
  for (let user = 0; user + 1 < offsets.length; user++) {
    users.fill(user, offsets[user], offsets[user + 1])
  }
  return users
}

/** The pairs of `history` that have a target event in its log. Undefined if all events are such. */
export function* hadSteps(
  history: SparseMatrix,
  log: EventLog | undefined,
): Steps<SparseMatrix | undefined> {
  const { events, kinds } = log ?? {}
  if (!log || !events || !kinds || kinds.every(({ isTarget }) => isTarget)) return undefined
  const values = new Float32Array(history.values.length)
  yield* eachUser(log.offsets, (user) => {
    for (let place = log.offsets[user]; place < log.offsets[user + 1]; place++) {
      if (kinds[events[place]].isTarget) values[findEntry(history, user, log.items[place])] = 1
    }
  })
  return filterEntries({ ...history, values }, (value) => value > 0)
}

/** The same log under other indexes, as `reindex` moves a matrix. Every item must have a target. */
export function* reindexLog(
  log: EventLog,
  userSources: Int32Array,
  itemTargets: Int32Array,
): Steps<EventLog> {
  const taken = yield* takeHistories(log, userSources)
  const { items } = taken
  yield* slices(items.length, (start, end) => {
    for (let place = start; place < end; place++) items[place] = itemTargets[items[place]]
  })
  return taken
}
