import { MS_PER_SECOND } from '../support/durations.js'
import type { Steps } from '../support/pauses.js'
import { type Clock, clockSteps, DAY, fromLogTime } from './clock.js'
import type { Interactions } from './interactions.js'
import { rowSlices } from './steps.js'

const MOST_PERIODS = 80
const MINUTE = 60 * MS_PER_SECOND
const HOUR = 60 * MINUTE
const WEEK = 7 * DAY

/** The lengths that a period of the calendar may have. Beyond the last, its multiples. */
const CALENDAR_PERIODS = [
  MS_PER_SECOND,
  MINUTE,
  10 * MINUTE,
  HOUR,
  6 * HOUR,
  DAY,
  WEEK,
  4 * WEEK,
  13 * WEEK,
  52 * WEEK,
]

/** Periods of equal length that cover a log. Times are milliseconds since 1970, or steps. */
export interface Periods {
  readonly isCalendar: boolean
  /** When the first one begins. */
  readonly start: number
  readonly length: number
  readonly count: number
}

/** The rows of one or several parts of a log, period by period. */
export interface OverTime<Part extends string = string> extends Periods {
  /** Times that stray far from the rest count towards the first or the last period. */
  readonly rows: Record<Part, number[]>
}

/** Counts the rows of each of the `parts` that make up `whole`. Undefined without times. */
export function* overTimeSteps<Part extends string>(
  whole: Interactions,
  parts: Readonly<Record<Part, Interactions>>,
): Steps<OverTime<Part> | undefined> {
  const clock = yield* clockSteps(whole.columns)
  if (!clock) return undefined
  const periods = periodsOf(clock)
  const rows = {} as Record<Part, number[]>
  for (const name in parts) rows[name] = yield* countRows(parts[name], periods, clock)
  return { ...periods, rows }
}

function periodsOf(clock: Clock): Periods {
  const { isCalendar, now, span, unit } = clock
  const first = fromLogTime(clock, Math.round(now - span * unit))
  const last = fromLogTime(clock, now)
  const length = lengthToCover(last - first, isCalendar ? CALENDAR_PERIODS : [1])
  // Days begin at midnight, and longer periods on the first day that has a row.
  const grid = isCalendar ? Math.min(length, DAY) : 1
  const start = grid * Math.floor(first / grid)
  return { isCalendar, start, length, count: Math.floor((last - start) / length) + 1 }
}

function lengthToCover(span: number, usualLengths: readonly number[]): number {
  const least = span / MOST_PERIODS
  const longest = usualLengths[usualLengths.length - 1]
  return usualLengths.find((length) => length >= least) ?? longest * Math.ceil(least / longest)
}

function* countRows(
  part: Interactions,
  { start, length, count }: Periods,
  clock: Clock,
): Steps<number[]> {
  const { times = new Float64Array() } = part.columns
  const rows = new Uint32Array(count)
  yield* rowSlices(times.length, (first, end) => {
    for (let row = first; row < end; row++) {
      const period = Math.floor((fromLogTime(clock, times[row]) - start) / length)
      rows[Math.max(0, Math.min(count - 1, period))]++
    }
  })
  return Array.from(rows)
}

/** The earliest and the latest of some times. */
export function timeRange(times: Float64Array): { first: number; last: number } {
  let first = Infinity
  let last = -Infinity
  for (let row = 0; row < times.length; row++) {
    if (times[row] < first) first = times[row]
    if (times[row] > last) last = times[row]
  }
  return { first, last }
}
