import { DAY as DAY_LENGTH } from '../data/clock.js'
import { TIME_RANGE } from '../data/limits.js'
import { MS_PER_SECOND } from '../support/durations.js'
import { quoted } from '../support/text.js'
import { words } from '../support/words.js'
import { type AmbiguousCell, type CellPlace, OtherReadings } from './ambiguity.js'
import { LONGEST_NUMBER } from './numbers.js'
import { type TimeNumbers, timeOfNumber, withPlainDigits } from './time-numbers.js'
import { fromLocalTime } from './zones.js'

/** Whether the day or the month comes first in a date such as 01/02/2024. */
export type DateOrder = 'dmy' | 'mdy'

/** The digits of a time of day, as they were written. */
interface Clock {
  readonly hour?: string
  readonly minute?: string
  readonly second?: string
  /** "am" or "pm". */
  readonly half?: string
}

const HOURS_PER_HALF_DAY = 12
/** For the parts of a time of day. */
export const MINUTES_PER_HOUR = 60
/** Likewise. */
export const SECONDS_PER_MINUTE = 60
/** A minute with a leap second has this many. */
const MOST_SECONDS = 61
const FULL_YEAR_DIGITS = 4
const SHORT_YEAR_DIGITS = 2
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const FIRST_SHORT_YEAR_OF_1900S = 69

/** Three numbers with the same separator twice: 2024-02-13, 13.02.2024 or 2/13/24. */
const DAY = /(\d{4}|\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{1,2})/
/** What may follow a day: an hour, then perhaps minutes, seconds, am or pm, and a zone. */
const CLOCK =
  /[ ,T]+(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]m\b|$))\s*([ap]m\b)?\s*(.*)/
/** A whole cell of a day in digits, with or without a clock. */
const NUMERIC_DATE = new RegExp(`^${DAY.source}(?:${CLOCK.source})?$`, 'i')
/** A number with no marks but a decimal point. */
const PLAIN_NUMBER = /^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$/i
/** An English month, short or in full. */
const MONTH_NAME = new RegExp(
  `(?<![a-z])(${words(`
    jan(uary)? feb(ruary)? mar(ch)? apr(il)? may june? july? aug(ust)? sep(t|tember)? oct(ober)?
    nov(ember)? dec(ember)?`).join('|')})(?![a-z])`,
  'i',
)
/** The other words that such a date may have: a weekday, am or pm, and a zone. */
const DATE_WORD = /^((mon|tue|wed|thu|fri|sat|sun)[a-z]*|[ap]m|utc?|gmt|[ecmp][sd]t|[tz])$/i
/** What a date can do without: the "th" of 13th, the word "at", and a remark in brackets. */
const FILLING = /(?<=\d)(st|nd|rd|th)\b|\bat\b|\([^()]*\)/gi
/** A run of letters. */
const LETTERS = /\p{L}+/gu
/** Two numbers, the second of two digits or more, such as a day and a year. */
const TWO_NUMBERS = /\d+\D+\d\d/
/** A time zone: a name such as GMT or PST, a final Z, or an offset such as +01:00. */
const ZONE = /\b(UTC?|GMT|[ECMP][SD]T)\b|\dZ$|:\d\d\s*[-+]\d\d:?\d\d\b/i

/**
 * Reads one column's times, as UTC unless they say otherwise. 01/02/2024 waits for another date to
 * show the order.
 */
export class TimeReader {
  readonly #givenOrder: DateOrder | undefined
  readonly #numbers: TimeNumbers
  readonly #seenOrders = new Set<DateOrder>()
  readonly #asMonthFirst = new OtherReadings()

  constructor(givenOrder: DateOrder | undefined, numbers: TimeNumbers = 'epoch') {
    this.#givenOrder = givenOrder
    this.#numbers = numbers
  }

  /** Milliseconds since 1970, or NaN. `settle` may still correct a result that has a `place`. */
  read(cell: string, place?: CellPlace): number {
    const trimmed = cell.trim()
    if (trimmed.length > LONGEST_NUMBER) return Number.NaN
    const text = withPlainDigits(trimmed)
    const time = PLAIN_NUMBER.test(text)
      ? timeOfNumber(Number(text), this.#numbers)
      : this.#readDate(text, place)
    return Math.abs(time) < TIME_RANGE ? time : Number.NaN
  }

  #readDate(text: string, place: CellPlace | undefined): number {
    const parts = NUMERIC_DATE.exec(text)
    if (!parts) return timeWithMonthName(text)
    const [, left, separator, middle, right, hour, minute, second, half, zone = ''] = parts
    const clock = timeOfDay({ hour, minute, second, half })
    const timeOn = (year: string, month: string, day: string): number =>
      fromLocalTime(startOfDay(year, month, day) + clock, zone)
    if (left.length === FULL_YEAR_DIGITS) return timeOn(left, middle, right)

    const dayFirst = timeOn(right, middle, left)
    const monthFirst = timeOn(right, left, middle)
    // Nobody who writes a date with points puts the month first.
    const order = this.#givenOrder ?? (separator === '.' ? 'dmy' : undefined)
    if (order) return order === 'dmy' ? dayFirst : monthFirst
    if (Object.is(dayFirst, monthFirst)) return dayFirst
    if (Number.isNaN(dayFirst)) {
      this.#seenOrders.add('mdy')
      return monthFirst
    }
    if (Number.isNaN(monthFirst)) this.#seenOrders.add('dmy')
    else this.#asMonthFirst.add(text, place, monthFirst)
    return dayFirst
  }

  /** Keeps `settle` away from the slot of the last cell, whose row was left out after all. */
  forget(slot: number): void {
    this.#asMonthFirst.forget(slot)
  }

  /** Corrects dates that had the month first. Returns an example if the column does not tell. */
  settle(times: Float64Array): AmbiguousCell | undefined {
    if (this.order === 'mdy') this.#asMonthFirst.applyTo(times)
    return this.ambiguous
  }

  /** One of the cells read so far whose meaning is still open, if there is any. */
  get ambiguous(): AmbiguousCell | undefined {
    return this.order ? undefined : this.#asMonthFirst.example
  }

  /** The order of the column, as far as the cells read so far show it. */
  get order(): DateOrder | undefined {
    const seen = [...this.#seenOrders]
    return this.#givenOrder ?? (seen.length === 1 ? seen[0] : undefined)
  }
}

/** Whether text is a date in either order, and not a mere number. */
export function isDate(text: string): boolean {
  const isMereNumber = PLAIN_NUMBER.test(withPlainDigits(text))
  return !isMereNumber && !Number.isNaN(new TimeReader(undefined).read(text))
}

/** The sentence for a date that its column does not settle. */
export function ambiguousDate(text: string): string {
  return (
    `${quoted(text)} could have the day or the month first. ` +
    'Pass --date-order dmy or --date-order mdy'
  )
}

/** `Date.parse` finds a date in almost anything, so it sees only text that looks like one. */
function timeWithMonthName(cell: string): number {
  if (!MONTH_NAME.test(cell) || !TWO_NUMBERS.test(cell)) return Number.NaN
  const text = cell.replace(FILLING, '')
  const otherWords = text.replace(MONTH_NAME, ' ').match(LETTERS) ?? []
  if (!otherWords.every((word) => DATE_WORD.test(word))) return Number.NaN
  return Date.parse(ZONE.test(text) ? text : `${text} UTC`)
}

/** Milliseconds since midnight, or NaN if no clock shows such a time. */
function timeOfDay({ hour = '0', minute = '0', second = '0', half }: Clock): number {
  let hours = Number(hour)
  if (half) hours %= HOURS_PER_HALF_DAY
  if (half?.toLowerCase() === 'pm') hours += HOURS_PER_HALF_DAY
  if (Number(minute) >= MINUTES_PER_HOUR) return Number.NaN
  const seconds = Number(second.replace(',', '.'))
  if (seconds >= MOST_SECONDS) return Number.NaN
  const minutes = hours * MINUTES_PER_HOUR + Number(minute)
  const time = (minutes * SECONDS_PER_MINUTE + seconds) * MS_PER_SECOND
  // 24:00 is the end of the day.
  return time <= DAY_LENGTH ? time : Number.NaN
}

/** NaN if the calendar has no such day. */
function startOfDay(year: string, month: string, day: string): number {
  const monthIndex = Number(month) - 1
  const date = new Date(Date.UTC(fullYear(year), monthIndex, Number(day)))
  const hasRolledOver = date.getUTCMonth() !== monthIndex || date.getUTCDate() !== Number(day)
  return hasRolledOver ? Number.NaN : date.getTime()
}

function fullYear(digits: string): number {
  const year = Number(digits)
  if (digits.length > SHORT_YEAR_DIGITS) return year
  const century = year < FIRST_SHORT_YEAR_OF_1900S ? 2000 : 1900
  return century + year
}
