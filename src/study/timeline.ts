import { clockSteps, fromLogTime } from '../data/clock.js'
import type { AutoSplit } from '../data/cuts/auto.js'
import { logSteps } from '../data/event-log.js'
import { Interactions } from '../data/interactions.js'
import { overTimeSteps, timeRange } from '../data/over-time.js'
import type { Split } from '../data/split.js'
import { PART_NAMES } from '../data/split-methods.js'
import { eachUser, rowSlices } from '../data/steps.js'
import type { PlaceBand, Timeline } from '../report/results.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'

/** Where each band of places begins, counted from a user's latest row, which is 1. */
const BAND_STARTS = [1, 2, 3, 4, 6, 11, 21]
/** The share of test rows that may be out of order, in a test that still holds the latest. */
const MOST_EARLY_SHARE = 0.05

/** When the rows of each part happened, if they have times. `whole` holds all of them. */
export function timelineOf(
  whole: Interactions,
  parts: Split,
  task: TaskOptions,
): Promise<Timeline | undefined> {
  return runWithPauses(timelineSteps(whole, parts), task)
}

function* timelineSteps(
  whole: Interactions,
  { train, validation, test }: Split,
): Steps<Timeline | undefined> {
  const parts = { train, validation, test }
  const overTime = yield* overTimeSteps(whole, parts)
  if (!overTime) return undefined
  const cuts = {
    validation: yield* cutBefore(validation, [train], whole),
    test: yield* cutBefore(test, [train, validation], whole),
  }
  const isCutByTime = cuts.validation !== undefined && cuts.test !== undefined
  const byPlace = isCutByTime ? undefined : yield* countByPlace(parts)
  return { ...overTime, cuts, byPlace }
}

/** When `later` begins, if no row of the `earlier` parts comes after that. */
function* cutBefore(
  later: Interactions,
  earlier: readonly Interactions[],
  whole: Interactions,
): Steps<number | undefined> {
  const rangeOf = ({ columns }: Interactions) => timeRange(columns.times ?? new Float64Array())
  const { first } = rangeOf(later)
  const before = earlier.map(rangeOf)
  yield
  // Where all rows have one time, nothing comes before it.
  const isCut = before.every(({ last }) => last <= first) && before[0].first < first
  const clock = isCut && (yield* clockSteps(whole.columns))
  return clock ? fromLogTime(clock, first) : undefined
}

/** Where in their users' histories the rows of each part lie. */
function* countByPlace(parts: Split): Steps<PlaceBand[]> {
  const whole = yield* withParts(parts)
  const { offsets, values } = yield* logSteps(whole.columns)
  const counts = BAND_STARTS.map(() => new Uint32Array(PART_NAMES.length))
  yield* eachUser(offsets, (user) => {
    let band = 0
    for (let back = 1; back <= offsets[user + 1] - offsets[user]; back++) {
      if (back === BAND_STARTS[band + 1]) band++
      counts[band][Number(values?.[offsets[user + 1] - back])]++
    }
  })
  const bands = counts.map(([train, validation, test], band) => ({
    from: BAND_STARTS[band],
    train,
    validation,
    test,
  }))
  return bands.filter(({ train, validation, test }) => train + validation + test > 0)
}

/** All rows, each with the position of its part in `PART_NAMES` as its value. */
function* withParts(parts: Split): Steps<Interactions> {
  const [train, validation, test] = PART_NAMES.map((name, position) => {
    const { columns, size } = parts[name]
    return new Interactions({ ...columns, values: new Float32Array(size).fill(position) })
  })
  const beforeTest = yield* train.concatSteps(validation)
  return yield* beforeTest.concatSteps(test)
}

/** Whether the test rows follow their users' other rows, as after a cut by time or by last step. */
export function* isTestLatest({ train, validation, test, keepsOrder }: AutoSplit): Steps<boolean> {
  const { userIds, users, times } = test.columns
  // Without times, a split keeps the order only where it takes the ends of the histories.
  if (!times || !train.columns.times) return keepsOrder
  const latestKnown = new Float64Array(userIds.size).fill(-Infinity)
  for (const { columns } of [train, validation]) {
    const testUsers = columns.userIds.indexesIn(userIds)
    const { times: knownTimes = new Float64Array() } = columns
    yield* rowSlices(knownTimes.length, (start, end) => {
      for (let row = start; row < end; row++) {
        const user = testUsers[columns.users[row]]
        if (user >= 0 && knownTimes[row] > latestKnown[user]) latestKnown[user] = knownTimes[row]
      }
    })
  }
  let later = 0
  let earlier = 0
  for (let row = 0; row < users.length; row++) {
    if (times[row] > latestKnown[users[row]]) later++
    if (times[row] < latestKnown[users[row]]) earlier++
  }
  return later > 0 && earlier <= MOST_EARLY_SHARE * users.length
}
