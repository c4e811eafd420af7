import { type Clock, sortedSample } from '../data/clock.js'
import { type EventLog, eventWeightAt, weightAt } from '../data/event-log.js'
import type { OptionSpecs } from '../support/options.js'
import { runWithPauses, type Steps, slices } from '../support/pauses.js'
import { additiveScorer } from './additive.js'
import { freshnessOf, halfLifeOption, needsTimes } from './ageing.js'
import type { Algorithm } from './algorithm.js'
import { arrayIn } from './parameters.js'

const options = {
  halfLife: {
    ...halfLifeOption,
    search: { min: 0.05, max: 50, scale: 'log', isRelative: true },
    help: `${halfLifeOption.help}; about a week, or longer for a quiet log`,
  },
} as const satisfies OptionSpecs

/** The half-life is at least the age of this share of the rows, so that a few cannot decide. */
const RECENT_SHARE = 0.03
const WEEK = 7
/** A log of a few days has no use for a week. */
const LARGEST_SHARE_OF_SPAN = 0.1
const DIGITS = 3

/** The half-life of a trend in this log, in its days or steps. */
export function usualHalfLife(times: Float64Array, { now, span, unit }: Clock): number {
  const sorted = sortedSample(times)
  const recentAge = (now - sorted[Math.floor((sorted.length - 1) * (1 - RECENT_SHARE))]) / unit
  const halfLife = Math.max(recentAge, Math.min(WEEK, LARGEST_SHARE_OF_SPAN * span))
  return halfLife > 0 ? Number(halfLife.toPrecision(DIGITS)) : WEEK
}

/**
 * For each item, Σ 2^(−age / halfLife) over its rows that show liking, each times the weight of its
 * event. Values are not summed, or one order of a thousand pieces would make a trend.
 */
export function* trendOf(log: EventLog, itemCount: number, halfLife: number): Steps<Float32Array> {
  const freshness = yield* freshnessOf(log, halfLife)
  const trend = new Float64Array(itemCount)
  yield* slices(log.items.length, (start, end) => {
    for (let place = start; place < end; place++) {
      if (weightAt(log, place) <= 0) continue
      trend[log.items[place]] += freshness[place] * Math.abs(eventWeightAt(log, place))
    }
  })
  return Float32Array.from(trend)
}

/**
 * What is popular now. Every model of a log whose users share a clock also gives this list to the
 * users it does not know.
 */
export const trending: Algorithm<typeof options> = {
  title: 'Trending',
  summary: 'the same list for everyone: what is popular now',
  study: {
    share: 1,
    unsuited: ({ hasClock }) => (hasClock ? undefined : 'it needs times that users share.'),
  },
  options,

  predictsRatings: () => false,
  fallback: (parameters) => arrayIn(parameters, 'scores', 'float32'),
  dataDefaults: async ({ halfLife }, data) => ({ halfLife: halfLife ?? data.trendHalfLife }),

  async fit({ history, log, settings, task }) {
    if (!log?.times || !log.clock) throw needsTimes('--algorithm trending')
    const halfLife = settings.halfLife ?? usualHalfLife(log.times, log.clock)
    const scores = await runWithPauses(trendOf(log, history.columns, halfLife), task)
    return { parameters: { scores }, derived: { halfLife } }
  },

  async open({ history }, parameters) {
    const scores = arrayIn(parameters, 'scores', 'float32', history.columns)
    return additiveScorer(new Float32Array(history.rows), scores, () => 0)
  },
}
