// What a request may say about a list. The library checks the meaning, and names what is wrong.
import { Type } from 'typebox'
import { listOptions, type RecommendOptions } from '../../model/list-request.js'
import type { ServeSettings } from '../options.js'
import { id } from '../schemas.js'

type Option<Name extends keyof RecommendOptions> = NonNullable<RecommendOptions[Name]>

const ABOUT = {
  filter:
    'List only items that meet all of these: ' +
    'genres=Comedy, genres=Comedy|Drama, brand!=Acme, price=10..20 or stock>0',
  boost: 'Favour items that meet a condition, by a factor: genres=Comedy:2',
  maxPer: 'At most so many items for each value of an attribute: brand:2',
  attributes: 'The attributes to give with each item, or true for all but the title',
}

const texts = (description: string): Type.TOptional<Type.TArray<Type.TString>> =>
  Type.Optional(Type.Array(Type.String(), { description }))

/** Text or an object with these fields, or a list of either. */
function oneOrMany<Value>(
  description: string,
  fields: object,
): Type.TOptional<Type.TUnsafe<Value>> {
  const one = { type: ['string', 'object'], ...fields }
  const schema = { ...one, type: [...one.type, 'array'], items: one, description }
  return Type.Optional(Type.Unsafe<Value>(schema))
}

const values = { type: 'array', items: { type: ['string', 'number', 'boolean', 'null'] } }
const bound = { type: ['number', 'string'], description: 'A number, or a date' }
const factor = { type: 'number' }
const conditionFields = {
  properties: {
    attribute: { type: 'string' },
    anyOf: values,
    noneOf: values,
    min: bound,
    max: bound,
    above: bound,
    below: bound,
  },
}
const filter = oneOrMany<Option<'filter'>>(ABOUT.filter, conditionFields)

function commonProperties({ maxK }: ServeSettings) {
  return {
    k: Type.Integer({
      minimum: 1,
      maximum: maxK,
      default: Math.min(listOptions.k.default, maxK),
      description: 'Length of the list',
    }),
    allow: Type.Optional(Type.Array(id, { description: 'List only these' })),
    deny: Type.Optional(Type.Array(id, { description: 'Never list these' })),
    diversity: Type.Optional(
      Type.Number({ minimum: 0, maximum: 1, description: 'How much to prefer unlike items' }),
    ),
  }
}

/** `attributes` in a query. */
export const attributesInQuery = texts(ABOUT.attributes)

/** The properties of a query that say how long a list is, and what it holds. All are text. */
export function listingInQuery(settings: ServeSettings) {
  return {
    ...commonProperties(settings),
    filter: texts(ABOUT.filter),
    boost: texts(ABOUT.boost),
    maxPer: texts(ABOUT.maxPer),
    attributes: attributesInQuery,
  }
}

/** The same in a body, which takes all that the library does. */
export function listingInBody(settings: ServeSettings) {
  return {
    ...commonProperties(settings),
    filter,
    boost: oneOrMany<Option<'boost'>>(ABOUT.boost, { properties: { filter, factor } }),
    maxPer: oneOrMany<Option<'maxPer'>>(`${ABOUT.maxPer}, or { "brand": 2 }`, {}),
    attributes: Type.Optional(
      Type.Unsafe<boolean | string[]>({
        type: ['boolean', 'array'],
        items: Type.String(),
        description: ABOUT.attributes,
      }),
    ),
  }
}

/** A query as the library takes it: `attributes=true` and `attributes=false` name no attribute. */
export function fromQuery<Query extends { attributes?: string[] }>(
  query: Query,
): Omit<Query, 'attributes'> & { attributes?: boolean | string[] } {
  if (!query.attributes) return query
  const names = query.attributes.flatMap((given) => given.split(','))
  const isSwitch = names.length === 1 && ['true', 'false'].includes(names[0])
  return { ...query, attributes: isSwitch ? names[0] === 'true' : names }
}
