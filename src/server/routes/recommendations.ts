import { type Static, Type } from 'typebox'
import type { Recommendation } from '../../model/results.js'
import type { Subject } from '../../model/subjects.js'
import { UsageError } from '../../support/errors.js'
import type { Steps } from '../../support/pauses.js'
import { formatCount } from '../../support/text.js'
import { Batcher } from '../batcher.js'
import type { Served } from '../live/served.js'
import type { ServeSettings } from '../options.js'
import {
  answering,
  id,
  object,
  orNull,
  recommendation,
  someOf,
  subjectProperties,
} from '../schemas.js'
import { type Listing, listsFor, requestOf } from '../work/lists.js'
import { inOwnTurns, mapSteps } from '../work/pace.js'
import { explainerFor } from '../work/scores.js'
import type { Api, RouteContext } from './context.js'
import { fromQuery, listingInBody, listingInQuery } from './listing.js'
import { subjectOf } from './subject.js'

/** The reasons for each item may take a solve. */
const MOST_EXPLAINED = 50
const MOST_REASONS = 20
/** Users × k in one answer. */
const MOST_PLACES = 200_000
/** Node runs kernels on a pool of four threads, one of which must stay free for files. */
const MOST_BATCHES_AT_ONCE = 3

const includeSeen = Type.Optional(
  Type.Boolean({
    description: 'Also list what the user already has. As the model was trained unless given',
  }),
)
const reasons = Type.Integer({
  minimum: 0,
  maximum: MOST_REASONS,
  default: 0,
  description: 'How many items of the history to name as reasons for each recommendation',
})
const list = object({ user: orNull(Type.String()), items: Type.Array(recommendation) })

function requestSchemas(settings: ServeSettings) {
  const inBody = { ...listingInBody(settings), includeSeen }
  const users = Type.Array(id, { maxItems: settings.maxBatch })
  return {
    forUser: object({ user: id, ...listingInQuery(settings), includeSeen, reasons }),
    forSubject: object({ ...subjectProperties(settings), ...inBody, reasons }),
    forUsers: object({ users, ...inBody }),
  }
}

type Requests = ReturnType<typeof requestSchemas>
type List = Static<typeof list>

async function itemsFor(
  served: Served,
  subject: Subject,
  options: Listing,
  batcher: Batcher,
): Promise<Recommendation[]> {
  const request = await requestOf(served.model, served.model.itemIds, options)
  const canShareBatch = typeof subject === 'string' && !options.allow && !options.deny
  if (canShareBatch) return batcher.recommend(served, subject, request)
  const [items] = await listsFor(served, [subject], request, { threads: 1 })
  return items
}

function* withReasons(
  served: Served,
  subject: Subject,
  items: readonly Recommendation[],
  count: number,
): Steps<List['items']> {
  const explain = yield* explainerFor(served, subject)
  return yield* mapSteps(items, (found) => {
    // A popular item for a stranger owes nothing to a history.
    if (found.fallback) return { ...found, reasons: [] }
    const inFavour = explain(found.item).contributions.filter(
      ({ contribution }) => contribution > 0,
    )
    return { ...found, reasons: inFavour.slice(0, count) }
  })
}

async function recommendForOne(
  served: Served,
  request: Static<Requests['forSubject']>,
  batcher: Batcher,
): Promise<List> {
  const { user, history, reasons: reasonCount, ...options } = request
  const subject = subjectOf({ user, history })
  if (reasonCount > 0 && options.k > MOST_EXPLAINED) {
    throw new UsageError(`With reasons, k may be at most ${MOST_EXPLAINED}.`)
  }
  const items = await itemsFor(served, subject, options, batcher)
  if (reasonCount === 0) return { user: user ?? null, items }
  const explained = await inOwnTurns(withReasons(served, subject, items, reasonCount))
  return { user: user ?? null, items: explained }
}

async function recommendForMany(
  served: Served,
  { users, ...options }: Static<Requests['forUsers']>,
  threads: number,
): Promise<{ results: List[] }> {
  if (users.length * options.k > MOST_PLACES) {
    throw new UsageError(`The number of users times k may be at most ${formatCount(MOST_PLACES)}.`)
  }
  const request = await requestOf(served.model, served.model.itemIds, options)
  const lists = await listsFor(served, users, request, { threads })
  return { results: users.map((user, at) => ({ user, items: lists[at] })) }
}

/** Lists of items: for a user, for a history, and for many users at once. */
export function addRecommendationRoutes(api: Api, context: RouteContext): void {
  const { served, settings, threads } = context
  const { forUser, forSubject, forUsers } = requestSchemas(settings)
  const batcher = new Batcher(Math.min(MOST_BATCHES_AT_ONCE, threads))
  const lists = someOf({ results: Type.Array(list) })

  api.route({
    method: 'GET',
    url: '/v1/recommendations',
    schema: { ...answering('Items for a user', list), querystring: forUser },
    handler: ({ query }) => recommendForOne(served(), fromQuery(query), batcher),
  })
  api.route({
    method: 'POST',
    url: '/v1/recommendations',
    schema: { ...answering('Items for a user or a history', list), body: forSubject },
    handler: ({ body }) => recommendForOne(served(), body, batcher),
  })
  api.route({
    method: 'POST',
    url: '/v1/recommendations/batch',
    schema: { ...answering('Items for each of several users', lists), body: forUsers },
    handler: ({ body }) => recommendForMany(served(), body, threads),
  })
}
