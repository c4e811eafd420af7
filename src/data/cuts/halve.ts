import type { Steps } from '../../support/pauses.js'
import { Random } from '../../support/random.js'
import type { Interactions } from '../interactions.js'
import { divideAt, placeCut, type Sides } from './apply.js'
import { type Cut, type CutRecord, describeCut, type TimeCut } from './cut.js'
import { timelineOf } from './timeline.js'

const LATER_HALF: TimeCut = { method: 'time', length: 0, leastShare: 0.5, mostShare: 0.5 }

/**
 * Divides validation data that follows the training data by `cut`, since a test that was cut from
 * the training data would come before it.
 */
export function* halveValidation(
  given: Interactions,
  cut: Cut,
  seed: number,
): Steps<{ validation: Interactions; test: Interactions; cut: CutRecord }> {
  const why = `The validation data is ${describeCut(cut)}, and a test must not come before it`
  const inTime = cut.method === 'time' ? yield* halveTime(given) : undefined
  const { past, future } = inTime ?? (yield* halveUsers(given, seed))
  const record = inTime
    ? { method: 'time', reason: `${why}, so its later half is the test.` }
    : { method: 'users', reason: `${why}, so half of its users are the test.` }
  return { validation: past, test: future, cut: record }
}

/** Undefined where most rows are at the very last time. */
function* halveTime(data: Interactions): Steps<Sides | undefined> {
  const timeline = yield* timelineOf(data, {})
  const starts = yield* placeCut(timeline, LATER_HALF, { seeksListable: false })
  const halves = yield* divideAt(timeline, starts)
  return halves.future.size > 0 ? halves : undefined
}

function* halveUsers(data: Interactions, seed: number): Steps<Sides> {
  const { users } = data.columns
  const isTested = new Uint8Array(data.userCount).fill(1, 0, Math.floor(data.userCount / 2))
  new Random(seed).shuffle(isTested)
  return {
    past: yield* data.selectSteps((row) => isTested[users[row]] === 0),
    future: yield* data.selectSteps((row) => isTested[users[row]] === 1),
  }
}
