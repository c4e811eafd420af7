// The random draws that generated data is made of.
import { MS_PER_SECOND } from '../support/durations.js'
import type { Random } from '../support/random.js'
import { DAY } from './clock.js'

/** `count` sizes from `least` to `most` that add up to about `total`. */
interface SizeLaw {
  readonly count: number
  readonly total: number
  /** The standard deviation of the logarithms. */
  readonly spread: number
  readonly least: number
  readonly most: number
}

/** Rounding and clipping move the total, so the scale is corrected this many times. */
const SCALING_ROUNDS = 12

/** Whole sizes with a long tail, such as the number of rows of each user. */
export function logNormalSizes(law: SizeLaw, random: Random): Int32Array {
  const { count, total, spread, least, most } = law
  const draws = Float64Array.from({ length: count }, () => Math.exp(spread * random.normal()))
  const sizes = new Int32Array(count)
  const leastTotal = least * count
  let scale = 1
  for (let round = 0; round < SCALING_ROUNDS; round++) {
    let sum = 0
    for (let at = 0; at < count; at++) {
      sizes[at] = Math.min(most, least + Math.round(scale * draws[at]))
      sum += sizes[at]
    }
    scale *= (total - leastTotal) / Math.max(1, sum - leastTotal)
  }
  return sizes
}

/** Generated times begin here. */
const FIRST_TIME = Date.UTC(2024, 0, 1)
/**
 * Times in whole seconds for one user's rows after another's, ascending within each. Every user is
 * active for their own stretch of the `days`.
 */
export function drawTimes(lengths: Int32Array, days: number, random: Random): Float64Array {
  const times = new Float64Array(lengths.reduce((sum, length) => sum + length, 0))
  const seconds = (days * DAY) / MS_PER_SECOND
  let row = 0
  for (const length of lengths) {
    const stretch = seconds * random.uniform()
    const start = (seconds - stretch) * random.uniform()
    // Each row falls somewhere in its own slot, so they need no sorting.
    for (let slot = 0; slot < length; slot++) {
      const second = start + (stretch * (slot + random.uniform())) / length
      times[row++] = FIRST_TIME + MS_PER_SECOND * Math.floor(second)
    }
  }
  return times
}

/** Draws from the indexes `first`, `first + step`, … in proportion to their weights. */
export class WeightedDraw {
  readonly #cumulative: Float64Array
  readonly #first: number
  readonly #step: number

  constructor(weights: Int32Array, { first, step } = { first: 0, step: 1 }) {
    const count = Math.ceil((weights.length - first) / step)
    this.#first = first
    this.#step = step
    this.#cumulative = new Float64Array(count)
    let sum = 0
    for (let at = 0; at < count; at++) {
      sum += weights[first + at * step]
      this.#cumulative[at] = sum
    }
  }

  /** A binary search with no branch on the comparison, which a processor could not predict. */
  draw(random: Random): number {
    const cumulative = this.#cumulative
    const target = random.uniform() * cumulative[cumulative.length - 1]
    let low = 0
    let size = cumulative.length
    while (size > 1) {
      const half = size >> 1
      low += half * Number(cumulative[low + half - 1] <= target)
      size -= half
    }
    return this.#first + low * this.#step
  }
}
