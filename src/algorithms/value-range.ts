import { shortFloat32 } from '../support/float32.js'
import { onceForEach } from '../support/once.js'

/** Enough values to find a quantile, and few enough to sort in a moment. */
const MOST_SAMPLED_VALUES = 100_000

/** This share at either end may be anything, and so has no say in what is ordinary. */
const TAIL_SHARE = 0.01
/** Real counts have long tails, so only one beyond either of these multiples is an outlier. */
const COUNT_FENCE = { overTail: 1e3, overMedian: 1e6 }
/** A rating is an outlier if it lies this many times the width of the scale outside it. */
const RATING_FENCE = 2

/** The top of the scale that the defaults for ratings were chosen on. */
const STARS = 5
/** The distance from the lowest to the highest rating, on scales from 0 and from 1 star. */
const STAR_SPAN = { widest: 5, narrowest: 4 }
/** Hides the rounding of 32-bit floats, and keeps the defaults short. */
const SCALE_DIGITS = 3

/** Where the values lie, apart from extreme outliers. */
export interface ValueRange {
  readonly lowest: number
  readonly highest: number
  /** How many values lie outside. */
  readonly outliers: number
  /** The place of the first of those, or −1. */
  readonly firstOutlier: number
}

/** Some of the values, evenly spaced, in ascending order. */
export function sortedValues(values: Float32Array): Float32Array {
  const step = Math.max(1, Math.ceil(values.length / MOST_SAMPLED_VALUES))
  const count = Math.floor(values.length / step)
  return new Float32Array(count).map((_, at) => values[at * step]).sort()
}

/** The ordinary range of counts. They are judged by their size, whatever their sign. */
export const rangeOfCounts = onceForEach((values: Float32Array): ValueRange => {
  const nonzero = sortedValues(values).filter((value) => value !== 0)
  if (nonzero.length === 0) return rangeWithin(values, -Infinity, Infinity)
  const sizes = nonzero.map(Math.abs).sort()
  const tail = sizes[tailStart(sizes)]
  const median = sizes[Math.floor(sizes.length / 2)]
  const fence = Math.min(COUNT_FENCE.overTail * tail, COUNT_FENCE.overMedian * median)
  return rangeWithin(values, -fence, fence)
})

/** Where some counts are extreme outliers, the size of the largest of the others. */
export function capFor(counts: Float32Array): number | undefined {
  const { lowest, highest, outliers } = rangeOfCounts(counts)
  return outliers > 0 ? shortFloat32(Math.max(highest, -lowest)) : undefined
}

/** The ordinary range of ratings. */
export const rangeOfRatings = onceForEach((values: Float32Array): ValueRange => {
  const sorted = sortedValues(values)
  const high = sorted[tailStart(sorted)]
  const low = sorted[sorted.length - 1 - tailStart(sorted)]
  const margin = RATING_FENCE * (high - low)
  // Where nearly all ratings are equal, the few others are the scale.
  if (margin <= 0) return rangeWithin(values, -Infinity, Infinity)
  return rangeWithin(values, low - margin, high + margin)
})

/**
 * What one star is on the scale of these ratings. It is exactly 1 for five stars, whether they
 * start at 0, 0.5 or 1, and multiplying all ratings by a factor multiplies it by that factor.
 */
export function ratingUnit(values: Float32Array): number {
  const { lowest, highest } = rangeOfRatings(values)
  const span = highest - lowest
  const byTop = highest / STARS
  if (span === 0) return Math.abs(byTop) || 1
  const unit = Math.min(span / STAR_SPAN.narrowest, Math.max(span / STAR_SPAN.widest, byTop))
  return Number(unit.toPrecision(SCALE_DIGITS))
}

/** The place of the highest value below the upper tail, which holds at least one. */
function tailStart(sorted: Float32Array): number {
  return Math.floor((sorted.length - 1) * (1 - TAIL_SHARE))
}

function rangeWithin(values: Float32Array, low: number, high: number): ValueRange {
  let lowest = Infinity
  let highest = -Infinity
  let outliers = 0
  let firstOutlier = -1
  for (let at = 0; at < values.length; at++) {
    const value = values[at]
    if (value < low || value > high) {
      if (outliers === 0) firstOutlier = at
      outliers++
      continue
    }
    if (value < lowest) lowest = value
    if (value > highest) highest = value
  }
  return { lowest, highest, outliers, firstOutlier }
}
