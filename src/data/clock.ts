import { MS_PER_SECOND } from '../support/durations.js'
import { runAtOnce, type Steps } from '../support/pauses.js'
import { mix32 } from '../support/random.js'
import type { InteractionColumns } from './interactions.js'
import { rowSlices } from './steps.js'

/** What the times of a log mean, as far as ages go. */
export interface Clock {
  /** False where the times are step or order numbers. */
  readonly isCalendar: boolean
  /** False where each user's steps start again, so that two users' times cannot be compared. */
  readonly isShared: boolean
  /** The length of a day, or of a step, on the scale of the times. Ages are counted in these. */
  readonly unit: number
  /** The time from which ages are counted. */
  readonly now: number
  /** The age of the oldest row. */
  readonly span: number
}

/** Milliseconds in a day. */
export const DAY = 86_400_000

/** March 1973. A log that ends before it counts steps, which a file's reader takes as seconds. */
const EARLIEST_DATE = 1e11
const REAL_DATES = { from: Date.parse('1901-01-01'), until: Date.parse('2200-01-01') }
/** The share of the times at either end that may be slips. */
const STRAY_SHARE = 0.001
const MOST_SAMPLED = 100_000

/** Reads the clock off some rows, if they have times. */
export function clockOf(columns: InteractionColumns): Clock | undefined {
  return runAtOnce(clockSteps(columns))
}

/** `clockOf`, as steps. */
export function* clockSteps({
  userIds,
  users,
  times,
}: InteractionColumns): Steps<Clock | undefined> {
  if (!times || times.length === 0) return undefined
  const { earliest, latest } = yield* rangeOf(times)
  const isCalendar = latest >= EARLIEST_DATE
  const unit = isCalendar ? DAY : yield* stepUnitOf(times)
  const isShared = isCalendar || (yield* startersOf(users, times, earliest)) <= userIds.size / 2
  return { isCalendar, isShared, unit, now: latest, span: (latest - earliest) / unit }
}

function* stepUnitOf(times: Float64Array): Steps<number> {
  let areSeconds = true
  yield* rowSlices(times.length, (start, end) => {
    areSeconds &&= times.subarray(start, end).every((time) => time % MS_PER_SECOND === 0)
  })
  return areSeconds ? MS_PER_SECOND : 1
}

/** Some of the times, ascending: enough for quantiles. */
export function sortedSample(times: Float64Array): Float64Array {
  const step = Math.ceil(times.length / MOST_SAMPLED)
  const stretches = new Float64Array(Math.floor(times.length / step))
  // At even distances, histories of one length would all give the same step.
  return stretches.map((_, at) => times[at * step + (mix32(at) % step)]).sort()
}

/** False for what exports write in place of a date that they lack: 1900, 1970 or 9999. */
function isRealDate(time: number): boolean {
  return time >= REAL_DATES.from && time < REAL_DATES.until && Math.abs(time) >= DAY
}

/**
 * The range of the times, without strays: such stand-ins among dates, and a few times that lie
 * further from the rest than the rest is wide.
 */
function* rangeOf(times: Float64Array): Steps<{ earliest: number; latest: number }> {
  yield
  const sample = sortedSample(times)
  yield
  const median = sample[Math.floor(sample.length / 2)]
  const areDates = median >= EARLIEST_DATE && isRealDate(median)
  const sorted = areDates ? sample.filter(isRealDate) : sample
  const strays = Math.floor(sorted.length * STRAY_SHARE)
  let earliest = sorted[strays]
  let latest = sorted[sorted.length - 1 - strays]
  const lowest = earliest - (latest - earliest)
  const highest = latest + (latest - earliest)
  yield* rowSlices(times.length, (start, end) => {
    for (let row = start; row < end; row++) {
      const time = times[row]
      if (areDates && !isRealDate(time)) continue
      if (time < earliest && time >= lowest) earliest = time
      if (time > latest && time <= highest) latest = time
    }
  })
  return { earliest, latest }
}

/** How many users begin at the very first time. */
function* startersOf(users: Int32Array, times: Float64Array, earliest: number): Steps<number> {
  const starters = new Set<number>()
  yield* rowSlices(users.length, (start, end) => {
    for (let row = start; row < end; row++) {
      if (times[row] <= earliest) starters.add(users[row])
    }
  })
  return starters.size
}

/** A time that someone gave for one entry of a history, on the scale of the log's own. */
export function toLogTime({ isCalendar, unit, now }: Clock, time: number): number {
  if (!isCalendar) return time * unit
  // Seconds or milliseconds: whichever puts it closer to the log.
  const fromSeconds = time * MS_PER_SECOND
  return Math.abs(fromSeconds - now) < Math.abs(time - now) ? fromSeconds : time
}

/** A time of the log as it is shown: milliseconds since 1970, or the number of the step. */
export function fromLogTime({ isCalendar, unit }: Clock, time: number): number {
  return isCalendar ? time : time / unit
}

/** When a row without a step happens, for a user whose latest row, if they have any, is then. */
export function nextStep(clock: Clock, latest: number | undefined): number {
  if (clock.isShared) return clock.now
  return latest === undefined ? clock.now - clock.span * clock.unit : latest + clock.unit
}

/** Of times in ascending order, the last before the latest `share` of them. At least the first. */
export function lastTimeBefore(sorted: Float64Array, share: number): number {
  const earlier = Math.max(1, Math.round(sorted.length * (1 - share)))
  return sorted[earlier - 1]
}
