import type { FeatureTable, Groups } from '../../../compute/ranker.js'
import { type Steps, slices } from '../../../support/pauses.js'

/** Users are dealt into this many folds, so that each is judged by what the others taught. */
export const FOLDS = 4

/** What a ranker learns from: the candidates of the users who have a hit among theirs. */
export interface Examples {
  readonly groups: Groups
  readonly table: FeatureTable
  /** The first group of each fold, and the end of the last. */
  readonly folds: Uint32Array
  /** How many items each group's user went on to have, candidates or not. */
  readonly relevantCounts: Uint32Array
}

/** Rankers are compared by NDCG at this length. At a shorter one, noise would decide too much. */
const JUDGED_PLACES = 100

/** Groups per slice of a loop over their candidates. */
export const GROUP_SLICE = 256

/** What a hit gains at a place, counted from 0. */
export function discountAt(place: number): number {
  return 1 / Math.log2(place + 2)
}

/** The sum of NDCG over the users of one fold, with their candidates ordered by `scores`. */
export function* foldGain(examples: Examples, fold: number, scores: Float32Array): Steps<number> {
  const first = examples.folds[fold]
  let total = 0
  const addGroups = (start: number, end: number): void => {
    for (let at = start; at < end; at++) total += ndcgOf(examples, first + at, scores)
  }
  yield* slices(examples.folds[fold + 1] - first, addGroups, GROUP_SLICE)
  return total
}

function ndcgOf({ groups, relevantCounts }: Examples, group: number, scores: Float32Array): number {
  const first = groups.offsets[group]
  const end = groups.offsets[group + 1]
  let gain = 0
  for (let hit = first; hit < end; hit++) {
    if (!groups.isHit[hit]) continue
    const own = scores[hit]
    let place = 0
    for (let row = first; row < hit; row++) place += Number(scores[row] >= own)
    for (let row = hit + 1; row < end; row++) place += Number(scores[row] > own)
    if (place < JUDGED_PLACES) gain += discountAt(place)
  }
  let ideal = 0
  const reachable = Math.min(relevantCounts[group], JUDGED_PLACES)
  for (let place = 0; place < reachable; place++) ideal += discountAt(place)
  return gain / ideal
}
