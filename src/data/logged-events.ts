// Rows that came from an event log keep their numbers in it, so that no event is counted twice.
import type { Steps } from '../support/pauses.js'
import type { HeldEvents } from './held-events.js'
import { rowSlices } from './steps.js'

/** The rows that came from one log. Rows of plain files are in none, and cost nothing here. */
export interface LoggedRows {
  /** The id of the log. */
  readonly log: string
  /** Ascending. */
  readonly rows: Int32Array
  /** For each of those rows, its number in the log. */
  readonly numbers: Float64Array
}

/** What remains when only the rows `kept`, which ascend, are taken. */
export function* selectLogged(
  logged: readonly LoggedRows[],
  kept: Int32Array,
): Steps<LoggedRows[]> {
  const remaining: LoggedRows[] = []
  for (const own of logged) {
    const rows = new Int32Array(own.rows.length)
    const numbers = new Float64Array(own.rows.length)
    let count = 0
    let place = 0
    yield* rowSlices(own.rows.length, (start, end) => {
      for (let at = start; at < end; at++) {
        while (place < kept.length && kept[place] < own.rows[at]) place++
        if (kept[place] !== own.rows[at]) continue
        rows[count] = place
        numbers[count++] = own.numbers[at]
      }
    })
    if (count === 0) continue
    remaining.push({ log: own.log, rows: rows.slice(0, count), numbers: numbers.slice(0, count) })
  }
  return remaining
}

/** The logged rows of two sets, of which the second starts at row `secondStart`. */
export function joinLogged(
  first: readonly LoggedRows[] = [],
  second: readonly LoggedRows[] = [],
  secondStart: number,
): LoggedRows[] | undefined {
  const byLog = new Map(first.map((own) => [own.log, own]))
  for (const later of second) {
    const { log } = later
    const earlier = byLog.get(log)
    const start = earlier?.rows.length ?? 0
    const rows = new Int32Array(start + later.rows.length)
    const numbers = new Float64Array(rows.length)
    rows.set(earlier?.rows ?? [])
    for (let at = 0; at < later.rows.length; at++) rows[start + at] = secondStart + later.rows[at]
    numbers.set(earlier?.numbers ?? [])
    numbers.set(later.numbers, start)
    byLog.set(log, { log, rows, numbers })
  }
  return byLog.size > 0 ? [...byLog.values()] : undefined
}

/** A flag for each of `size` rows: whether its event is held. Undefined if none is. */
export function* markHeld(
  logged: readonly LoggedRows[],
  held: HeldEvents,
  size: number,
): Steps<Uint8Array | undefined> {
  let flags: Uint8Array | undefined
  for (const { log, rows, numbers } of logged) {
    yield* rowSlices(rows.length, (start, end) => {
      for (let at = start; at < end; at++) {
        if (!held.has(log, numbers[at])) continue
        flags ??= new Uint8Array(size)
        flags[rows[at]] = 1
      }
    })
  }
  return flags
}
