import { resultOf, type Stages, stagedRanking } from '../../compute/job.js'
import type { Kernels } from '../../compute/kernels.js'
import type { Shortlists } from '../../compute/pair-scores.js'
import {
  createLists,
  type Filter,
  flagsOf,
  type RankedLists,
  type Ranking,
} from '../../compute/ranked.js'
import { type FeatureTable, type Forest, forestScores, NO_TREES } from '../../compute/ranker.js'
import { indexesBetween } from '../../matrix/indexes.js'
import { rowsBetween } from '../../matrix/reshape.js'
import { findEntry } from '../../matrix/sparse.js'
import { slices } from '../../support/pauses.js'
import type { Subjects } from '../scorer.js'
import { subjectsAt } from '../subjects.js'
import type { Panel, Profiles } from './panel.js'
import {
  onlyFor,
  type Passes,
  passingScores,
  type Scored,
  shortlistOf,
  toShortlists,
  writeBest,
} from './shortlists.js'

/** What a blend has learned: a weight for each linear feature, and perhaps trees on top. */
export interface Ranker {
  readonly weights: Float32Array
  readonly forest: Forest
}

/** Subjects are ranked in batches of about this many candidates, to bound their features. */
const CANDIDATES_PER_BATCH = 200_000
const QUERY_SLICE = 64

/**
 * Orders items by a blend. Every item has a linear score. Those on a subject's shortlist, which is
 * all that the trees have learned on, gain what the trees give them above the least among them, and
 * those that missed it stay below it. None of this depends on k or on a filter, so an item has the
 * same score in every list.
 */
export class BlendRanking {
  readonly panel: Panel
  readonly #kernels: Kernels
  readonly #ranker: Ranker

  constructor(kernels: Kernels, panel: Panel, ranker: Ranker) {
    this.#kernels = kernels
    this.panel = panel
    this.#ranker = ranker
  }

  itemsFor(subjects: Subjects): Ranking {
    return stagedRanking((filter) => this.#rank(subjects, filter))
  }

  /** The weighted sum of each candidate's features. */
  *linearScores(table: FeatureTable): Stages<Float32Array> {
    const own = this.panel.layout.forLinear(table)
    return yield* resultOf(forestScores(this.#kernels, own, this.#ranker.weights, NO_TREES))
  }

  /** The sum of each candidate's leaves. */
  *treeScores(table: FeatureTable): Stages<Float32Array> {
    const own = this.panel.layout.forTrees(table)
    const noWeights = new Float32Array(own.count)
    return yield* resultOf(forestScores(this.#kernels, own, noWeights, this.#ranker.forest))
  }

  /** The whole score of everything on the shortlists. */
  *scoreShortlists(profiles: Profiles): Stages<Scored> {
    const { offsets } = profiles.shortlists
    const table = yield* this.panel.describe(profiles, profiles.shortlists)
    const scores = yield* this.linearScores(table)
    const leaves = yield* this.treeScores(table)
    for (let query = 0; query + 1 < offsets.length; query++) {
      const end = offsets[query + 1]
      let least = Infinity
      for (let row = offsets[query]; row < end; row++) least = Math.min(least, leaves[row])
      for (let row = offsets[query]; row < end; row++) scores[row] += leaves[row] - least
    }
    return { ...profiles.shortlists, scores }
  }

  /** The scores of any candidates, given those of the shortlists. */
  *scoreOthers(profiles: Profiles, head: Scored, candidates: Shortlists): Stages<Scored> {
    const scores = yield* this.linearScores(yield* this.panel.describe(profiles, candidates))
    const usual = this.panel.usuallyExcluded(profiles.subjects)
    const { offsets, indexes } = candidates
    const placeQueries = (start: number, end: number): void => {
      for (let query = start; query < end; query++) {
        if (offsets[query] === offsets[query + 1]) continue
        const known = passingScores([head], query, () => true)
        const floor = Math.min(...known.values())
        for (let row = offsets[query]; row < offsets[query + 1]; row++) {
          const wasEligible = findEntry(usual, query, indexes[row]) < 0
          const own = wasEligible ? keptBelow(floor, scores[row]) : scores[row]
          scores[row] = known.get(indexes[row]) ?? own
        }
      }
    }
    yield* slices(offsets.length - 1, placeQueries, QUERY_SLICE)
    return { ...candidates, scores }
  }

  *#rank(subjects: Subjects, filter: Filter): Stages<RankedLists> {
    const count = subjects.users.length
    const lists = createLists(count, filter.k)
    const batchSize = Math.ceil(CANDIDATES_PER_BATCH / this.panel.mostCandidates(filter))
    const allowed = filter.allowed && flagsOf(filter.allowed, subjects.histories.columns)
    for (let start = 0; start < count; start += batchSize) {
      const end = Math.min(count, start + batchSize)
      const own = subjectsAt(subjects, indexesBetween(start, end))
      const ownFilter = { ...filter, excluded: rowsBetween(filter.excluded, start, end) }
      const passes = (query: number, item: number): boolean =>
        allowed?.[item] !== 0 && findEntry(ownFilter.excluded, query, item) < 0
      const scored = yield* this.#candidatesFor(own, ownFilter, passes)
      const fillLists = (first: number, stop: number): void => {
        for (let query = first; query < stop; query++) {
          writeBest(lists, start + query, passingScores(scored, query, passes))
        }
      }
      yield* slices(end - start, fillLists, QUERY_SLICE)
    }
    return lists
  }

  /** The shortlists; further candidates where too few of them pass; and seen items that pass. */
  *#candidatesFor(subjects: Subjects, filter: Filter, passes: Passes): Stages<Scored[]> {
    const profiles = yield* this.panel.profile(subjects)
    const head = yield* this.scoreShortlists(profiles)
    const passing = (lists: Shortlists): Int32Array[] =>
      Array.from(subjects.users, (_, query) =>
        shortlistOf(lists, query).filter((item) => passes(query, item)),
      )
    const parts = [head]

    const isShort = Uint8Array.from(passing(head), ({ length }) => Number(length < filter.k))
    if (isShort.includes(1)) {
      const further = onlyFor(yield* this.panel.furtherCandidates(subjects, filter), isShort)
      parts.push(yield* this.scoreOthers(profiles, head, further))
    }
    const seen = toShortlists(passing(this.panel.usuallyExcluded(subjects)))
    if (seen.indexes.length > 0) parts.push(yield* this.scoreOthers(profiles, head, seen))
    return parts
  }
}

/** The score itself up to 1 below the floor, and from there on ever closer to it, in order. */
function keptBelow(floor: number, score: number): number {
  const lead = score - floor
  return lead > -1 ? floor - 1 / (lead + 2) : score
}
