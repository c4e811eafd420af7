// Lists under rules. Every round asks the model for more candidates, for the lists that need them.
import { type Job, jobOf, rankingJob, resultOf, type Stages } from '../../compute/job.js'
import {
  createLists,
  type Filter,
  listOf,
  type RankedLists,
  type Ranking,
} from '../../compute/ranked.js'
import { indexesBetween, offsetsOf } from '../../matrix/indexes.js'
import { rowIndexes, rowLength, type SparsePattern } from '../../matrix/sparse.js'
import type { Test } from '../attributes/conditions.js'
import { selectBoth, selectByTests } from '../attributes/selection.js'
import { candidatesAmong, type ListRequest } from '../list-request.js'
import type { OpenModel } from '../state.js'
import { likenessIn } from './likeness.js'
import { contenderCount, Picker, type Picking, type ScoredItem } from './picker.js'
import { boosted, type Rules, type Tier } from './rules.js'

/** Queries that can be ranked any number of times. */
export interface Queries {
  /** What each may list, before any rule. */
  readonly filter: Filter
  /** The ranking of those at the given places, or else of all. */
  rankingOf(places?: Int32Array): Ranking
}

/** A list that is being filled. */
interface OpenList {
  readonly query: number
  readonly picker: Picker
  /** Its best score before any boost, once the first round has shown it. */
  best?: number
}

/** With `maxPer`, the first round asks for this many candidates for each place. */
const CANDIDATES_PER_CAPPED_PLACE = 4
/** The second round asks for this many times more, which is cheaper than a new filter. */
const DEEPENING = 8
/** Lists are ranked in groups with about this many candidates, to bound their memory. */
const CANDIDATES_PER_GROUP = 1 << 20

/** The lists of some queries, under the rules of the request if it has any. */
export function listsUnderRules(
  model: OpenModel,
  request: ListRequest,
  queries: Queries,
): Job<RankedLists> {
  const { rules } = request
  if (!rules) return rankingJob(queries.rankingOf(), queries.filter)
  return jobOf(new RuledRanking(model, request, rules, queries).lists())
}

class RuledRanking {
  readonly #model: OpenModel
  readonly #request: ListRequest
  readonly #rules: Rules
  readonly #queries: Queries

  constructor(model: OpenModel, request: ListRequest, rules: Rules, queries: Queries) {
    this.#model = model
    this.#request = request
    this.#rules = rules
    this.#queries = queries
  }

  *lists(): Stages<RankedLists> {
    const { k, excluded } = this.#queries.filter
    const { caps, diversity } = this.#rules
    const likeness = diversity > 0 ? yield* likenessIn(this.#model) : undefined
    const picking = { k, caps, diversity, likeness }
    const depth = firstDepth(picking)
    const groupSize = Math.ceil(CANDIDATES_PER_GROUP / (depth * DEEPENING))

    const lists = createLists(excluded.rows, k)
    for (let start = 0; start < excluded.rows; start += groupSize) {
      const queries = indexesBetween(start, Math.min(excluded.rows, start + groupSize))
      const group = Array.from(queries, (query) => ({ query, picker: new Picker(picking) }))
      yield* this.#fill(group, depth)
      for (const list of group) writeList(lists, list)
    }
    return lists
  }

  /** The later rounds leave out every value that is used up, so each fills at least one place. */
  *#fill(group: readonly OpenList[], depth: number): Stages<void> {
    const { tiers } = this.#rules
    let open = yield* this.#round(group, tiers, depth)
    if (open.length > 0) open = yield* this.#round(open, tiers, depth * DEEPENING)
    while (open.length > 0) {
      const stillOpen: OpenList[] = []
      for (const alike of groupedByRemaining(open)) {
        const remaining = this.#tiersPassing(alike[0].picker.remainingTests())
        stillOpen.push(...(yield* this.#round(alike, remaining, depth)))
      }
      open = stillOpen
    }
  }

  /** Offers each list its best candidates, and returns the lists that need more. */
  *#round(open: readonly OpenList[], tiers: readonly Tier[], wanted: number): Stages<OpenList[]> {
    const depth = Math.min(wanted, this.#model.itemIds.size)
    const ranking = this.#queries.rankingOf(Int32Array.from(open, ({ query }) => query))
    const excluded = withPicks(this.#queries.filter.excluded, open)
    const byTier: RankedLists[] = []
    for (const { selection } of tiers) {
      const allowed = candidatesAmong(this.#request.named, selection)
      byTier.push(yield* resultOf(rankingJob(ranking, { k: depth, excluded, allowed })))
    }

    const stillOpen: OpenList[] = []
    for (const [at, list] of open.entries()) {
      list.best ??= bestScoreOf(byTier, at)
      const candidates = bestOfTiers(byTier, tiers, { query: at, best: list.best }).slice(0, depth)
      const areAll = candidates.length < depth || depth === this.#model.itemIds.size
      const isDone = yield* list.picker.fill(candidates, { areAll })
      if (!isDone) stillOpen.push(list)
      yield
    }
    return stillOpen
  }

  #tiersPassing(tests: readonly Test[]): readonly Tier[] {
    const { attributes } = this.#model
    const { tiers } = this.#rules
    const passing = attributes && selectByTests(attributes, tests)
    if (!passing) return tiers
    return tiers.map(({ selection, factor }) => ({
      selection: selectBoth(attributes, selection, passing),
      factor,
    }))
  }
}

/** Without `maxPer`, this many candidates always fill a list. */
function firstDepth(picking: Picking): number {
  const needed = picking.k + contenderCount(picking) - 1
  return picking.caps.length > 0 ? CANDIDATES_PER_CAPPED_PLACE * needed : needed
}

function bestScoreOf(byTier: readonly RankedLists[], query: number): number {
  const filled = byTier.filter(({ lengths }) => lengths[query] > 0)
  return Math.max(...filled.map(({ scores, k }) => scores[query * k]))
}

/** A boost keeps the order within a tier, so the best of all are among the best of each. */
function bestOfTiers(
  byTier: readonly RankedLists[],
  tiers: readonly Tier[],
  { query, best }: { query: number; best: number },
): ScoredItem[] {
  const candidates = byTier.flatMap((lists, tier) =>
    Array.from(listOf(lists, query), (item, place) => {
      const score = boosted(lists.scores[query * lists.k + place], tiers[tier].factor, best)
      return { item, score }
    }),
  )
  if (byTier.length === 1) return candidates
  return candidates.sort((a, b) => b.score - a.score || a.item - b.item)
}

/** For each list, the items that its query excludes and those that it already holds. */
function withPicks(excluded: SparsePattern, open: readonly OpenList[]): SparsePattern {
  const lengths = open.map(({ query, picker }) => rowLength(excluded, query) + picker.picked.length)
  const offsets = offsetsOf(lengths)
  const indexes = new Int32Array(offsets[open.length])
  for (const [at, { query, picker }] of open.entries()) {
    const row = indexes.subarray(offsets[at], offsets[at + 1])
    const picks = picker.picked.map(({ item }) => item)
    row.set(picks)
    row.set(rowIndexes(excluded, query), picks.length)
    if (picks.length > 0) row.sort()
  }
  return { rows: open.length, columns: excluded.columns, offsets, indexes }
}

/** Lists that have used up the same values can be ranked together. */
function groupedByRemaining(open: readonly OpenList[]): Iterable<OpenList[]> {
  const groups = new Map<string, OpenList[]>()
  for (const list of open) {
    const key = JSON.stringify(list.picker.remainingTests())
    const group = groups.get(key) ?? []
    group.push(list)
    groups.set(key, group)
  }
  return groups.values()
}

function writeList(lists: RankedLists, { query, picker: { picked } }: OpenList): void {
  lists.lengths[query] = picked.length
  for (const [place, { item, score }] of picked.entries()) {
    lists.indexes[query * lists.k + place] = item
    lists.scores[query * lists.k + place] = score
  }
}
