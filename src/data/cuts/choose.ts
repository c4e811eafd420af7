// Chooses a cut where no held-out file shows what the future will be.
import type { Steps } from '../../support/pauses.js'
import { DAY } from '../clock.js'
import { eachUser, rowSlices } from '../steps.js'
import { divideAt, placeCut } from './apply.js'
import { AT_RANDOM, type Choice, LAST_ROW, type TimeCut } from './cut.js'
import { type Timeline, targetsOf, timelineOf } from './timeline.js'

/** Four weeks hold each weekday equally often. */
export const LAST_WEEKS: TimeCut = {
  method: 'time',
  length: 28 * DAY,
  leastShare: 0.05,
  mostShare: 0.2,
}

/** The choice for rows without times. */
export const WITHOUT_TIMES: Choice = { cut: AT_RANDOM, because: 'the data has no times' }

const LATEST_SHARE_OF_RATINGS = 0.2
/** Of the late rows. With fewer, a cut in time would mostly judge the list for unknown users. */
const LEAST_RETURNING_SHARE = 0.5
/** The mean number of a user's rows at one time from which they are taken as baskets. */
const LEAST_BASKET_SIZE = 1.5
/** The same where times are whole days, in which unrelated rows meet by chance. */
const LEAST_BASKET_SIZE_OF_DAYS = 2.5
/** Midnight in a zone with summer time falls on two times of day. */
const MOST_TIMES_OF_MIDNIGHT = 2

/** The cut that suits a log. It reads who acted when, and never an item or a value. */
export function* chooseCut(timeline: Timeline): Steps<Choice> {
  const { clock, aim } = timeline
  if (!clock) return WITHOUT_TIMES
  if (clock.span === 0) return { cut: AT_RANDOM, because: 'all rows have the same time' }
  if (aim.predictsRatings) {
    return {
      cut: { method: 'latest-share', share: LATEST_SHARE_OF_RATINGS },
      because: 'the ratings have times, and one rating of each user would be too few',
    }
  }
  if (!clock.isShared) {
    return yield* lastStep(timeline, "each user's steps are numbered on their own")
  }

  // The weeks that may be held out have no say in whether they are.
  const starts = yield* placeCut(timeline, LAST_WEEKS, { seeksListable: false })
  const { past } = yield* divideAt(timeline, starts)
  const earlier = yield* timelineOf(past, aim)
  if ((yield* returningShare(earlier)) < LEAST_RETURNING_SHARE) {
    return yield* lastStep(earlier, 'few of the late rows belong to users seen before')
  }
  if ((yield* hasWholeDays(earlier)) && !(yield* hasBaskets(earlier)) && !aim.kinds) {
    const because = 'the rows come one or two to a day with no time of day, like reviews'
    return yield* lastStep(earlier, because)
  }
  return {
    cut: LAST_WEEKS,
    because: 'users share a clock, and most of the late rows belong to users seen before',
  }
}

function* lastStep(timeline: Timeline, because: string): Steps<Choice> {
  if (!(yield* hasBaskets(timeline))) return { cut: LAST_ROW, because }
  return { cut: { method: 'last-basket' }, because: `${because}, and rows come in baskets` }
}

/** The share of the rows of the last weeks whose users have earlier rows. */
function* returningShare(timeline: Timeline): Steps<number> {
  const { offsets } = timeline
  const starts = yield* placeCut(timeline, LAST_WEEKS, { seeksListable: false })
  let late = 0
  let returning = 0
  yield* eachUser(offsets, (user) => {
    const start = starts[user]
    const count = offsets[user + 1] - start
    late += count
    if (start > offsets[user]) returning += count
  })
  return returning / Math.max(1, late)
}

/** Whether a user's target events tend to come several at one time. */
export function* hasBaskets(timeline: Timeline): Steps<boolean> {
  const { offsets, times } = timeline
  if (!times) return false
  let rows = 0
  let steps = 0
  yield* eachUser(offsets, (user) => {
    const targets = targetsOf(timeline, user)
    rows += targets.length
    steps += new Set(targets.map((place) => times[place])).size
  })
  const leastSize = (yield* hasWholeDays(timeline)) ? LEAST_BASKET_SIZE_OF_DAYS : LEAST_BASKET_SIZE
  return rows > 0 && rows >= leastSize * steps
}

function* hasWholeDays({ times, clock }: Timeline): Steps<boolean> {
  if (!times || !clock?.isCalendar) return false
  const timesOfDay = new Set<number>()
  const areFew = (): boolean => timesOfDay.size <= MOST_TIMES_OF_MIDNIGHT
  yield* rowSlices(times.length, (start, end) => {
    for (let place = start; place < end && areFew(); place++) timesOfDay.add(times[place] % DAY)
  })
  return areFew()
}
