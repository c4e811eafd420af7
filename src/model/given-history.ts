import { toLogTime } from '../data/clock.js'
import { UNNAMED_KIND } from '../data/event-column.js'
import type { EventLog } from '../data/event-log.js'
import { type EventKind, kindNamed } from '../data/events.js'
import { indexOfId, isObject, listed } from '../data/given-ids.js'
import { indexesBetween } from '../matrix/indexes.js'
import { UsageError } from '../support/errors.js'
import { parseIsoDate } from '../support/iso-date.js'
import { quoted } from '../support/text.js'
import type { OpenModel } from './state.js'

/** An item of a history: alone, or with what else is known of that row. */
export type HistoryEntry =
  | string
  | {
      readonly item: string
      /** Its count or rating. */
      readonly value?: number
      /** A date, as text too, or seconds or milliseconds since 1970, or the number of a step. */
      readonly time?: number | string | Date
      /** Its kind, such as `view`. Without one it counts as something that the user has. */
      readonly event?: string
    }

/** An entry in the model's terms. */
export interface HistoryRow {
  readonly item: number
  readonly value: number
  readonly time: number
  readonly kind: EventKind
}

const UNNAMED: EventKind = { name: UNNAMED_KIND, weight: 1, isTarget: true }

/** Its square still fits a 32-bit float, with room for a sum of many. */
export const LARGEST_VALUE = 1e15

/** An entry without a time comes this long after the one before it: a step, but no age. */
const MOMENT = 0.01

/** The rows of a history that a caller gave, oldest first, without items that the model lacks. */
export function givenRows(model: OpenModel, history: Iterable<HistoryEntry>): HistoryRow[] {
  const entries = listed(history, 'history').map((entry) =>
    isObject(entry) ? entry : { item: entry },
  )
  const items = entries.map(({ item }) => indexOfId(model.itemIds, item, 'item'))
  const times = entries.map(({ item, time }) =>
    time === undefined ? undefined : timeOf(model, item, time),
  )
  const firstTime = times.find((time) => time !== undefined)
  let latest =
    firstTime === undefined
      ? (model.log?.clock?.now ?? 0)
      : firstTime - MOMENT * (entries.length + 1)

  const rows = entries.map(({ item, value, event }, at): HistoryRow => {
    const kind = kindOf(model, event)
    const usual = kind === UNNAMED ? model.typicalValue : 1
    latest = times[at] ?? latest + MOMENT
    return { item: items[at], value: checkedValue(item, value, usual), time: latest, kind }
  })
  return rows.filter(({ item }) => item >= 0).sort((a, b) => a.time - b.time)
}

/** The rows of one user of a log, oldest first. User −1 has none. */
export function savedRows(log: EventLog, user: number): HistoryRow[] {
  if (user < 0) return []
  const { offsets, items, values, times, events, kinds } = log
  return Array.from(indexesBetween(offsets[user], offsets[user + 1]), (place) => ({
    item: items[place],
    value: values ? values[place] : 1,
    time: times ? times[place] : 0,
    kind: events && kinds ? kinds[events[place]] : UNNAMED,
  }))
}

function checkedValue(item: string, value: unknown, usual: number): number {
  if (value === undefined) return usual
  if (typeof value === 'number' && Math.abs(value) <= LARGEST_VALUE) return value
  throw valueOutOfRange(item)
}

/** The refusal of a value, or of the sum of an item's values. */
export function valueOutOfRange(item: string): UsageError {
  return new UsageError(
    `The value of ${quoted(item)} in the history must be a number from -1e15 to 1e15.`,
  )
}

function timeOf({ log }: OpenModel, item: string, time: unknown): number {
  if (typeof time === 'number' && Number.isFinite(time)) {
    return log?.clock ? toLogTime(log.clock, time) : time
  }
  const date = typeof time === 'string' ? parseIsoDate(time) : time
  if (date instanceof Date && Number.isFinite(date.getTime())) return date.getTime()
  throw new UsageError(
    `The time of ${quoted(item)} in the history must be a number, or a date such as ` +
      '2024-01-15T09:30:00Z.',
  )
}

/** A model that knows no kinds of event counts every row alike. */
function kindOf({ log }: OpenModel, event: unknown): EventKind {
  if (event === undefined) return UNNAMED
  if (typeof event !== 'string') throw new UsageError('An event in a history must be a string.')
  if (!log?.kinds) return UNNAMED
  const kind = kindNamed(log.kinds, event)
  if (kind) return kind
  const known = log.kinds.map(({ name }) => quoted(name)).join(', ')
  throw new UsageError(`The model knows no event ${quoted(event)}. It knows ${known}.`)
}
