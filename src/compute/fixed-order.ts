import { findEntry } from '../matrix/sparse.js'
import { once, onceForEach } from '../support/once.js'
import { runAtOnce, runWithPauses, type Steps, slices } from '../support/pauses.js'
import { createLists, type Filter, flagsOf, type RankedLists, type Ranking } from './ranked.js'

/** Every bit of a float32 but its sign. */
const MAGNITUDE_BITS = 0x7fffffff
/** One query can walk the whole catalogue, so a slice holds few of them. */
const QUERIES_PER_SLICE = 64
/** Sorting a candidate takes about as long as passing over this many. */
const PASSES_PER_SORT = 32

/** `among` (or else every index) by falling score, and by index where scores are equal. */
export function orderByScore(scores: Float32Array, among?: Int32Array): Int32Array {
  // A native sort of 64-bit keys is many times faster than a sort with a comparison function.
  const keys = new BigUint64Array(among?.length ?? scores.length)
  const halves = new Int32Array(keys.buffer)
  const bits = new Int32Array(scores.buffer, scores.byteOffset, scores.length)
  for (let at = 0; at < keys.length; at++) {
    const index = among ? among[at] : at
    // 0 and −0 differ in their bits, but must tie.
    const word = scores[index] === 0 ? 0 : bits[index]
    halves[2 * at] = index
    // As unsigned numbers, negative floats come last and in falling order. Flipping the others
    // makes them fall too.
    halves[2 * at + 1] = word < 0 ? word : word ^ MAGNITUDE_BITS
  }
  keys.sort()
  const order = new Int32Array(keys.length)
  for (let at = 0; at < order.length; at++) order[at] = halves[2 * at]
  return order
}

/** `orderByScore(scores, allowed)`, given the order of all. */
function orderAmong(scores: Float32Array, order: Int32Array, allowed: Int32Array): Int32Array {
  if (allowed.length * PASSES_PER_SORT < order.length) return orderByScore(scores, allowed)
  const flags = flagsOf(allowed, order.length)
  // Always written, and kept only if allowed: a branch here could not be predicted.
  const kept = new Int32Array(allowed.length + 1)
  let count = 0
  for (let place = 0; place < order.length; place++) {
    kept[count] = order[place]
    count += flags[order[place]]
  }
  return kept.subarray(0, count)
}

/** Candidates with the same scores for every query. */
export class FixedOrder {
  readonly #scores: Float32Array
  readonly #order = once(() => orderByScore(this.#scores))
  readonly #orderAmong = onceForEach((allowed: Int32Array) =>
    orderAmong(this.#scores, this.#order(), allowed),
  )

  constructor(scores: Float32Array) {
    this.#scores = scores
  }

  /** The lists of so many queries, which differ only in what each excludes. */
  ranking(queries: number): Ranking {
    return {
      now: (filter) => runAtOnce(this.#rank(queries, filter)),
      inBackground: (filter, run = {}) => runWithPauses(this.#rank(queries, filter), run),
    }
  }

  *#rank(queries: number, { k, excluded, allowed }: Filter): Steps<RankedLists> {
    const order = allowed ? this.#orderAmong(allowed) : this.#order()
    const lists = createLists(queries, k)
    const fill = (start: number, end: number): void => {
      for (let query = start; query < end; query++) {
        for (let place = 0; place < order.length && lists.lengths[query] < k; place++) {
          if (findEntry(excluded, query, order[place]) >= 0) continue
          const at = query * k + lists.lengths[query]++
          lists.indexes[at] = order[place]
          lists.scores[at] = this.#scores[order[place]]
        }
      }
    }
    yield* slices(queries, fill, QUERIES_PER_SLICE)
    return lists
  }
}
