import type { Subjects } from '../../algorithms/scorer.js'
import { indexesOf } from '../../data/given-ids.js'
import { explainSubject } from '../../model/explain.js'
import { isUnknown } from '../../model/lists.js'
import type { Explanation } from '../../model/results.js'
import type { Subject } from '../../model/subjects.js'
import { shortFloat32 } from '../../support/float32.js'
import type { Steps } from '../../support/pauses.js'
import type { Served } from '../live/served.js'
import { liveSubjects } from '../live/subjects.js'

/** A pair that a caller wants the score of. */
interface Pair {
  readonly user: string
  readonly item: string
}

/** Gives what `Recommender.explain` does for any item, with the user's live events. */
export function* explainerFor(
  served: Served,
  subject: Subject,
): Steps<(item: string) => Explanation> {
  const subjects = yield* liveSubjects(served, [subject])
  // This refuses in the library's words.
  if (isUnknown(subjects)) return (item) => served.recommender.explain(subject, item)
  return (item) => explainSubject(served.model, subjects, item)
}

/** What `Recommender.predict` gives for each pair, with the users' live events. */
export function* predictionSteps(served: Served, pairs: readonly Pair[]): Steps<(number | null)[]> {
  const liveScores = new Map<string, Map<string, number>>()
  const scores: (number | null)[] = []
  for (const { user, item } of pairs) {
    if (!liveScores.has(user) && served.eventsOf(user).length > 0) {
      const items = pairs.filter((pair) => pair.user === user).map((pair) => pair.item)
      liveScores.set(user, scoresOf(served, yield* liveSubjects(served, [user]), items))
    }
    const live = liveScores.get(user)
    scores.push(live ? (live.get(item) ?? null) : served.recommender.predict(user, item))
    yield
  }
  return scores
}

/** By id, without the items that the model does not know. */
function scoresOf({ model }: Served, subject: Subjects, items: string[]): Map<string, number> {
  if (isUnknown(subject)) return new Map()
  const indexes = indexesOf(model.itemIds, items, 'item')
  const shortlist = { offsets: Uint32Array.of(0, indexes.length), indexes }
  const scores = model.scorer.scoresFor(subject, shortlist).now()
  return new Map(
    Array.from(indexes, (item, at) => [model.itemIds.at(item), shortFloat32(scores[at])]),
  )
}
