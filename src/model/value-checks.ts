import {
  rangeOfCounts,
  rangeOfRatings,
  sortedValues,
  type ValueRange,
} from '../algorithms/value-range.js'
import { shortFloat32 } from '../support/float32.js'
import { type TaskOptions, warn } from '../support/task.js'
import { counted, quoted } from '../support/text.js'
import type { Preparation, TrainingData } from './training-data.js'

/** With fewer levels, −1 or 0 is simply "thumbs down". */
const FEWEST_LEVELS = 3
/** Half steps up to 10, or whole steps of 5 up to 100. More are measurements, which may be 0. */
const MOST_LEVELS_ABOVE_ZERO = 20
/** A real lowest rating is rarer than this, or not this many times as common as the next one. */
const ZERO_SPIKE = { share: 0.05, overNext: 2 }
/** A smaller share at an odd value is left to the check for outliers. */
const LEAST_SHARE_OF_CODE = 0.01

/** A value that is no rating, and the comparison that keeps the real ones. */
interface Code {
  readonly value: number
  readonly share: number
  readonly comparison: string
}

/** Warns of values that are most likely not what they seem, and says how to leave them out. */
export function warnOfOddValues(
  data: TrainingData,
  { predictsRatings }: Preparation,
  task: TaskOptions,
): void {
  const { values } = data.history
  const code = predictsRatings ? findCode(values) : undefined
  if (code) {
    warn(task, describeCode(code))
    return
  }
  const range = predictsRatings ? rangeOfRatings(values) : rangeOfCounts(values)
  if (range.outliers > 0) warn(task, describeOutliers(data, range))
}

/** Many data sets write −1, 0 or 99 for "seen, but not rated". */
function findCode(values: Float32Array): Code | undefined {
  const sorted = sortedValues(values)
  const shares = new Map<number, number>()
  for (const value of sorted) shares.set(value, (shares.get(value) ?? 0) + 1 / sorted.length)
  const levels = [...shares.keys()]
  if (levels.length <= FEWEST_LEVELS) return undefined

  const [lowest, secondLowest] = levels
  const [secondHighest, highest] = levels.slice(-2)
  const shareOf = (level: number): number => shares.get(level) ?? 0
  const codeOf = (level: number, sign: '<' | '>'): Code | undefined => {
    const value = shortFloat32(level)
    const share = shareOf(level)
    return share < LEAST_SHARE_OF_CODE
      ? undefined
      : { value, share, comparison: `${sign} ${value}` }
  }

  const isOnlyNegative = lowest < 0 && secondLowest >= 0
  const isSpikeAtZero =
    lowest === 0 &&
    levels.length - 1 <= MOST_LEVELS_ABOVE_ZERO &&
    shareOf(0) >= Math.max(ZERO_SPIKE.share, ZERO_SPIKE.overNext * shareOf(secondLowest))
  const isFarBelow = secondLowest - lowest > highest - secondLowest
  if (isOnlyNegative || isSpikeAtZero || isFarBelow) return codeOf(lowest, '>')
  const isFarAbove = highest - secondHighest > secondHighest - lowest
  return isFarAbove ? codeOf(highest, '<') : undefined
}

function describeCode({ value, share, comparison }: Code): string {
  return (
    `${Math.round(100 * share)}% of the ratings are ${value}, which stands apart from the rest. ` +
    `If it means "not rated", leave those rows out with ${whereFlag('rating', comparison)}.`
  )
}

function describeOutliers({ userIds, itemIds, history }: TrainingData, range: ValueRange): string {
  const { outliers, firstOutlier: at } = range
  const value = shortFloat32(history.values[at])
  const user = userIds.at(history.offsets.findIndex((offset) => offset > at) - 1)
  const item = itemIds.at(history.indexes[at])
  const lowest = shortFloat32(range.lowest)
  const highest = shortFloat32(range.highest)
  const comparison = value > highest ? `<= ${highest}` : `>= ${lowest}`
  return (
    `${counted(outliers, 'extreme outlier')} among the values, such as ${shown(value)} ` +
    `for user ${quoted(user)} and item ${quoted(item)}. ` +
    `All others lie between ${lowest} and ${highest}. ` +
    `If that is a mistake, leave it out with ${whereFlag('value', comparison)}.`
  )
}

/** Beyond this, the last digits of a 32-bit float are not those of the file. */
const LARGEST_EXACT = 2 ** 24
const SHOWN_DIGITS = 3

function shown(value: number): string {
  if (Math.abs(value) <= LARGEST_EXACT) return String(value)
  return Number(value.toPrecision(SHOWN_DIGITS)).toExponential()
}

function whereFlag(column: string, comparison: string): string {
  return `--where "${column} ${comparison}" (use the name of your column)`
}
