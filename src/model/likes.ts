// A value of 0 or below is no sign of liking. Such a pair is seen, but it makes no item popular,
// it is no hit, and a user who has nothing else has told the model nothing.

import { arrayIn, type Parameters } from '../algorithms/parameters.js'
import { algorithmNamed } from '../algorithms/registry.js'
import type { Subjects } from '../algorithms/scorer.js'
import { rowValues, type SparseMatrix } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'
import type { ModelHeader, ModelState } from './state.js'

/** The array of each item's number of likes. It is saved only where some pairs are none. */
const LIKES = 'like-counts'

type Kind = Pick<ModelHeader, 'algorithm' | 'options'>

/** Whether a model makes no difference between likes and other pairs. */
export function countsEveryPair({ algorithm, options }: Kind): boolean {
  return algorithmNamed(algorithm).countsEveryPair?.(options) ?? false
}

function likedAbove({ algorithm, options }: Kind): number {
  return algorithmNamed(algorithm).likedAbove?.(options) ?? 0
}

/** Throws if a model of counts would have nothing but noise to give. */
export function checkHasLikes({ algorithm, options }: Kind, { values }: SparseMatrix): void {
  if (algorithmNamed(algorithm).predictsRatings(options)) return
  if (values.some((value) => value > 0)) return
  const takesFeedback = 'feedback' in algorithmNamed(algorithm).options
  const orAsRatings = takesFeedback ? ', or pass --feedback explicit' : ''
  throw new UndertoneError(
    `No value is above 0, so there is nothing to learn. Check --value-column${orAsRatings}.`,
  )
}

/** A model's arrays, with its counts of likes brought up to date. */
export function withLikeCounts(model: ModelState): Parameters {
  const { [LIKES]: _outdated, ...learned } = model.parameters
  if (countsEveryPair(model)) return learned
  const { indexes, values } = model.history
  if (areAllAbove(values, likedAbove(model))) return learned
  const likes = new Uint32Array(model.history.columns)
  for (let at = 0; at < values.length; at++) {
    if (values[at] > 0) likes[indexes[at]]++
  }
  return { ...learned, [LIKES]: likes }
}

function areAllAbove(values: Float32Array, threshold: number): boolean {
  for (let at = 0; at < values.length; at++) {
    if (values[at] <= threshold) return false
  }
  return true
}

/** A model's arrays, with the likes of some users no longer counted. */
export function withoutLikesOf(model: ModelState, users: Int32Array): Parameters {
  const likes = likeCountsOf(model)?.slice()
  if (!likes) return model.parameters
  const { offsets, indexes, values } = model.history
  for (const user of users) {
    for (let at = offsets[user]; at < offsets[user + 1]; at++) {
      if (values[at] > 0) likes[indexes[at]]--
    }
  }
  return { ...model.parameters, [LIKES]: likes }
}

/** How many users like each item. Undefined where the model's audience says just that. */
export function likeCountsOf({ parameters, history }: ModelState): Uint32Array | undefined {
  return parameters[LIKES] && arrayIn(parameters, LIKES, 'uint32', history.columns)
}

/** Whether a subject's history gives a model of counts nothing to go by. */
export function likesNothing(model: ModelState, subjects: Subjects, at: number): boolean {
  const isKnownToLike = subjects.users[at] >= 0 && !likeCountsOf(model)
  if (isKnownToLike || countsEveryPair(model)) return false
  if (algorithmNamed(model.algorithm).predictsRatings(model.options)) return false
  const threshold = likedAbove(model)
  return rowValues(subjects.histories, at).every((value) => value <= threshold)
}
