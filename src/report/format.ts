import { formatScore } from '../evaluation/metrics.js'
import type { Interval } from '../evaluation/statistics.js'

const PERCENT_DIGITS = 2
const COMPACT_DIGITS = 4
/** Smaller numbers are short enough as they are. */
const LEAST_ABBREVIATED = 10_000

/** What stands in place of a figure that does not exist. */
export const MISSING = '–'

/** A metric's value, with a true minus sign: -0.25 → "−0.2500" */
export function score(value: number | null | undefined): string {
  if (value === null || value === undefined) return MISSING
  // What rounds to 0 has no sign.
  const rounded = Number(formatScore(value))
  return formatScore(rounded).replace('-', '−')
}

/** A difference of scores: 0.25 → "+0.2500" */
export function signed(value: number): string {
  return value > 0 ? `+${score(value)}` : score(value)
}

/** An interval in words: [0.1, 0.2] → "0.1000 to 0.2000" */
export function range([low, high]: Interval, format: (value: number) => string = score): string {
  return `${format(low)} to ${format(high)}`
}

/** A share, roughly: 0.1234 → "12%" */
export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(PERCENT_DIGITS))}%`
}

/** A number where room is short: 12000 → "12K" */
export function compact(value: number): string {
  if (Math.abs(value) >= LEAST_ABBREVIATED) {
    return new Intl.NumberFormat('en-US', { notation: 'compact' }).format(value)
  }
  return String(Number(value.toPrecision(COMPACT_DIGITS)))
}
