import { likedIn } from '../../algorithms/liked.js'
import type { Subjects } from '../../algorithms/scorer.js'
import type { RankedLists } from '../../compute/ranked.js'
import { emptyMatrix, oneEach, type SparsePattern } from '../../matrix/sparse.js'
import { knownIndex } from '../../model/ids.js'
import { countsEveryPair } from '../../model/likes.js'
import { filterFor, type ListRequest } from '../../model/list-request.js'
import { isUnknown, overlapRanking, similarLists } from '../../model/lists.js'
import {
  itemResults,
  type Recommendation,
  type ScoredUser,
  userResults,
} from '../../model/results.js'
import type { OpenModel } from '../../model/state.js'
import { runWithPauses } from '../../support/pauses.js'
import type { Served } from '../live/served.js'
import { liveSubjects } from '../live/subjects.js'
import { type Listing, requestOf } from './lists.js'
import { inOwnTurns, listSteps } from './pace.js'

const ONE_THREAD = { threads: 1 }

/** What `Recommender.similarItems` gives. */
export async function similarItems(
  model: OpenModel,
  item: string,
  listing: Listing,
): Promise<Recommendation[]> {
  const index = knownIndex(model.itemIds, item, 'item')
  const request = await requestOf(model, model.itemIds, listing)
  const lists = await similarLists(model, 'items', index, request).inBackground(ONE_THREAD)
  const naming = { attributes: request.attributes }
  return inOwnTurns(listSteps(lists, 0, (part) => itemResults(model, part, naming)))
}

function likesOf(model: OpenModel, { histories }: Subjects): SparsePattern {
  return countsEveryPair(model) ? histories : likedIn(histories)
}

/** `user` is the subject's index in the model, or −1. */
function usersLike(
  model: OpenModel,
  subject: Subjects,
  user: number,
  request: ListRequest,
): Promise<RankedLists> {
  const { size } = model.userIds
  const itself = user < 0 ? emptyMatrix(1, size) : oneEach(Int32Array.of(user), size)
  const ranking =
    model.scorer.usersLike?.(subject) ?? overlapRanking(model, 'users', likesOf(model, subject))
  return ranking.inBackground(filterFor({ ...request, includeSeen: false }, itself), ONE_THREAD)
}

/** What `Recommender.similarUsers` gives, with the user's live events. */
export async function similarUsers(
  served: Served,
  user: string,
  listing: Listing,
): Promise<ScoredUser[]> {
  const { model } = served
  const { userIds } = model
  const request = await requestOf(model, userIds, listing)
  const subject = await runWithPauses(liveSubjects(served, [user]), {})
  const hasLiveRows = subject.users[0] < 0 && !isUnknown(subject)
  const index = hasLiveRows ? userIds.indexOf(user) : knownIndex(userIds, user, 'user')
  const lists = hasLiveRows
    ? await usersLike(model, subject, index, request)
    : await similarLists(model, 'users', index, request).inBackground(ONE_THREAD)
  return inOwnTurns(listSteps(lists, 0, (part) => userResults(model, part)))
}
