// The files of this folder give the library's answers without holding the event loop: ranking runs
// on other threads, and all else in short steps.
import { setImmediate } from 'node:timers/promises'
import { listOf, type RankedLists } from '../../compute/ranked.js'
import { runWithPauses, type Steps, slices } from '../../support/pauses.js'

/** Looking up an id, or making an entry of an answer, takes a few microseconds. */
export const ENTRIES_PER_STEP = 512

/** Runs steps from a fresh turn of the event loop, so that they add to no work before them. */
export async function inOwnTurns<Result>(steps: Steps<Result>): Promise<Result> {
  await setImmediate()
  return runWithPauses(steps, {})
}

/** `inputs.map(work)`, as one step for each input. */
export function* mapSteps<Input, Output>(
  inputs: Iterable<Input>,
  work: (input: Input) => Output,
): Steps<Output[]> {
  const outputs: Output[] = []
  for (const input of inputs) {
    outputs.push(work(input))
    yield
  }
  return outputs
}

/** Makes `count` entries, a range of them in each step. */
export function* entrySteps<Entry>(
  count: number,
  entriesBetween: (start: number, end: number) => readonly Entry[],
): Steps<Entry[]> {
  const entries: Entry[] = []
  yield* slices(
    count,
    (start, end) => entries.push(...entriesBetween(start, end)),
    ENTRIES_PER_STEP,
  )
  return entries
}

/** The entries of one query's list. `name` is given each stretch of it, as a list of its own. */
export function listSteps<Entry>(
  lists: RankedLists,
  query: number,
  name: (stretch: RankedLists) => Entry[],
): Steps<Entry[]> {
  const indexes = listOf(lists, query)
  const scores = lists.scores.subarray(query * lists.k)
  return entrySteps(indexes.length, (start, end) =>
    name({
      k: end - start,
      indexes: indexes.subarray(start, end),
      scores: scores.subarray(start, end),
      lengths: Uint32Array.of(end - start),
    }),
  )
}
