import { allIndexes } from '../matrix/indexes.js'
import { UndertoneError } from '../support/errors.js'
import { shortFloat32 } from '../support/float32.js'
import { runAtOnce, type Steps } from '../support/pauses.js'
import { type EventColumn, encodeEvents, joinEvents } from './event-column.js'
import { HeldEvents } from './held-events.js'
import { IdIndex } from './id-index.js'
import { joinLogged, type LoggedRows, markHeld, selectLogged } from './logged-events.js'
import { gather, rowSlices } from './steps.js'
import { dropUnusedIds } from './unused-ids.js'

/** One play, click or rating. A whole-number id stands for its decimal text. */
export interface InteractionRow {
  readonly user: string | number | bigint
  readonly item: string | number | bigint
  /** 1 unless given. */
  readonly value?: number
  /** A date, or milliseconds since 1970. */
  readonly time?: number | Date
  /** The kind of event, such as `view` or `purchase`. */
  readonly event?: string
}

/** One slot per row, in the order of the source. Every id occurs in at least one row. */
export interface InteractionColumns extends EventColumn {
  readonly userIds: IdIndex
  readonly itemIds: IdIndex
  readonly users: Int32Array
  readonly items: Int32Array
  /** Absent where each row counts 1. */
  readonly values?: Float32Array
  /** Milliseconds since 1970. */
  readonly times?: Float64Array
  /** How many further rows were summed into these before they arrived. */
  readonly mergedRows?: number
  /** Which rows came from event logs. No event is there twice. */
  readonly logged?: readonly LoggedRows[]
  /** The logged events that came without a value. They count 1, but are no ratings. */
  readonly unvalued?: HeldEvents
}

/**
 * Rows of who did what, held as typed arrays. Repeated pairs are kept: how they merge depends on
 * the model.
 */
export class Interactions {
  /** @internal */
  readonly columns: InteractionColumns

  /** @internal */
  constructor(columns: InteractionColumns) {
    this.columns = columns
  }

  /** From one object for each row. Either every row has a time, or none has. */
  static from(rows: Iterable<InteractionRow>): Interactions {
    const users: string[] = []
    const items: string[] = []
    const values: number[] = []
    const times: number[] = []
    const events: (string | undefined)[] = []
    let hasValues = false
    for (const row of rows) {
      const place = users.length + 1
      users.push(idText(row.user, 'user', place))
      items.push(idText(row.item, 'item', place))
      values.push(checkedValue(row.value, place))
      hasValues ||= row.value !== undefined
      // Null is no time either, though as a number it would be 1970.
      if (row.time !== undefined && row.time !== null) times.push(Number(row.time))
      checkTimes(times, place)
      events.push(checkedEvent(row.event, place))
    }
    const userIds = IdIndex.from(users)
    const itemIds = IdIndex.from(items)
    return new Interactions({
      userIds,
      itemIds,
      users: Int32Array.from(users, (id) => userIds.indexOf(id)),
      items: Int32Array.from(items, (id) => itemIds.indexOf(id)),
      values: hasValues ? Float32Array.from(values) : undefined,
      times: times.length > 0 ? Float64Array.from(times) : undefined,
      ...encodeEvents(events),
    })
  }

  /** The number of rows. */
  get size(): number {
    return this.columns.users.length
  }

  /** The number of distinct users. */
  get userCount(): number {
    return this.columns.userIds.size
  }

  /** The number of distinct items. */
  get itemCount(): number {
    return this.columns.itemIds.size
  }

  /** The rows in order, each as a new object. */
  *[Symbol.iterator](): IterableIterator<{
    user: string
    item: string
    value: number
    time?: number
    event?: string
  }> {
    const { userIds, itemIds, users, items, values, times, events, eventNames } = this.columns
    for (let row = 0; row < users.length; row++) {
      const user = userIds.at(users[row])
      const item = itemIds.at(items[row])
      const value = values ? shortFloat32(values[row]) : 1
      const own = times ? { user, item, value, time: times[row] } : { user, item, value }
      yield events && eventNames ? { ...own, event: eventNames[events[row]] } : own
    }
  }

  /**
   * @internal The same rows as events of one log, where they have these distinct numbers.
   * `unvalued` flags the rows that came without a value.
   */
  fromLog(log: string, numbers: Float64Array, flags: { unvalued?: Uint8Array } = {}): Interactions {
    if (this.size === 0) return this
    const logged = [{ log, rows: allIndexes(this.size), numbers }]
    const bare = numbers.filter((_, row) => flags.unvalued?.[row])
    const unvalued = bare.length > 0 ? HeldEvents.of([{ log, numbers: bare }]) : undefined
    return new Interactions({ ...this.columns, logged, unvalued })
  }

  /** @internal The rows that are not among these events. */
  *withoutEvents(held: HeldEvents): Steps<Interactions> {
    const isHeld = yield* markHeld(this.columns.logged ?? [], held, this.size)
    return isHeld ? yield* this.selectSteps((row) => isHeld[row] === 0) : this
  }

  /** @internal The rows for which `keep` is true, in order, with only the ids that remain. */
  select(keep: (row: number) => boolean): Interactions {
    return runAtOnce(this.selectSteps(keep))
  }

  /** @internal `select`, as steps. */
  *selectSteps(keep: (row: number) => boolean): Steps<Interactions> {
    const { userIds, itemIds, users, items, values, times, events, eventNames } = this.columns
    const { logged, unvalued } = this.columns
    const rows = yield* rowsWhere(this.size, keep)
    const count = rows.length
    const keptUsers = yield* gather(users, rows, new Int32Array(count))
    const keptItems = yield* gather(items, rows, new Int32Array(count))
    return new Interactions({
      userIds: yield* dropUnusedIds(userIds, keptUsers),
      itemIds: yield* dropUnusedIds(itemIds, keptItems),
      users: keptUsers,
      items: keptItems,
      values: values && (yield* gather(values, rows, new Float32Array(count))),
      times: times && (yield* gather(times, rows, new Float64Array(count))),
      events: events && (yield* gather(events, rows, new Uint8Array(count))),
      eventNames,
      logged: logged && (yield* selectLogged(logged, rows)),
      unvalued,
    })
  }

  /**
   * @internal These rows, then `other`'s, less any logged events that are here already.
   * Times survive only if both have them.
   */
  concat(other: Interactions): Interactions {
    return runAtOnce(this.concatSteps(other))
  }

  /** @internal `concat`, as steps. */
  *concatSteps(other: Interactions): Steps<Interactions> {
    const first = this.columns
    const fresh = other.columns.logged
      ? yield* other.withoutEvents(HeldEvents.of(first.logged))
      : other
    const second = fresh.columns
    const size = this.size + fresh.size
    const userIds = first.userIds.union(second.userIds)
    yield
    const itemIds = first.itemIds.union(second.itemIds)
    yield
    const users = new Int32Array(size)
    const items = new Int32Array(size)
    const values = first.values || second.values ? new Float32Array(size).fill(1) : undefined
    const times = first.times && second.times ? new Float64Array(size) : undefined
    let start = 0
    for (const part of [first, second]) {
      yield* gather(part.userIds.indexesIn(userIds), part.users, users.subarray(start))
      yield* gather(part.itemIds.indexesIn(itemIds), part.items, items.subarray(start))
      if (part.values) values?.set(part.values, start)
      if (part.times) times?.set(part.times, start)
      start += part.users.length
    }
    yield
    return new Interactions({
      userIds,
      itemIds,
      users,
      items,
      values,
      times,
      ...joinEvents([first, second]),
      logged: joinLogged(first.logged, second.logged, this.size),
      unvalued: first.unvalued?.union(second.unvalued ?? HeldEvents.NONE) ?? second.unvalued,
    })
  }
}

// `place` is the number of a row, from 1, for messages.

function idText(id: unknown, role: string, place: number): string {
  if (typeof id === 'string' && id !== '') return id
  if (typeof id === 'bigint' || Number.isSafeInteger(id)) return String(id)
  throw new UndertoneError(
    `Row ${place}: the ${role} id must be text that is not empty, or an exact whole number.`,
  )
}

function checkedValue(value: unknown, place: number): number {
  if (value === undefined) return 1
  if (typeof value === 'number' && Number.isFinite(Math.fround(value))) return value
  throw new UndertoneError(`Row ${place}: the value ${String(value)} is not a finite number.`)
}

function checkedEvent(event: unknown, place: number): string | undefined {
  if (event === undefined || typeof event === 'string') return event
  throw new UndertoneError(`Row ${place}: the event must be text.`)
}

/** `times` holds those of the rows up to `place` that had one. */
function checkTimes(times: readonly number[], place: number): void {
  if (times.length === 0) return
  if (times.length === place && Number.isFinite(times[place - 1])) return
  throw new UndertoneError(`Row ${place}: give every row a valid time, or none.`)
}

function* rowsWhere(size: number, keep: (row: number) => boolean): Steps<Int32Array> {
  const rows = new Int32Array(size)
  let count = 0
  yield* rowSlices(size, (start, end) => {
    for (let row = start; row < end; row++) {
      if (keep(row)) rows[count++] = row
    }
  })
  return rows.subarray(0, count)
}
