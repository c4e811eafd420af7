import { columnCounts, rowLength, type SparseMatrix } from '../matrix/sparse.js'
import { shortFloat32 } from '../support/float32.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import { clockSteps, fromLogTime } from './clock.js'
import { isoTime } from './dates.js'
import { type CountedKind, countKinds } from './event-counts.js'
import { type EventKind, extendKinds } from './events.js'
import { countHadAgain, type HadAgain, NEVER_AGAIN } from './had-again.js'
import type { Interactions } from './interactions.js'
import { toMatrix } from './matrix.js'
import { timeRange } from './over-time.js'
import { sortedCopy } from './steps.js'

/** How a set of numbers is spread. `p90` is the least that 90% of them do not exceed. */
export interface Distribution {
  readonly min: number
  readonly median: number
  readonly mean: number
  readonly p90: number
  readonly p99: number
  readonly max: number
}

interface ValueCount {
  value: number
  rows: number
}

interface ValueSummary extends Distribution {
  readonly commonest: ValueCount[]
  readonly lookLikeRatings: boolean
}

interface LongTail {
  /** The share of items, the most popular first, that gets 90% of the interactions. */
  readonly itemShareFor90Percent: number
  readonly curve: { itemShare: number; interactionShare: number }[]
}

/** The size and shape of a data set, as `inspect` and the report show them. */
export interface DataSummary {
  readonly users: number
  readonly items: number
  /** Rows, repeats included. */
  readonly interactions: number
  /** Rows whose user and item stand in an earlier row too. */
  readonly repeats: number
  /** Those of them that are returns to an item: later target events, not lines of one order. */
  readonly hadAgain: HadAgain
  /** The share of all (user, item) pairs that occur. */
  readonly density: number
  /** Null where there is no value column. */
  readonly values: ValueSummary | null
  readonly perUser: Distribution
  readonly perItem: Distribution
  readonly longTail: LongTail
  /** The first and last time, in ISO 8601. */
  readonly times: { readonly first: string; readonly last: string } | null
  /** The first and last again, where the times are step or order numbers and not dates. */
  readonly steps: { readonly first: number; readonly last: number } | null
  /** The commonest first. Null where kinds of event are absent or play no part. */
  readonly events: readonly CountedKind[] | null
}

const PERCENTILES = { min: 0, median: 0.5, p90: 0.9, p99: 0.99, max: 1 } as const
const COMMONEST_LISTED = 10

const MOST_VALUES_EXAMINED = 100_000
const SHORT_SCALE_TOP = 5
const LONG_SCALE_TOP = 10
const FEWEST_RATING_STEPS = 3
/** Counts that happen to stop at 10 are mostly ones and twos, so their mean is below this. */
const LONG_SCALE_LOW_MEAN = 4

const HEAD_SHARE = 0.9
/** Each point of the curve lies this many times further out, which suits a logarithmic axis. */
const CURVE_GROWTH = 1.3
/** After its first item, the curve skips to one part in this many of the catalogue. */
const CURVE_RESOLUTION = 1000

/** Counts and describes the users, items, values and times, and any `known` kinds of event. */
export async function summarise(
  data: Interactions,
  task: TaskOptions = {},
  known?: readonly EventKind[],
): Promise<DataSummary> {
  const { values, events, eventNames } = data.columns
  const kinds = known && eventNames && extendKinds(known, eventNames)
  const pairs = await toMatrix(data, 'latest', task)
  const pairCount = pairs.indexes.length
  const { perUser, perItem } = await runWithPauses(sortedCounts(pairs), task)
  return {
    users: data.userCount,
    items: data.itemCount,
    interactions: data.size,
    repeats: data.size - pairCount,
    hadAgain: data.size > pairCount ? await countHadAgain(data, kinds, task) : NEVER_AGAIN,
    density: pairCount / Math.max(1, data.userCount * data.itemCount),
    values: values ? await runWithPauses(describeValues(values), task) : null,
    perUser: describe(perUser),
    perItem: describe(perItem),
    longTail: describeTail(perItem, pairCount),
    ...(await runWithPauses(describeTimes(data), task)),
    events: events && kinds ? countKinds(events, kinds) : null,
  }
}

/** How many pairs the users and the items have, each ascending. */
function* sortedCounts(pairs: SparseMatrix): Steps<{ perUser: Uint32Array; perItem: Uint32Array }> {
  const ofUsers = new Uint32Array(pairs.rows).map((_, user) => rowLength(pairs, user))
  const perUser = yield* sortedCopy(ofUsers)
  return { perUser, perItem: yield* sortedCopy(columnCounts(pairs)) }
}

/** Stars, not counts: a few steps on a short scale, most of them well above its low end. */
export function lookLikeRatings(values: Float32Array | undefined): boolean {
  if (!values) return false
  const step = Math.ceil(values.length / MOST_VALUES_EXAMINED)
  const distinct = new Set<number>()
  let sum = 0
  let count = 0
  for (let at = 0; at < values.length; at += step) {
    const value = values[at]
    if (!isHalfStars(value)) return false
    // Many data sets write 0 for "seen, but not rated".
    if (value === 0) continue
    distinct.add(value)
    sum += value
    count++
  }
  if (distinct.size < FEWEST_RATING_STEPS) return false
  const top = Math.max(...distinct)
  if (top === SHORT_SCALE_TOP) return true
  return top === LONG_SCALE_TOP && sum / count > LONG_SCALE_LOW_MEAN
}

function isHalfStars(value: number): boolean {
  return value >= 0 && value <= LONG_SCALE_TOP && Number.isInteger(2 * value)
}

function describe(sorted: Float32Array | Uint32Array): Distribution {
  const percentile = (share: number): number => {
    const place = Math.max(0, Math.ceil(share * sorted.length) - 1)
    return shortFloat32(sorted[place] ?? 0)
  }
  let sum = 0
  for (let place = 0; place < sorted.length; place++) sum += sorted[place]
  return {
    min: percentile(PERCENTILES.min),
    median: percentile(PERCENTILES.median),
    mean: sum / Math.max(1, sorted.length),
    p90: percentile(PERCENTILES.p90),
    p99: percentile(PERCENTILES.p99),
    max: percentile(PERCENTILES.max),
  }
}

function* describeValues(values: Float32Array): Steps<ValueSummary> {
  const sorted = yield* sortedCopy(values)
  const distribution = describe(sorted)
  yield
  const commonest = commonestValues(sorted)
  yield
  return {
    ...distribution,
    commonest,
    lookLikeRatings: lookLikeRatings(values),
  }
}

/** The longest runs of equal values, longest first. */
function commonestValues(sorted: Float32Array): ValueCount[] {
  const commonest: ValueCount[] = []
  let end = 0
  while (end < sorted.length) {
    const start = end
    while (end < sorted.length && sorted[end] === sorted[start]) end++
    const rows = end - start
    const rowsToBeat = commonest[COMMONEST_LISTED - 1]?.rows ?? 0
    if (rows <= rowsToBeat) continue
    commonest.push({ value: shortFloat32(sorted[start]), rows })
    commonest.sort((a, b) => b.rows - a.rows)
    commonest.splice(COMMONEST_LISTED)
  }
  return commonest
}

/** Takes items from the most popular down, and follows the share of `total` that they cover. */
function describeTail(ascending: Uint32Array, total: number): LongTail {
  const itemCount = ascending.length
  const curve = [{ itemShare: 0, interactionShare: 0 }]
  let headItems = 0
  let covered = 0
  let nextPoint = 1
  for (let taken = 1; taken <= itemCount; taken++) {
    if (covered < HEAD_SHARE * total) headItems = taken
    covered += ascending[itemCount - taken]
    if (taken < nextPoint && taken < itemCount) continue
    curve.push({ itemShare: taken / itemCount, interactionShare: covered / total })
    nextPoint = Math.max(CURVE_GROWTH * taken, itemCount / CURVE_RESOLUTION)
  }
  return { itemShareFor90Percent: headItems / Math.max(1, itemCount), curve }
}

function* describeTimes({ columns }: Interactions): Steps<Pick<DataSummary, 'times' | 'steps'>> {
  const clock = yield* clockSteps(columns)
  if (!columns.times || !clock) return { times: null, steps: null }
  const { first, last } = timeRange(columns.times)
  const steps = { first: fromLogTime(clock, first), last: fromLogTime(clock, last) }
  return {
    times: { first: isoTime(first), last: isoTime(last) },
    steps: clock.isCalendar ? null : steps,
  }
}
