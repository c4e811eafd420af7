import { type Static, Type } from 'typebox'
import type { GivenEvent } from '../live/intake.js'
import type { ServeSettings } from '../options.js'
import { answeringWrite, historyValue, id, moment, object } from '../schemas.js'
import type { Api, RouteContext } from './context.js'
import { writingIn } from './writing.js'

const LONGEST_KIND = 100
const LONGEST_EVENT_ID = 128

/** Many clients write null for a field that they do not give. */
function omissible<Schema extends Type.TSchema>(
  schema: Schema,
  description: string,
): Type.TOptional<Type.TUnsafe<Static<Schema> | null>> {
  const type = [Reflect.get(schema, 'type'), 'null'].flat()
  return Type.Optional(Type.Unsafe<Static<Schema> | null>({ ...schema, type, description }))
}

const event = object({
  user: id,
  item: id,
  value: omissible(historyValue, 'Its rating, or its count: 1 unless given'),
  event: omissible(Type.String({ maxLength: LONGEST_KIND }), 'Its kind, such as view or purchase'),
  time: omissible(moment, `${moment.description}. Now unless given`),
  id: omissible(
    Type.String({ minLength: 1, maxLength: LONGEST_EVENT_ID }),
    'Any text that no other event has. An event whose id is known is not kept again',
  ),
})

type Event = Static<typeof event>
type Events = Event | Event[] | { events: Event[] }

/** Chosen by `if`, because a union would not name the field that is wrong. */
function eventsSchema({ maxBatch }: ServeSettings): Type.TUnsafe<Events> {
  const list = Type.Array(event, { maxItems: maxBatch })
  const when = (shape: object, schema: object, otherwise: object): object => ({
    if: shape,
    // biome-ignore lint/suspicious/noThenProperty: the keyword of JSON Schema
    then: schema,
    else: otherwise,
  })
  const isWrapped = { type: 'object', required: ['events'] }
  return Type.Unsafe<Events>({
    description: 'One event, a list of them, or { events: [...] }',
    ...when({ type: 'array' }, list, when(isWrapped, object({ events: list }), event)),
  })
}

function listOf(body: Events): readonly GivenEvent[] {
  if (Array.isArray(body)) return body
  return 'events' in body ? body.events : [body]
}

const receipt = object({
  accepted: Type.Number(),
  duplicates: Type.Number({ description: 'Events whose id was known already' }),
})
const forgotten = object({
  users: Type.Number({ description: 'How many of them the model had' }),
  events: Type.Number({ description: 'How many events they had in the log' }),
})

/** What users do, and forgetting it. */
export function addEventRoutes(api: Api, context: RouteContext): void {
  const { onRequest, live } = writingIn(context)
  const users = Type.Array(id, { minItems: 1, maxItems: context.settings.maxBatch })

  api.route({
    method: 'POST',
    url: '/v1/events',
    onRequest,
    schema: {
      ...answeringWrite('Log events, all or none, and let lists follow them', receipt),
      body: eventsSchema(context.settings),
    },
    handler: ({ body }) => live().addEvents(listOf(body)),
  })
  api.route({
    method: 'DELETE',
    url: '/v1/users/:user',
    onRequest,
    schema: {
      ...answeringWrite('Erase a user from the log and the model', forgotten),
      params: object({ user: id }),
    },
    handler: ({ params }) => live().forget([params.user]),
  })
  api.route({
    method: 'DELETE',
    url: '/v1/users',
    onRequest,
    schema: {
      ...answeringWrite('Erase several users from the log and the model', forgotten),
      querystring: object({ user: users }),
    },
    handler: ({ query }) => live().forget([...new Set(query.user)]),
  })
}
