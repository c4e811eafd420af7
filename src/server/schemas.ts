// The schemas that several routes share. A schema checks requests, shapes answers, makes the
// OpenAPI document, and gives the route's handler its types.
import { type Static, type TObject, type TPartial, type TProperties, Type } from 'typebox'
import { LIMITS } from '../data/limits.js'
import type { Attributes } from '../model/attributes/table.js'
import type { ServeSettings } from './options.js'
import { MOST_LOOKED_UP } from './work/attributes.js'

const LARGEST_HISTORY_VALUE = 1e12

/**
 * An object with these properties and no others. A caller may leave out one that has a default.
 * Validation fills it in, so its type says that it is there.
 */
export function object<Properties extends TProperties>(
  properties: Properties,
): TObject<Properties> {
  const required = Object.entries(properties)
    .filter(([, schema]) => !Type.IsOptional(schema) && !('default' in schema))
    .map(([name]) => name)
  return Type.Object(properties, { required, additionalProperties: false })
}

/** An object with any of these properties, and no others. */
export function someOf<Properties extends TProperties>(
  properties: Properties,
): TPartial<TObject<Properties>> {
  return Type.Partial(Type.Object(properties), { additionalProperties: false })
}

/** As a list of types: a union would have every answer validated to find its branch. */
export function orNull<Schema extends Type.TString | Type.TNumber>({
  type,
}: Schema): Type.TUnsafe<Static<Schema> | null> {
  return Type.Unsafe<Static<Schema> | null>({ type: [type, 'null'] })
}

/** The id of a user or an item in a request. */
export const id = Type.String({ minLength: 1, maxLength: LIMITS.idBytes })

/** The count or the rating of a row. */
export const historyValue = Type.Number({
  minimum: -LARGEST_HISTORY_VALUE,
  maximum: LARGEST_HISTORY_VALUE,
})
/** As a list of types, so that what is neither is refused in those words. */
const historyTime = Type.Unsafe<number | string>({
  type: ['number', 'string'],
  description: 'A date such as 2024-01-15T09:30:00Z, seconds or milliseconds since 1970, or a step',
})
/** A time that is always a date. */
export const moment = {
  ...historyTime,
  description: 'A date such as 2024-01-15T09:30:00Z, or seconds or milliseconds since 1970',
}

/** How many entries a look-up may return. */
export const limit = Type.Integer({
  minimum: 1,
  maximum: MOST_LOOKED_UP,
  default: 20,
  description: 'The most to return',
})

/** An item's attributes in an answer. */
export const attributeValues = Type.Unsafe<Attributes>({
  type: 'object',
  additionalProperties: true,
  description: 'By name: text, a number, true or false, or a list of texts',
})

const historyRow = object({
  item: id,
  value: Type.Optional(historyValue),
  time: Type.Optional(historyTime),
  event: Type.Optional(Type.String({ description: 'Its kind, such as view or purchase' })),
  title: Type.Optional(
    Type.String({ description: 'Ignored, so that a timeline can be sent back' }),
  ),
  attributes: Type.Optional({ ...attributeValues, description: 'Ignored too' }),
})
/** An id or a row. Each keyword binds only its own type, and unlike a union's, names its misfit. */
const historyEntry = Type.Unsafe<string | Static<typeof historyRow>>({
  ...id,
  ...historyRow,
  type: ['string', 'object'],
})

/** The properties that say whom a request is about. */
export function subjectProperties({ maxBatch }: ServeSettings) {
  const history = Type.Array(historyEntry, {
    maxItems: maxBatch,
    description: 'In place of a user: the items of someone new, oldest first',
  })
  return { user: Type.Optional(id), history: Type.Optional(history) }
}

/** The properties that name an item in an answer. */
export const namedItem = { item: Type.String(), title: Type.Optional(Type.String()) }

/** What one item of a history adds to a score. */
export const contribution = object({ ...namedItem, contribution: Type.Number() })

/** One place in a list of items. */
export const recommendation = object({
  ...namedItem,
  score: Type.Number(),
  isNew: Type.Optional(Type.Boolean()),
  fallback: Type.Optional(Type.Boolean()),
  attributes: Type.Optional(attributeValues),
  reasons: Type.Optional(Type.Array(contribution)),
})

const problem = Type.Object(
  { error: Type.String() },
  { additionalProperties: false, description: 'What was wrong with the request' },
)

/** The part of a route's schema that says what it answers, when all is well and when not. */
export function answering<Answer extends Type.TSchema>(
  summary: string,
  answer: Answer,
): { summary: string; response: { 200: Answer; '4xx': typeof problem } } {
  return { summary, response: { 200: { description: summary, ...answer }, '4xx': problem } }
}

/** The same for a route that writes to the log. */
export function answeringWrite<Answer extends Type.TSchema>(
  summary: string,
  answer: Answer,
): ReturnType<typeof answering<Answer>> {
  const schema = answering(summary, answer)
  const failures = {
    405: { ...problem, description: 'The server was started without --events' },
    503: { ...problem, description: 'The log cannot be written. Send it again later' },
    507: { ...problem, description: 'The disk is full. Send it again once there is room' },
  }
  return { ...schema, response: { ...schema.response, ...failures } }
}
