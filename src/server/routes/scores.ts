import { type Static, Type } from 'typebox'
import type { Explanation } from '../../model/results.js'
import type { Subject } from '../../model/subjects.js'
import { UsageError } from '../../support/errors.js'
import { runWithPauses } from '../../support/pauses.js'
import type { Served } from '../live/served.js'
import {
  answering,
  contribution,
  id,
  namedItem,
  object,
  orNull,
  recommendation,
  someOf,
  subjectProperties,
} from '../schemas.js'
import type { Listing } from '../work/lists.js'
import { inOwnTurns } from '../work/pace.js'
import { explainerFor, predictionSteps } from '../work/scores.js'
import { similarItems, similarUsers } from '../work/similar.js'
import type { Api, RouteContext } from './context.js'
import { fromQuery, listingInBody, listingInQuery } from './listing.js'
import { subjectOf } from './subject.js'

const pair = object({ user: id, item: id })

const neighbours = someOf({
  items: Type.Array(recommendation),
  users: Type.Array(someOf({ user: Type.String(), score: Type.Number() })),
})

const member = object({ member: Type.String(), contribution: Type.Number() })
const explanation = object({
  ...namedItem,
  score: Type.Number(),
  baseline: Type.Number(),
  contributions: Type.Array(contribution),
  members: Type.Optional(Type.Array(member, { description: 'For a blend: the score by member' })),
})

const prediction = someOf({
  user: Type.String(),
  item: Type.String(),
  prediction: orNull(Type.Number()),
})
const predictions = someOf({ predictions: Type.Array(prediction) })

async function findSimilar(
  served: Served,
  { item, user, ...options }: Listing & { item?: string; user?: string },
): Promise<Static<typeof neighbours>> {
  if (item !== undefined && user === undefined) {
    return { items: await similarItems(served.model, item, options) }
  }
  if (user !== undefined && item === undefined) {
    return { users: await similarUsers(served, user, options) }
  }
  throw new UsageError('Give either item or user.')
}

/** The neighbours of an item or of a user. */
export function addSimilarRoutes(api: Api, { served, settings }: RouteContext): void {
  const answer = answering('The items most like an item, or the users most like a user', neighbours)
  const either = { item: Type.Optional(id), user: Type.Optional(id) }
  api.route({
    method: 'GET',
    url: '/v1/similar',
    schema: { ...answer, querystring: object({ ...either, ...listingInQuery(settings) }) },
    handler: ({ query }) => findSimilar(served(), fromQuery(query)),
  })
  api.route({
    method: 'POST',
    url: '/v1/similar',
    schema: { ...answer, body: object({ ...either, ...listingInBody(settings) }) },
    handler: ({ body }) => findSimilar(served(), body),
  })
}

async function explain(served: Served, subject: Subject, item: string): Promise<Explanation> {
  const explainItem = await runWithPauses(explainerFor(served, subject), {})
  return explainItem(item)
}

/** Why an item has its score. */
export function addExplanationRoutes(api: Api, { served, settings }: RouteContext): void {
  api.route({
    method: 'GET',
    url: '/v1/explanations',
    schema: {
      ...answering("How a user's items add up to a score", explanation),
      querystring: pair,
    },
    handler: ({ query }) => explain(served(), query.user, query.item),
  })
  api.route({
    method: 'POST',
    url: '/v1/explanations',
    schema: {
      ...answering('How the items of a user or a history add up to a score', explanation),
      body: object({ ...subjectProperties(settings), item: id }),
    },
    handler: async ({ body }) => explain(served(), subjectOf(body), body.item),
  })
}

/** Scores for pairs that the caller chooses. */
export function addPredictionRoute(api: Api, { served, settings }: RouteContext): void {
  api.route({
    method: 'POST',
    url: '/v1/predictions',
    schema: {
      ...answering('A score for each pair, in order; null where an id is unknown', predictions),
      body: object({ pairs: Type.Array(pair, { maxItems: settings.maxBatch }) }),
    },
    async handler({ body: { pairs } }) {
      const scores = await inOwnTurns(predictionSteps(served(), pairs))
      return { predictions: pairs.map((one, at) => ({ ...one, prediction: scores[at] })) }
    },
  })
}
