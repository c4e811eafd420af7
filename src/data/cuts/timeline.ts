import { allIndexes } from '../../matrix/indexes.js'
import type { Steps } from '../../support/pauses.js'
import type { Clock } from '../clock.js'
import { logSteps } from '../event-log.js'
import { targetTest } from '../events.js'
import type { Interactions } from '../interactions.js'
import { eachUser } from '../steps.js'
import type { Aim } from './cut.js'

/** Some data with each user's rows in order. A user's are at the places from `offsets[user]` on. */
export interface Timeline {
  readonly data: Interactions
  readonly aim: Aim
  readonly offsets: Uint32Array
  /** For each place, its row of the data. */
  readonly rows: Int32Array
  /** For each place. Absent, like the clock, where the data has none. */
  readonly times?: Float64Array
  readonly clock?: Clock
  /** Whether the row at a place counts as a hit. */
  isTarget(place: number): boolean
}

/** Orders each user's rows by time, and else as they were read. */
export function* timelineOf(data: Interactions, aim: Aim): Steps<Timeline> {
  // A log whose items are the numbers of the rows tells where each row went.
  const numbered = { ...data.columns, items: allIndexes(data.size), values: undefined }
  const { offsets, items: rows, times, clock } = yield* logSteps(numbered)
  const isTargetRow = targetTest(data, aim.kinds)
  const isTarget = isTargetRow ? (place: number) => isTargetRow(rows[place]) : () => true
  return { data, aim, offsets, rows, times, clock, isTarget }
}

/** The places of a user's target events, oldest first. */
export function targetsOf({ offsets, isTarget }: Timeline, user: number): number[] {
  const places: number[] = []
  for (let place = offsets[user]; place < offsets[user + 1]; place++) {
    if (isTarget(place)) places.push(place)
  }
  return places
}

/**
 * Marks the places that a list could have foretold: target events, but without `includeSeen` only
 * a user's first with each item.
 */
export function* markListable({ data, aim, offsets, rows, isTarget }: Timeline): Steps<Uint8Array> {
  const { items } = data.columns
  const allowsRepeats = aim.includeSeen || aim.predictsRatings
  const latestOwner = new Int32Array(data.itemCount).fill(-1)
  const listable = new Uint8Array(rows.length)
  yield* eachUser(offsets, (user) => {
    for (let place = offsets[user]; place < offsets[user + 1]; place++) {
      if (!isTarget(place)) continue
      const item = items[rows[place]]
      if (allowsRepeats || latestOwner[item] !== user) listable[place] = 1
      latestOwner[item] = user
    }
  })
  return listable
}
