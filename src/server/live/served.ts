import type { NumberedEvent } from '../../events/event.js'
import type { Recommender } from '../../model/recommender.js'
import type { OpenModel } from '../../model/state.js'

/** What a request is answered from: a model, and the events that are laid on top of it. */
export interface Served {
  readonly recommender: Recommender
  readonly model: OpenModel
  /** A user's recent events that this model does not hold, in the order in which they came. */
  eventsOf(user: string): readonly NumberedEvent[]
  /** All who may have some. */
  recentUsers(): Iterable<string>
}

/** A model with nothing on top. */
export function servedAsItIs(recommender: Recommender): Served {
  return { recommender, model: recommender.model, eventsOf: () => [], recentUsers: () => [] }
}
