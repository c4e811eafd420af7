import { rankingJob, resultOf, type Stages } from '../../compute/job.js'
import type { Shortlists } from '../../compute/pair-scores.js'
import type { Filter, RankedLists } from '../../compute/ranked.js'
import { createLists } from '../../compute/ranked.js'
import type { FeatureTable } from '../../compute/ranker.js'
import { allIndexes } from '../../matrix/indexes.js'
import { columnCounts, emptyMatrix, findEntry, rowLength } from '../../matrix/sparse.js'
import type { ModelContext } from '../algorithm.js'
import type { Subjects } from '../scorer.js'
import { Fusion } from './fusion.js'
import { FeatureLayout } from './layout.js'
import type { OpenMember } from './member.js'
import { toShortlists } from './shortlists.js'

// These four are part of the model format: a saved ranker has learned on what they give.
/** How many items each member proposes. */
const PROPOSALS = 100
/** How many of all those proposals the ranker learns on, and its trees order. */
const SHORTLIST = 150
/** A member's scores are divided by the mean of this many of its best for the user. */
const SCALE_PLACES = 10
/** Below this share of its best scores, the logarithm of a member's score levels off. */
const FAINT_SCORE = 0.02

/** Beyond the shortlist, a list of k is chosen from this many times k proposals. */
const CANDIDATES_PER_PLACE = 2
/** A catalogue or an allow list of up to this many items is scored whole. */
const LARGEST_WHOLE_POOL = 2000

/** Keeps a member whose best scores are next to nothing from making others enormous. */
const LARGEST_RELATIVE_SCORE = 20

type BestScores = Omit<RankedLists, 'indexes'>

/** What the members say of some subjects, whatever the filters of a request. */
export interface Profiles {
  readonly subjects: Subjects
  readonly shortlists: Shortlists
  /** For each member and subject, the mean of the best scores. */
  readonly scales: readonly Float32Array[]
  /** The scores on the shortlists, of each member that proposes nothing. */
  readonly judged: ReadonlyMap<OpenMember, Float32Array>
}

/** The members of a blend, which propose candidates and describe them to the ranker. */
export class Panel {
  readonly members: readonly OpenMember[]
  readonly layout: FeatureLayout
  readonly #includeSeen: boolean
  readonly #allowed: Int32Array | undefined
  readonly #fusion: Fusion
  /** log(1 + users) of each item. */
  readonly #popularity: Float32Array

  /** With `allowed`, no other item is on any shortlist. */
  constructor(
    context: ModelContext<unknown>,
    members: readonly OpenMember[],
    allowed?: Int32Array,
  ) {
    this.members = members
    this.layout = new FeatureLayout(members.length)
    this.#includeSeen = context.includeSeen
    this.#allowed = allowed
    this.#fusion = new Fusion(context.history.columns)
    this.#popularity = Float32Array.from(columnCounts(context.history), Math.log1p)
  }

  /** What a list leaves out unless a request says otherwise. */
  usuallyExcluded({ had }: Subjects): Filter['excluded'] {
    return this.#includeSeen ? emptyMatrix(had.rows, had.columns) : had
  }

  /** Asks every member for its best items, and merges them into a shortlist for each subject. */
  *profile(subjects: Subjects): Stages<Profiles> {
    const k = Math.min(PROPOSALS, this.#popularity.length)
    const filter = { k, excluded: this.usuallyExcluded(subjects), allowed: this.#allowed }
    const proposals = yield* this.#propose(subjects, filter)
    const shortlists = yield* this.#fusion.fuse([...proposals.values()], SHORTLIST)
    const scales: Float32Array[] = []
    const judged = new Map<OpenMember, Float32Array>()
    for (const member of this.members) {
      let best: BestScores | undefined = proposals.get(member)
      if (!best) {
        const scores = yield* resultOf(member.signal.scoresFor(subjects, shortlists))
        judged.set(member, scores)
        best = bestAmong(shortlists, scores)
      }
      scales.push(meanOfBest(best))
    }
    return { subjects, shortlists, scales, judged }
  }

  /** For where a shortlist is not enough: all items if they are few, or else more proposals. */
  *furtherCandidates(subjects: Subjects, filter: Filter): Stages<Shortlists> {
    const allowed = filter.allowed ?? this.#allowed
    if (this.#poolSize(filter) <= LARGEST_WHOLE_POOL) {
      const pool = allowed ?? allIndexes(this.#popularity.length)
      return toShortlists(Array.from(subjects.users, () => pool))
    }
    const proposals = yield* this.#propose(subjects, { ...filter, allowed })
    return yield* this.#fusion.fuse([...proposals.values()], this.mostCandidates(filter))
  }

  /** How many candidates a subject may have under a filter. */
  mostCandidates(filter: Filter): number {
    const poolSize = this.#poolSize(filter)
    const further = poolSize <= LARGEST_WHOLE_POOL ? poolSize : CANDIDATES_PER_PLACE * filter.k
    return Math.max(SHORTLIST, further)
  }

  #poolSize({ allowed = this.#allowed }: Filter): number {
    return allowed?.length ?? this.#popularity.length
  }

  *#propose(subjects: Subjects, filter: Filter): Stages<Map<OpenMember, RankedLists>> {
    const proposals = new Map<OpenMember, RankedLists>()
    for (const member of this.members) {
      const ranking = member.signal.itemsFor?.(subjects)
      if (ranking) proposals.set(member, yield* resultOf(rankingJob(ranking, filter)))
    }
    return proposals
  }

  /** The features of the given candidates of each subject, laid out as `layout` says. */
  *describe(profiles: Profiles, candidates: Shortlists): Stages<FeatureTable> {
    const rows = candidates.indexes.length
    const { count } = this.layout
    const table = { rows, count, values: new Float32Array(count * rows) }
    const known = candidates === profiles.shortlists ? profiles.judged : undefined
    for (const [at, member] of this.members.entries()) {
      const scores =
        known?.get(member) ??
        (yield* resultOf(member.signal.scoresFor(profiles.subjects, candidates)))
      this.#describeMember(table, at, scores, profiles.scales[at], candidates)
    }
    yield
    this.#describeItems(table, profiles.subjects, candidates)
    return table
  }

  #describeMember(
    table: FeatureTable,
    member: number,
    scores: Float32Array,
    scales: Float32Array,
    { offsets }: Shortlists,
  ): void {
    const relatives = columnOf(table, this.layout.score(member))
    const logarithms = columnOf(table, this.layout.logarithm(member))
    const ownScales = columnOf(table, this.layout.scale(member))
    for (let query = 0; query < scales.length; query++) {
      const end = offsets[query + 1]
      if (!(scales[query] > 0)) continue
      ownScales.fill(scales[query], offsets[query], end)
      for (let row = offsets[query]; row < end; row++) {
        const relative = scores[row] / scales[query]
        relatives[row] = Math.max(-1, Math.min(LARGEST_RELATIVE_SCORE, relative))
        if (relative > 0) logarithms[row] = Math.log(1 + relatives[row] / FAINT_SCORE)
      }
    }
  }

  #describeItems(table: FeatureTable, subjects: Subjects, { offsets, indexes }: Shortlists): void {
    const { histories } = subjects
    const popularity = columnOf(table, this.layout.popularity)
    const isNew = columnOf(table, this.layout.isNew)
    const isOwn = columnOf(table, this.layout.isOwn)
    const activity = columnOf(table, this.layout.activity)
    for (let query = 0; query < histories.rows; query++) {
      const end = offsets[query + 1]
      activity.fill(rowLength(histories, query), offsets[query], end)
      for (let row = offsets[query]; row < end; row++) {
        popularity[row] = this.#popularity[indexes[row]]
        isNew[row] = Number(popularity[row] === 0)
        isOwn[row] = Number(findEntry(histories, query, indexes[row]) >= 0)
      }
    }
  }
}

/** A view of one feature of every candidate. */
export function columnOf({ rows, values }: FeatureTable, feature: number): Float32Array {
  return values.subarray(feature * rows, (feature + 1) * rows)
}

/** For a member that proposes nothing: its best scores on each shortlist. */
function bestAmong({ offsets }: Shortlists, scores: Float32Array): BestScores {
  const best = createLists(offsets.length - 1, SCALE_PLACES)
  for (const query of best.lengths.keys()) {
    const rising = scores.slice(offsets[query], offsets[query + 1]).sort()
    const own = rising.subarray(-SCALE_PLACES)
    best.scores.set(own, query * SCALE_PLACES)
    best.lengths[query] = own.length
  }
  return best
}

function meanOfBest({ k, scores, lengths }: BestScores): Float32Array {
  return Float32Array.from(lengths, (length, query) => {
    const count = Math.min(SCALE_PLACES, length)
    let sum = 0
    for (let place = 0; place < count; place++) sum += Math.max(0, scores[query * k + place])
    return count > 0 ? sum / count : 0
  })
}
