// What is accepted here is kept, and read by every later training. So what would spoil that is
// refused, with the whole of its batch.
import { DAY } from '../../data/clock.js'
import { MOST_EVENT_KINDS, UNNAMED_KIND } from '../../data/event-column.js'
import { LIMITS } from '../../data/limits.js'
import type { LoggedEvent } from '../../events/event.js'
import type { OpenModel } from '../../model/state.js'
import { MS_PER_SECOND } from '../../support/durations.js'
import { UndertoneError, UsageError } from '../../support/errors.js'
import { parseIsoDate } from '../../support/iso-date.js'
import { formatCount, quoted } from '../../support/text.js'

/** An event as a request gives it. */
export interface GivenEvent extends Pick<LoggedEvent, 'user' | 'item'> {
  readonly value?: number | null
  readonly event?: string | null
  readonly time?: number | string | null
  readonly id?: string | null
}

/** As milliseconds this is in 1973, and as seconds in the year 5138. */
const SMALLEST_MILLISECONDS = 1e11
/** A sender's clock, or its idea of its zone, may be off by this much. */
const MOST_AHEAD_MS = DAY

/** Throws for a model that could not tell what a user had before their first event. */
export function checkTakesEvents({ history, userIds }: OpenModel): void {
  if (history.indexes.length > 0 || userIds.size === 0) return
  throw new UndertoneError(
    'This model was imported without its training data, so it cannot take events. ' +
      'Import it again with --data.',
  )
}

/** Throws unless text can be the id of a user or an item. `name` is what the message calls it. */
export function checkId(id: string, name: string): void {
  if (!id.isWellFormed()) throw new UsageError(`${name} is not valid Unicode text.`)
  if (Buffer.byteLength(id) <= LIMITS.idBytes) return
  throw new UsageError(`${name} is longer than the limit of ${formatCount(LIMITS.idBytes)} bytes.`)
}

/** Milliseconds since 1970, from a date or from seconds or milliseconds. */
export function momentOf(time: number | string, name: string): number {
  const moment = typeof time === 'string' ? parseIsoDate(time)?.getTime() : inMilliseconds(time)
  if (moment === undefined || !(moment >= SMALLEST_MILLISECONDS)) {
    throw new UsageError(
      `${name} must be a date such as 2024-01-15T09:30:00Z, or seconds or milliseconds ` +
        'since 1970, and later than March 1973.',
    )
  }
  if (moment <= Date.now() + MOST_AHEAD_MS) return moment
  throw new UsageError(`${name} is more than a day in the future.`)
}

function inMilliseconds(time: number): number {
  return time < SMALLEST_MILLISECONDS ? time * MS_PER_SECOND : time
}

/** The events as they are to be logged. Throws, naming the first that is unfit. */
export function toLoggedEvents(given: readonly GivenEvent[], model: OpenModel): LoggedEvent[] {
  const now = Date.now()
  return given.map(({ user, item, time, event, id, ...others }, at) => {
    const value = others.value ?? undefined
    const nameOf = (field: string): string =>
      given.length === 1 ? field : `${field} of event ${at} (from 0)`
    checkId(user, nameOf('user'))
    checkId(item, nameOf('item'))
    if (event) checkId(event, nameOf('event'))
    if (value === undefined && model.predictsRatings) {
      throw new UsageError(`${nameOf('value')} is missing, and this model predicts ratings.`)
    }
    const moment = momentOf(time ?? now, nameOf('time'))
    // A kind is trimmed in a file too.
    return {
      user,
      item,
      time: moment,
      value,
      event: event?.trim() || undefined,
      id: id ?? undefined,
    }
  })
}

/**
 * Adds the kinds of these events to those that are `logged`. Throws if no model could tell so many
 * apart.
 */
export function admitKinds(
  events: readonly LoggedEvent[],
  logged: Set<string>,
  { log }: OpenModel,
): void {
  const added = new Set(events.flatMap(({ event }) => (!event || logged.has(event) ? [] : [event])))
  if (added.size === 0) return
  const all = new Set([...logged, ...(log?.kinds ?? []).map(({ name }) => name)])
  all.delete(UNNAMED_KIND)
  for (const kind of added) {
    if (all.has(kind) || all.add(kind).size <= MOST_EVENT_KINDS) continue
    throw new UsageError(
      `The event ${quoted(kind)} would pass the limit of ${MOST_EVENT_KINDS} kinds of event. ` +
        'A kind is a word such as view or purchase.',
    )
  }
  for (const kind of added) logged.add(kind)
}
