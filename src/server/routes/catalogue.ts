import { Type } from 'typebox'
import type { NamedItem } from '../../model/results.js'
import type { Served } from '../live/served.js'
import { findItems, findUsers } from '../lookup.js'
import { answering, attributeValues, id, limit, namedItem, object, someOf } from '../schemas.js'
import { withAttributes } from '../work/attributes.js'
import { historyOf, timelineOf } from '../work/histories.js'
import type { Api, RouteContext } from './context.js'
import { attributesInQuery as attributes, fromQuery } from './listing.js'

const searchText = Type.String({ maxLength: 200, default: '' })
const offset = Type.Integer({
  minimum: 0,
  maximum: 2 ** 31,
  default: 0,
  description: 'How many to pass over',
})

const describedItem = { ...namedItem, attributes: Type.Optional(attributeValues) }
const foundItem = someOf({ ...describedItem, users: Type.Number() })
const foundItems = someOf({ items: Type.Array(foundItem) })
const foundUsers = someOf({ users: Type.Array(Type.String()) })
const heldItem = someOf({ ...describedItem, value: Type.Number() })
const history = someOf({ items: Type.Array(heldItem) })
const timelineEntry = object({
  ...describedItem,
  value: Type.Number(),
  time: Type.Optional(Type.Number({ description: 'Milliseconds since 1970, or a step' })),
  event: Type.Optional(Type.String()),
})
const timeline = object({ items: Type.Array(timelineEntry) })

/** What the model knows: its items, its users and their histories. */
export function addCatalogueRoutes(api: Api, { served }: RouteContext): void {
  /** The items that `find` gives, with the attributes that the query asks for. */
  async function describe<Found extends NamedItem>(
    query: { attributes?: string[] },
    find: (now: Served) => Promise<Found[]>,
  ): Promise<{ items: Found[] }> {
    const now = served()
    return { items: await withAttributes(now.model, await find(now), fromQuery(query).attributes) }
  }

  api.route({
    method: 'GET',
    url: '/v1/items',
    schema: {
      ...answering('Items whose title holds some words, most popular first', foundItems),
      querystring: object({ q: searchText, limit, attributes }),
    },
    handler: ({ query }) => describe(query, ({ model }) => findItems(model, query.q, query.limit)),
  })
  api.route({
    method: 'GET',
    url: '/v1/users',
    schema: {
      ...answering('User ids, in byte order', foundUsers),
      querystring: object({ prefix: searchText, offset, limit }),
    },
    handler: async ({ query }) => ({ users: await findUsers(served(), query) }),
  })
  api.route({
    method: 'GET',
    url: '/v1/history',
    schema: {
      ...answering('What a user has had, in the training data and since', history),
      querystring: object({ user: id, attributes }),
    },
    handler: ({ query }) => describe(query, (now) => historyOf(now, query.user)),
  })
  api.route({
    method: 'GET',
    url: '/v1/timeline',
    schema: {
      ...answering("A user's rows, oldest first, if the model keeps their order", timeline),
      querystring: object({ user: id, attributes }),
    },
    handler: ({ query }) => describe(query, (now) => timelineOf(now, query.user)),
  })
}
