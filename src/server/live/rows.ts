// An event means to a list just what it will mean to the model after an update.
import { nextStep } from '../../data/clock.js'
import { UNNAMED_KIND } from '../../data/event-column.js'
import type { EventLog } from '../../data/event-log.js'
import { type EventKind, extendKinds } from '../../data/events.js'
import type { NumberedEvent } from '../../events/event.js'
import { findIfKnown } from '../../matrix/sparse.js'
import type { HistoryRow } from '../../model/given-history.js'
import type { OpenModel } from '../../model/state.js'
import { type Steps, slices } from '../../support/pauses.js'
import { ENTRIES_PER_STEP } from '../work/pace.js'

/** An event in a model's terms. `item` is −1 for one that the model does not know. */
export interface LiveRow extends HistoryRow {
  readonly itemId: string
}

const PLAIN_KIND: EventKind = { name: UNNAMED_KIND, weight: 1, isTarget: true }

/** The events of one user, who is −1 if the model lacks them, as rows: oldest first. */
export function* liveRows(
  model: OpenModel,
  user: number,
  events: readonly NumberedEvent[],
): Steps<LiveRow[]> {
  const { itemIds, log, predictsRatings } = model
  const kindOf = kindFinder(log)
  const step = log && stepOfNewRows(log, user)
  const rows: LiveRow[] = []
  const addRows = (start: number, end: number): void => {
    for (const { item, value, time, event } of events.slice(start, end)) {
      if (predictsRatings && value === undefined) continue
      rows.push({
        item: itemIds.indexOf(item),
        itemId: item,
        value: Math.fround(value ?? 1),
        time: step ?? time,
        kind: kindOf(event ?? UNNAMED_KIND),
      })
    }
  }
  yield* slices(events.length, addRows, ENTRIES_PER_STEP)
  return rows.sort((a, b) => a.time - b.time)
}

/** A model that knows no kinds counts all alike. One that does weighs a new kind by its name. */
function kindFinder(log: EventLog | undefined): (name: string) => EventKind {
  const known = log?.kinds
  if (!known) return () => PLAIN_KIND
  const found = new Map<string, EventKind>()
  return (name) => {
    const kind = found.get(name) ?? extendKinds(known, [name])[0]
    found.set(name, kind)
    return kind
  }
}

/** Where a log has no dates: the time of all that a user does next. */
function stepOfNewRows({ offsets, times, clock }: EventLog, user: number): number | undefined {
  if (!times || !clock) return 0
  if (clock.isCalendar) return undefined
  return nextStep(clock, user < 0 ? undefined : times[offsets[user + 1] - 1])
}

/** By id, the new value of each item of the rows: counts add up, and the latest rating wins. */
export function valuesAfter(
  model: OpenModel,
  user: number,
  rows: readonly LiveRow[],
): Map<string, { item: number; value: number }> {
  const values = new Map<string, { item: number; value: number }>()
  const ratedAt = model.predictsRatings ? savedTimesAfter(model.log, user, rows[0]) : undefined
  for (const { item, itemId, value, time, kind } of rows) {
    if (ratedAt) {
      if (time >= (ratedAt.get(item) ?? time)) values.set(itemId, { item, value })
      continue
    }
    const before = values.get(itemId)?.value ?? savedValue(model, user, item)
    values.set(itemId, { item, value: before + Math.fround(value * kind.weight) })
  }
  return values
}

function savedValue({ history }: OpenModel, user: number, item: number): number {
  const entry = findIfKnown(history, user, item)
  return entry < 0 ? 0 : history.values[entry]
}

/** By item, the time of the user's latest saved row, if that is later than the `oldest` event. */
function savedTimesAfter(
  log: EventLog | undefined,
  user: number,
  oldest: LiveRow | undefined,
): Map<number, number> {
  const latest = new Map<number, number>()
  if (!log?.times || user < 0 || !oldest) return latest
  const { offsets, items, times } = log
  for (let place = offsets[user]; place < offsets[user + 1]; place++) {
    if (times[place] > oldest.time) latest.set(items[place], times[place])
  }
  return latest
}
