// A caller's rows may have any finite time, which still orders them. Only some times are dates.
import { UndertoneError } from '../support/errors.js'
import { TIME_RANGE } from './limits.js'

/** Refuses a time that is to be shown or written as a date, and can be none. */
export function checkIsDate(time: number): void {
  if (Math.abs(time) <= TIME_RANGE) return
  throw new UndertoneError(
    `The time ${time} is beyond any date. Give times as milliseconds since 1970.`,
  )
}

/** A time in ISO 8601, in UTC. */
export function isoTime(time: number): string {
  checkIsDate(time)
  return new Date(time).toISOString()
}
