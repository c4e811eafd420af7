import { findEntry, type SparsePattern } from '../matrix/sparse.js'
import { once, onceForEach } from '../support/once.js'
import { runAtOnce, runWithPauses, type Steps, slices } from '../support/pauses.js'
import type { KernelCall, Kernels, RunOptions } from './kernels.js'

/** Every bit of a float32 but its sign. */
const MAGNITUDE_BITS = 0x7fffffff
/** One query can walk the whole catalogue, so a slice holds few of them. */
const QUERIES_PER_SLICE = 64

/** One list of up to `k` places per query, best first. Equal scores are ordered by index. */
export interface RankedLists {
  readonly k: number
  readonly indexes: Int32Array
  readonly scores: Float32Array
  /** How many of each query's places are filled. */
  readonly lengths: Uint32Array
}

/** Empty lists, with room for `k` places each. */
export function createLists(queries: number, k: number): RankedLists {
  return {
    k,
    indexes: new Int32Array(queries * k),
    scores: new Float32Array(queries * k),
    lengths: new Uint32Array(queries),
  }
}

/** A view of one query's indexes. */
export function listOf({ k, indexes, lengths }: RankedLists, query: number): Int32Array {
  return indexes.subarray(query * k, query * k + lengths[query])
}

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

/** How long the lists may be, and what may be in them. */
export interface Filter {
  readonly k: number
  /** One row for each query. */
  readonly excluded: SparsePattern
  /**
   * The only candidates, if given. What is derived from this array is kept while it lives, so it
   * must never change, and asking with the same one again is cheap.
   */
  readonly allowed?: Int32Array
}

const flagsByAllowed = new WeakMap<Int32Array, Uint8Array>()

/** For each of `count` candidates, 1 if it is allowed and 0 if not. Not to be changed. */
export function flagsOf(allowed: Int32Array, count: number): Uint8Array {
  const known = flagsByAllowed.get(allowed)
  if (known?.length === count) return known
  const flags = new Uint8Array(count)
  for (let at = 0; at < allowed.length; at++) flags[allowed[at]] = 1
  flagsByAllowed.set(allowed, flags)
  return flags
}

/** Sorting a candidate takes about as long as passing over this many. */
const PASSES_PER_SORT = 32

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

/** Queries that are ready to be ranked, on this thread or on others. */
export interface Ranking {
  now(filter: Filter): RankedLists
  inBackground(filter: Filter, run?: RunOptions): Promise<RankedLists>
}

/**
 * A ranking that a kernel carries out. `describe` gives the call, apart from its last scalar (k)
 * and its outputs, which all ranking kernels share.
 */
export function kernelRanking(
  kernels: Kernels,
  queries: number,
  describe: (filter: Filter) => Omit<KernelCall, 'outputs'>,
): Ranking {
  const callFor = (filter: Filter, lists: RankedLists): KernelCall => {
    const { kernel, scalars, inputs } = describe(filter)
    const outputs = [lists.indexes, lists.scores, lists.lengths]
    return { kernel, scalars: [...scalars, filter.k], inputs, outputs }
  }
  return {
    now(filter) {
      const lists = createLists(queries, filter.k)
      kernels.runSync(callFor(filter, lists))
      return lists
    },
    async inBackground(filter, run) {
      const lists = createLists(queries, filter.k)
      await kernels.run(callFor(filter, lists), run)
      return lists
    },
  }
}

/**
 * The same ranking with `offsets[query]` added to the scores. Adding it afterwards keeps pruning
 * tight.
 */
export function withOffsets(ranking: Ranking, offsets: ArrayLike<number>): Ranking {
  const shift = (lists: RankedLists): RankedLists => {
    for (let at = 0; at < lists.scores.length; at++) {
      const query = Math.floor(at / lists.k)
      lists.scores[at] += offsets[query]
    }
    return lists
  }
  return {
    now: (filter) => shift(ranking.now(filter)),
    inBackground: async (filter, run) => shift(await ranking.inBackground(filter, run)),
  }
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
