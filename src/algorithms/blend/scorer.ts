import { jobOf, rankingJob, resultOf, type Stages, stagedRanking } from '../../compute/job.js'
import type { Shortlists } from '../../compute/pair-scores.js'
import { createLists, type Filter, listOf, type RankedLists } from '../../compute/ranked.js'
import type { ModelContext } from '../algorithm.js'
import type { Scorer, Subjects } from '../scorer.js'
import { knownSubjects } from '../subjects.js'
import { explainBlend } from './explanation.js'
import type { Panel, Profiles } from './panel.js'
import { BlendRanking, type Ranker } from './ranking.js'
import { type Scored, toShortlists, writeBest } from './shortlists.js'

/** Each member proposes at least this many users for an item. Each costs a shortlist. */
const FEWEST_PROPOSED_USERS = 20
const USERS_PER_BATCH = 1024

/** The scorer of a blend. Vectors, and with them likeness, are those of its first member. */
export function blendScorer(context: ModelContext<unknown>, panel: Panel, ranker: Ranker): Scorer {
  const ranking = new BlendRanking(context.kernels, panel, ranker)
  // A later member that has vectors has the first one's, and those of new items too.
  const vectors = panel.members.findLast(({ signal }) => signal.factors)?.signal
  // Pairs tend to come user by user.
  let latest: { user: number; profiles: Profiles; head: Scored } | undefined

  function* scoresFor(subjects: Subjects, candidates: Shortlists): Stages<Float32Array> {
    const profiles = yield* panel.profile(subjects)
    const head = yield* ranking.scoreShortlists(profiles)
    return (yield* ranking.scoreOthers(profiles, head, candidates)).scores
  }

  function* score(user: number, item: number): Stages<Scored> {
    if (latest?.user !== user) {
      const profiles = yield* panel.profile(knownSubjects(context, Int32Array.of(user)))
      latest = { user, profiles, head: yield* ranking.scoreShortlists(profiles) }
    }
    const candidate = toShortlists([[item]])
    return yield* ranking.scoreOthers(latest.profiles, latest.head, candidate)
  }

  /** For each user whom some member proposes, the places of the items they are proposed for. */
  function* proposeUsers(items: Int32Array, filter: Filter): Stages<Map<number, Set<number>>> {
    const k = Math.min(context.history.rows, Math.max(FEWEST_PROPOSED_USERS, filter.k))
    const placesByUser = new Map<number, Set<number>>()
    for (const { signal } of panel.members) {
      if (!signal.usersFor) continue
      const lists = yield* resultOf(rankingJob(signal.usersFor(items), { ...filter, k }))
      for (const place of items.keys()) {
        for (const user of listOf(lists, place)) {
          placesByUser.set(user, (placesByUser.get(user) ?? new Set<number>()).add(place))
        }
      }
    }
    return placesByUser
  }

  function* rankUsers(items: Int32Array, filter: Filter): Stages<RankedLists> {
    const proposed = [...(yield* proposeUsers(items, filter))]
    const scoresByPlace = Array.from(items, () => new Map<number, number>())
    for (let start = 0; start < proposed.length; start += USERS_PER_BATCH) {
      const batch = proposed.slice(start, start + USERS_PER_BATCH)
      const users = Int32Array.from(batch, ([user]) => user)
      const wanted = batch.map(([, places]) => [...new Set([...places].map((at) => items[at]))])
      const candidates = toShortlists(wanted)
      const scores = yield* scoresFor(knownSubjects(context, users), candidates)
      for (const [query, [user, places]] of batch.entries()) {
        for (const place of places) {
          const row = candidates.offsets[query] + wanted[query].indexOf(items[place])
          scoresByPlace[place].set(user, scores[row])
        }
      }
    }
    const lists = createLists(items.length, filter.k)
    for (const [place, scores] of scoresByPlace.entries()) writeBest(lists, place, scores)
    return lists
  }

  return {
    factors: vectors?.factors,
    similar: vectors?.similar,
    usersLike: panel.members[0].signal.usersLike,
    itemsFor: (subjects) => ranking.itemsFor(subjects),
    scoresFor: (subjects, candidates) => jobOf(scoresFor(subjects, candidates)),
    usersFor: (items) => stagedRanking((filter) => rankUsers(items, filter)),
    score: (user, item) => jobOf(score(user, item)).now().scores[0],
    explain: (subject, item) => jobOf(explainBlend(ranking, subject, item)).now(),
  }
}
