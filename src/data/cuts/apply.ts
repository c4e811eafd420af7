import type { Steps } from '../../support/pauses.js'
import { lastTimeBefore, sortedSample } from '../clock.js'
import type { Interactions } from '../interactions.js'
import { eachUser } from '../steps.js'
import { type OrderedCut, SESSION_PAUSE, type TimeCut, type UserCut } from './cut.js'
import { markListable, type Timeline, targetsOf } from './timeline.js'

/** For each user, the place at which their future starts, or else at which their rows end. */
export type Starts = Uint32Array

/** The rows on either side of a cut, each in the order in which they were read. */
export interface Sides {
  readonly past: Interactions
  readonly future: Interactions
}

/** Fewer users than this say little about a model, unless they are a good share of all. */
const ENOUGH_USERS = 50
const ENOUGH_SHARE_OF_USERS = 0.1

/**
 * Where a cut falls for each user. With `seeksListable`, a user's cut moves back over steps that
 * no list could hold, but not into the first half of their rows. Without it no item is read.
 */
export function* placeCut(
  timeline: Timeline,
  cut: OrderedCut,
  { seeksListable }: { seeksListable: boolean },
): Steps<Starts> {
  if (cut.method === 'time') return yield* startsInTime(timeline, cut)
  const { offsets } = timeline
  const listable = seeksListable ? yield* markListable(timeline) : undefined
  return yield* startsBy(offsets, (user) => {
    const end = offsets[user + 1]
    const first = offsets[user]
    const targets = targetsOf(timeline, user)
    if (targets.length === 0) return end
    const start = startOfLastStep(timeline, cut, targets, first)
    if (start === first) return end
    if (!listable || listable.subarray(start, end).includes(1)) return start

    const lastListable = first + listable.subarray(first, end).lastIndexOf(1)
    const upToIt = targets.filter((place) => place <= lastListable)
    const earlier = startOfLastStep(timeline, cut, upToIt, first)
    return earlier - first >= end - earlier ? earlier : start
  })
}

function* startsBy(offsets: Uint32Array, startOf: (user: number) => number): Steps<Starts> {
  const starts = new Uint32Array(offsets.length - 1)
  yield* eachUser(offsets, (user) => {
    starts[user] = startOf(user)
  })
  return starts
}

function* startsInTime({ offsets, times, clock }: Timeline, cut: TimeCut): Steps<Starts> {
  if (!times || !clock) return offsets.slice(1)
  const sorted = sortedSample(times)
  yield
  const longEnough = Math.min(clock.now - cut.length, lastTimeBefore(sorted, cut.leastShare))
  const endOfPast = Math.max(longEnough, lastTimeBefore(sorted, cut.mostShare))
  return yield* startsBy(offsets, (user) => {
    let start = offsets[user + 1]
    while (start > offsets[user] && times[start - 1] > endOfPast) start--
    return start
  })
}

/** The first place of the step that ends with the last of `targets`. `first` is the user's. */
function startOfLastStep(
  { times }: Timeline,
  cut: UserCut,
  targets: readonly number[],
  first: number,
): number {
  const last = targets[targets.length - 1]
  const startOfLatest = (count: number): number => {
    const start = targets[Math.max(0, targets.length - count)]
    return Math.min(last, Math.max(first + 1, start))
  }
  const startAfterPause = (pause: number): number => {
    let start = last
    while (times && start > first && times[start] - times[start - 1] <= pause) start--
    return start
  }
  switch (cut.method) {
    case 'last-rows':
      return startOfLatest(cut.count)
    case 'latest-share':
      return startOfLatest(Math.max(1, Math.round(targets.length * cut.share)))
    case 'last-basket':
      return startAfterPause(0)
    case 'last-session':
      return startAfterPause(SESSION_PAUSE)
  }
}

/** Whether enough users have both a past, and a future that a list could foretell. */
export function* leavesEnough(timeline: Timeline, starts: Starts): Steps<boolean> {
  const { offsets } = timeline
  const listable = yield* markListable(timeline)
  let withTargets = 0
  let judged = 0
  yield* eachUser(offsets, (user) => {
    const start = starts[user]
    const lastListable = listable.subarray(offsets[user], offsets[user + 1]).lastIndexOf(1)
    if (lastListable >= 0) withTargets++
    if (start > offsets[user] && offsets[user] + lastListable >= start) judged++
  })
  return judged > 0 && judged >= Math.min(ENOUGH_USERS, ENOUGH_SHARE_OF_USERS * withTargets)
}

/** Puts every row on one side of a cut. */
export function* divideAt({ data, offsets, rows }: Timeline, starts: Starts): Steps<Sides> {
  const isFuture = new Uint8Array(data.size)
  yield* eachUser(offsets, (user) => {
    const start = starts[user]
    for (let place = start; place < offsets[user + 1]; place++) isFuture[rows[place]] = 1
  })
  return {
    past: yield* data.selectSteps((row) => isFuture[row] === 0),
    future: yield* data.selectSteps((row) => isFuture[row] === 1),
  }
}
