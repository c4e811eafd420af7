// Long loops that let the event loop run.
import { setImmediate } from 'node:timers/promises'
import type { TaskOptions } from './task.js'

/** Enough simple steps, such as one for each row, to make the cost of a pause negligible. */
const USUAL_SLICE = 2 ** 18
const PAUSE_EVERY_MS = 10

/** A long loop in JavaScript, which yields wherever it can be paused. */
export type Steps<Result> = Generator<void, Result, void>

/** Calls `work` on consecutive ranges of `step` out of `0..count`. */
export function* slices(
  count: number,
  work: (start: number, end: number) => void,
  step = USUAL_SLICE,
): Steps<void> {
  for (let start = 0; start < count; start += step) {
    work(start, Math.min(count, start + step))
    yield
  }
}

/** Runs all the steps without a pause, for callers that are not async. */
export function runAtOnce<Result>(steps: Steps<Result>): Result {
  while (true) {
    const next = steps.next()
    if (next.done) return next.value
  }
}

let turnDeadline: number | undefined

/** One for all calls in a turn of the event loop, so that short calls in a row pause too. */
function deadlineOfThisTurn(): number {
  if (turnDeadline === undefined) {
    turnDeadline = performance.now() + PAUSE_EVERY_MS
    void setImmediate().then(() => {
      turnDeadline = undefined
    })
  }
  return turnDeadline
}

/**
 * Lets the event loop run between steps, so that the work neither blocks a server nor outlives its
 * signal.
 */
export async function runWithPauses<Result>(
  steps: Steps<Result>,
  task: TaskOptions,
): Promise<Result> {
  while (true) {
    task.signal?.throwIfAborted()
    const deadline = deadlineOfThisTurn()
    const next = steps.next()
    if (performance.now() >= deadline) await setImmediate()
    if (next.done) return next.value
  }
}

/** Calls `work` on consecutive ranges of `0..count`, with pauses for the event loop. */
export function inSlices(
  count: number,
  task: TaskOptions,
  work: (start: number, end: number) => void,
  step?: number,
): Promise<void> {
  return runWithPauses(slices(count, work, step), task)
}
