// No option limits how many rows one user has.
import { orderByScore } from '../../compute/fixed-order.js'
import { fromLogTime } from '../../data/clock.js'
import { UNNAMED_KIND } from '../../data/event-column.js'
import { rowOf } from '../../matrix/sparse.js'
import { knownIndex } from '../../model/ids.js'
import {
  type NamedItem,
  namedItem,
  type TimelineEntry,
  timelineResults,
} from '../../model/results.js'
import type { OpenModel } from '../../model/state.js'
import { shortFloat32 } from '../../support/float32.js'
import type { Steps } from '../../support/pauses.js'
import { type LiveRow, liveRows, valuesAfter } from '../live/rows.js'
import type { Served } from '../live/served.js'
import { itemWithId } from './attributes.js'
import { entrySteps, inOwnTurns, mapSteps } from './pace.js'

type HeldItem = NamedItem & { value: number }

/** A user's index, or −1 for one who has nothing but live rows, and those rows. */
function* findUser(served: Served, id: string): Steps<{ user: number; rows: LiveRow[] }> {
  const { model } = served
  const events = served.eventsOf(id)
  const user = events.length > 0 ? model.userIds.indexOf(id) : knownIndex(model.userIds, id, 'user')
  return { user, rows: yield* liveRows(model, user, events) }
}

function* savedHistory(model: OpenModel, user: number): Steps<HeldItem[]> {
  if (user < 0) return []
  const { indexes, values } = rowOf(model.history, user)
  const order = orderByScore(values)
  const entryAt = (at: number): HeldItem => ({
    ...namedItem(model, indexes[at]),
    value: shortFloat32(values[at]),
  })
  return yield* entrySteps(order.length, (start, end) =>
    Array.from(order.subarray(start, end), entryAt),
  )
}

function* historySteps(served: Served, id: string): Steps<HeldItem[]> {
  const { model } = served
  const { user, rows } = yield* findUser(served, id)
  const saved = yield* savedHistory(model, user)
  if (rows.length === 0) return saved
  const changed = valuesAfter(model, user, rows)
  const live = yield* mapSteps(changed, ([itemId, { value }]) => ({
    ...itemWithId(model, itemId),
    value: shortFloat32(Math.fround(value)),
  }))
  const untouched = saved.filter(({ item }) => !changed.has(item))
  return untouched.concat(live).sort((a, b) => b.value - a.value)
}

/** What `Recommender.history` gives, with the user's live events. */
export function historyOf(served: Served, user: string): Promise<HeldItem[]> {
  return inOwnTurns(historySteps(served, user))
}

function* savedTimeline(model: OpenModel, user: number): Steps<TimelineEntry[]> {
  const { log } = model
  // This refuses a model without a log, in the library's words.
  if (!log) return timelineResults(model, user)
  if (user < 0) return []
  const first = log.offsets[user]
  return yield* entrySteps(log.offsets[user + 1] - first, (start, end) => {
    // A view of the log in which these rows are all that its only user has.
    const stretch = { ...log, offsets: Uint32Array.of(first + start, first + end) }
    return timelineResults({ ...model, log: stretch }, 0)
  })
}

function entryOf(model: OpenModel, { itemId, value, time, kind }: LiveRow): TimelineEntry {
  const clock = model.log?.clock
  return {
    ...itemWithId(model, itemId),
    value: shortFloat32(value),
    time: clock && fromLogTime(clock, time),
    event: kind.name === UNNAMED_KIND ? undefined : kind.name,
  }
}

function* timelineSteps(served: Served, id: string): Steps<TimelineEntry[]> {
  const { model } = served
  const { user, rows } = yield* findUser(served, id)
  const saved = yield* savedTimeline(model, user)
  if (rows.length === 0) return saved
  const live = yield* mapSteps(rows, (row) => entryOf(model, row))
  return saved.concat(live).sort((a, b) => (a.time ?? 0) - (b.time ?? 0))
}

/** What `Recommender.timeline` gives, with the user's live events. */
export function timelineOf(served: Served, user: string): Promise<TimelineEntry[]> {
  return inOwnTurns(timelineSteps(served, user))
}
