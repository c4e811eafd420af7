import { DAY } from '../../../../data/clock.js'
import { TIME_RANGE } from '../../../../data/limits.js'
import { MS_PER_SECOND } from '../../../../support/durations.js'
import { MINUTES_PER_HOUR, SECONDS_PER_MINUTE } from '../../../times.js'

/** A whole number in plain digits. */
const INTEGER = /^-?\d+$/
/** Past 15 digits, a spreadsheet has already rounded a number. */
const EXACT_BELOW = 1e15

/** The day that a workbook counts from. Excel's takes 1900 for a leap year, hence the 30th. */
export const DAY_ZERO = { usual: Date.UTC(1899, 11, 30), from1904: Date.UTC(1904, 0, 1) }

/** The ranges of built-in formats that show dates or times, in Western and Asian locales. */
const DATE_FORMAT_IDS = [
  { first: 14, last: 22 },
  { first: 27, last: 36 },
  { first: 45, last: 47 },
  { first: 50, last: 58 },
  { first: 71, last: 81 },
]

/** What a format shows as it is: quoted text, escaped characters, colours and locales. */
const LITERAL = /"[^"]*"?|[\\_*].|\[[^\]]*\]?/g
/** The decimals of seconds, as in ss.000. */
const SECOND_DECIMALS = /s[.,]0+/gi
/** A letter for a part of a date or a time. */
const DATE_LETTER = /[ymdhs]/i
/** A place for a digit of a number. */
const DIGIT_PLACE = /[0#?]/

const MIDNIGHT = 'T00:00:00.000Z'
const FRACTION_DIGITS = 3
/** From 00 to 59. */
const TWO_DIGITS = Array.from({ length: MINUTES_PER_HOUR }, (_, at) => String(at).padStart(2, '0'))

let lastDay = { number: Number.NaN, text: '' }

/** Whether a number format shows a date. Only a workbook's own formats have a `code`. */
export function isDateFormat(id: number, code: string | undefined): boolean {
  if (code === undefined) {
    return DATE_FORMAT_IDS.some(({ first, last }) => id >= first && id <= last)
  }
  const [forPositives] = code.replace(LITERAL, '').replace(SECOND_DECIMALS, 's').split(';')
  return DATE_LETTER.test(forPositives) && !DIGIT_PLACE.test(forPositives)
}

/** Whole numbers lose any ".0" or exponent, as on screen. */
export function numberText(stored: string): string {
  if (INTEGER.test(stored)) return stored
  const number = Number(stored)
  return Math.abs(number) < EXACT_BELOW ? String(number) : stored
}

/** A count of days as an ISO date. What is no such count stays as it is. */
export function dateText(stored: string, dayZero: number): string {
  const time = dayZero + Math.round(Number(stored) * DAY)
  if (!(Math.abs(time) < TIME_RANGE)) return stored
  const day = Math.floor(time / DAY)
  // `toISOString` is slow, and neighbouring rows mostly share their day.
  if (day !== lastDay.number) {
    lastDay = { number: day, text: new Date(day * DAY).toISOString().slice(0, -MIDNIGHT.length) }
  }
  return lastDay.text + clockText(time - day * DAY)
}

function clockText(milliseconds: number): string {
  if (milliseconds === 0) return MIDNIGHT
  const seconds = Math.floor(milliseconds / MS_PER_SECOND)
  const minutes = Math.floor(seconds / SECONDS_PER_MINUTE)
  const hour = TWO_DIGITS[Math.floor(minutes / MINUTES_PER_HOUR)]
  const minute = TWO_DIGITS[minutes % MINUTES_PER_HOUR]
  const second = TWO_DIGITS[seconds % SECONDS_PER_MINUTE]
  const fraction = String(milliseconds % MS_PER_SECOND).padStart(FRACTION_DIGITS, '0')
  return `T${hour}:${minute}:${second}.${fraction}Z`
}
