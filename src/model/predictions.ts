import { knownSubjects } from '../algorithms/subjects.js'
import { rowLength } from '../matrix/sparse.js'
import { type Steps, slices } from '../support/pauses.js'
import type { OpenModel } from './state.js'

/** A prediction takes far longer than the usual step of a loop. */
const PAIRS_PER_SLICE = 4096
/** Beyond this product of a user's pairs and history, it pays to walk the history only once. */
const MOST_SINGLE_LOOKUPS = 20_000

/** Users and items side by side, as indexes of a model or −1. */
export interface Pairs {
  readonly users: Int32Array
  readonly items: Int32Array
}

/** The score of each pair, or NaN where its user or item is unknown. */
export function* predictPairs(model: OpenModel, pairs: Pairs): Steps<Float32Array> {
  const { users, items } = pairs
  const { scorer } = model
  const scores = new Float32Array(users.length).fill(Number.NaN)
  const placesByUser = new Map<number, number[]>()
  const scoreOrGroup = (start: number, end: number): void => {
    for (let at = start; at < end; at++) {
      const user = users[at]
      if (user < 0 || items[at] < 0) continue
      if (scorer.scoresWithoutHistory) scores[at] = scorer.score(user, items[at])
      else if (placesByUser.has(user)) placesByUser.get(user)?.push(at)
      else placesByUser.set(user, [at])
    }
  }
  yield* slices(users.length, scoreOrGroup, PAIRS_PER_SLICE)

  for (const [user, places] of placesByUser) {
    const wanted = places.map((at) => items[at])
    const scoreOf = scorerOfUser(model, user, wanted)
    for (const at of places) scores[at] = scoreOf(items[at])
    yield
  }
  return scores
}

/** Gives the score of any of the wanted items. */
function scorerOfUser(model: OpenModel, user: number, wanted: number[]): (item: number) => number {
  const lookups = wanted.length * rowLength(model.history, user)
  if (lookups <= MOST_SINGLE_LOOKUPS) return (item) => model.scorer.score(user, item)

  const indexes = Int32Array.from(new Set(wanted))
  const shortlist = { offsets: Uint32Array.of(0, indexes.length), indexes }
  const scores = model.scorer.scoresFor(knownSubjects(model, Int32Array.of(user)), shortlist).now()
  const scoresByItem = new Map(Array.from(indexes, (item, at) => [item, scores[at]]))
  return (item) => scoresByItem.get(item) ?? Number.NaN
}
