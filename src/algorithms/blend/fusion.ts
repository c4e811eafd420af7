import { orderByScore } from '../../compute/fixed-order.js'
import type { Shortlists } from '../../compute/pair-scores.js'
import type { RankedLists } from '../../compute/ranked.js'
import { type Steps, slices } from '../../support/pauses.js'

/** A candidate gets 1 / (this + its place) from each list. Larger values favour agreement. */
const PLACE_OFFSET = 10
const QUERY_SLICE = 64

/** Merges several members' lists into one shortlist for each query, by reciprocal rank. */
export class Fusion {
  /** All zeros between two queries. */
  readonly #votes: Float32Array
  readonly #voted: Int32Array

  constructor(itemCount: number) {
    this.#votes = new Float32Array(itemCount)
    this.#voted = new Int32Array(itemCount)
  }

  /** The `most` candidates with the most votes, best first. */
  *fuse(proposals: readonly RankedLists[], most: number): Steps<Shortlists> {
    const queries = proposals[0].lengths.length
    const offsets = new Uint32Array(queries + 1)
    const indexes = new Int32Array(queries * Math.min(most, this.#votes.length))
    const fuseQueries = (start: number, end: number): void => {
      for (let query = start; query < end; query++) {
        const best = this.#ranked(proposals, query).subarray(0, most)
        indexes.set(best, offsets[query])
        offsets[query + 1] = offsets[query] + best.length
      }
    }
    yield* slices(queries, fuseQueries, QUERY_SLICE)
    return { offsets, indexes: indexes.subarray(0, offsets[queries]) }
  }

  #ranked(proposals: readonly RankedLists[], query: number): Int32Array {
    const votes = this.#votes
    const voted = this.#voted
    let count = 0
    for (const { k, indexes, lengths } of proposals) {
      for (let place = 0; place < lengths[query]; place++) {
        const item = indexes[query * k + place]
        if (votes[item] === 0) voted[count++] = item
        votes[item] += 1 / (PLACE_OFFSET + place)
      }
    }
    const ranked = orderByScore(votes, voted.subarray(0, count))
    for (let at = 0; at < count; at++) votes[voted[at]] = 0
    return ranked
  }
}
