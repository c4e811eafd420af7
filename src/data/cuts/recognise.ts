import type { Steps } from '../../support/pauses.js'
import { clockSteps } from '../clock.js'
import type { Interactions } from '../interactions.js'
import { eachUser } from '../steps.js'
import { AT_RANDOM, type Choice, type Cut, LAST_ROW, SESSION_PAUSE } from './cut.js'
import { type Timeline, targetsOf, timelineOf } from './timeline.js'

/** A rule holds if this share of the rows or users keep to it. */
const NEARLY_ALL = 0.95
/** However long the given part is, its copy leaves most rows to learn from. */
const MOST_SHARE = 0.25
/** Unless this share of the users have rows at several times, the times show no order. */
const LEAST_SHARE_WITH_ORDER = 0.1
/** Two rows are always sorted one way or the other. */
const FEWEST_ROWS_TO_SORT = 3

/** How the held-out target events of one user lie beside their other rows. */
interface Ending {
  readonly rows: number
  readonly earlierRows: number
  /** From the user's last other target event to the first held-out one. */
  readonly gap: number
  /** The longest time from one held-out target event to the next. */
  readonly longestPause: number
  readonly hasOrder: boolean
}

/** The cut that would give a part like `given`. `name` is what the reason calls that part. */
export function* recogniseCut(
  timeline: Timeline,
  given: Interactions,
  name: string,
): Steps<Choice> {
  if (!timeline.times || !given.columns.times) return yield* withoutTimes(timeline, given, name)
  const inTime = yield* laterStretch(timeline, given)
  if (inTime) return { cut: inTime, because: `the ${name} is later than the other rows` }

  const heldOut = yield* timelineOf(given, timeline.aim)
  const endings = yield* endingsOf(timeline, heldOut)
  if (shareOf(endings, ({ hasOrder }) => hasOrder) < LEAST_SHARE_WITH_ORDER) {
    return yield* withoutTimes(timeline, given, name)
  }
  if (shareOf(endings, ({ gap }) => gap >= 0) < NEARLY_ALL) {
    return { cut: AT_RANDOM, because: `the rows of the ${name} lie among their users' other rows` }
  }
  return { cut: cutLike(endings), because: `that is what the ${name} holds` }
}

function shareOf<Entry>(entries: readonly Entry[], test: (entry: Entry) => boolean): number {
  return entries.filter(test).length / Math.max(1, entries.length)
}

/** A cut in time as long as the given part, if that follows all the data. */
function* laterStretch({ clock }: Timeline, given: Interactions): Steps<Cut | undefined> {
  const { times } = given.columns
  const own = yield* clockSteps(given.columns)
  if (!clock?.isShared || clock.span === 0 || !own || !times) return undefined
  const later = times.filter((time) => time >= clock.now)
  if (later.length < NEARLY_ALL * times.length) return undefined
  // A gap before the part is not of its length, but its first day or step is.
  const length = Math.min(own.now - clock.now, own.span * own.unit + clock.unit)
  return { method: 'time', length, leastShare: 0, mostShare: MOST_SHARE }
}

/** One for each user who has rows in the data and target events in the held-out part. */
function* endingsOf(timeline: Timeline, heldOut: Timeline): Steps<Ending[]> {
  const { times, offsets } = timeline
  const heldOutTimes = heldOut.times
  if (!times || !heldOutTimes) return []
  const heldOutUsers = timeline.data.columns.userIds.indexesIn(heldOut.data.columns.userIds)
  const endings: Ending[] = []
  yield* eachUser(offsets, (user) => {
    if (heldOutUsers[user] < 0) return
    const own = targetsOf(heldOut, heldOutUsers[user]).map((place) => heldOutTimes[place])
    if (own.length === 0) return
    const earlier = targetsOf(timeline, user)
    const pauses = own.slice(1).map((time, at) => time - own[at])
    endings.push({
      rows: own.length,
      earlierRows: earlier.length,
      gap: own[0] - times[earlier.at(-1) ?? offsets[user]],
      longestPause: pauses.reduce((longest, pause) => Math.max(longest, pause), 0),
      hasOrder: own[0] !== times[offsets[user]],
    })
  })
  return endings
}

function cutLike(endings: readonly Ending[]): Cut {
  const nearlyAll = (test: (ending: Ending) => boolean): boolean =>
    shareOf(endings, test) >= NEARLY_ALL
  const areStepsApart = (pause: number): boolean =>
    nearlyAll(({ gap, longestPause }) => longestPause <= pause && gap > pause)

  if (nearlyAll(({ rows }) => rows === 1)) return LAST_ROW
  if (areStepsApart(0)) return { method: 'last-basket' }
  if (areStepsApart(SESSION_PAUSE)) return { method: 'last-session' }
  const count = endings[0].rows
  if (nearlyAll(({ rows }) => rows === count)) return { method: 'last-rows', count }
  const heldOut = endings.reduce((sum, { rows }) => sum + rows, 0)
  const earlier = endings.reduce((sum, { earlierRows }) => sum + earlierRows, 0)
  return { method: 'latest-share', share: Math.min(MOST_SHARE, heldOut / (heldOut + earlier)) }
}

function* withoutTimes(timeline: Timeline, given: Interactions, name: string): Steps<Choice> {
  if (!hasOneRowEach(given)) {
    return { cut: AT_RANDOM, because: `no times show how the ${name} was cut` }
  }
  if (yield* isSorted(timeline)) {
    return { cut: AT_RANDOM, because: "each user's rows are sorted, and so tell no order" }
  }
  const because = `the ${name} has one row for each user, and the rows seem to be in order`
  return { cut: LAST_ROW, because }
}

/** Without times, only such a part can show that the rows have an order. */
export function hasOneRowEach(given: Interactions): boolean {
  return given.userCount >= NEARLY_ALL * given.size
}

/** Whether each user's rows are sorted by item id, as text or as numbers, or by value. */
function* isSorted(timeline: Timeline): Steps<boolean> {
  const { itemIds, items, values } = timeline.data.columns
  const ids = Array.from({ length: itemIds.size }, (_, item) => itemIds.at(item))
  const numbers = ids.map(Number)
  return (
    (yield* isSortedBy(timeline, (row) => ids[items[row]])) ||
    (numbers.every(Number.isFinite) &&
      (yield* isSortedBy(timeline, (row) => numbers[items[row]]))) ||
    (values !== undefined && (yield* isSortedBy(timeline, (row) => values[row])))
  )
}

function* isSortedBy(
  { offsets, rows }: Timeline,
  keyOf: (row: number) => number | string,
): Steps<boolean> {
  let telling = 0
  let ascending = 0
  let descending = 0
  yield* eachUser(offsets, (user) => {
    if (offsets[user + 1] - offsets[user] < FEWEST_ROWS_TO_SORT) return
    let rises = false
    let falls = false
    for (let place = offsets[user] + 1; place < offsets[user + 1]; place++) {
      rises ||= keyOf(rows[place]) > keyOf(rows[place - 1])
      falls ||= keyOf(rows[place]) < keyOf(rows[place - 1])
    }
    if (rises || falls) telling++
    if (rises && !falls) ascending++
    if (falls && !rises) descending++
  })
  return telling > 0 && Math.max(ascending, descending) >= NEARLY_ALL * telling
}
