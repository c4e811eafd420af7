import type { SparsePattern } from '../matrix/sparse.js'
import type { KernelCall, Kernels, RunOptions } from './kernels.js'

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
