import { type Static, Type } from 'typebox'
import type { ItemChange } from '../../events/item-changes.js'
import { keyOf } from '../../model/attributes/table.js'
import { UnknownIdError } from '../../model/ids.js'
import { UsageError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import { checkId, momentOf } from '../live/intake.js'
import type { Served } from '../live/served.js'
import {
  answering,
  answeringWrite,
  attributeValues,
  id,
  limit,
  moment,
  namedItem,
  object,
} from '../schemas.js'
import { itemWithId, summariseAttributes } from '../work/attributes.js'
import type { Api, RouteContext } from './context.js'
import { writingIn } from './writing.js'

const LONGEST_TEXT = 10_000
const LONGEST_LIST = 1000

const newValues = Type.Unsafe<Record<string, ItemChange['value']>>({
  type: 'object',
  description: 'By the name of an attribute. Null takes its value away',
  additionalProperties: {
    type: ['string', 'number', 'boolean', 'array', 'null'],
    maxLength: LONGEST_TEXT,
    maxItems: LONGEST_LIST,
    items: { type: ['string', 'number'], maxLength: LONGEST_TEXT },
  },
})
const change = object({ item: id, attributes: newValues })
const describedItem = object({
  ...namedItem,
  attributes: attributeValues,
  isUnknown: Type.Optional(Type.Boolean({ description: 'Only changes have ever named this item' })),
})
const changedItems = object({
  changed: Type.Number(),
  unknown: Type.Number({ description: 'How many of them only changes have ever named' }),
})
const oneItem = object({ item: id })

const summary = object({
  name: Type.String(),
  type: Type.String({ enum: ['text', 'number', 'boolean', 'list'] }),
  isTitle: Type.Optional(Type.Boolean()),
  items: Type.Number({ description: 'How many items have a value' }),
  distinct: Type.Optional(Type.Number({ description: 'How many values there are' })),
  values: Type.Optional(
    Type.Array(
      object({
        value: Type.Unsafe<string | boolean>({ type: ['string', 'boolean'] }),
        items: Type.Number(),
      }),
      { description: 'The commonest first' },
    ),
  ),
  min: Type.Optional(Type.Number()),
  max: Type.Optional(Type.Number()),
})

function changesOf(given: readonly Static<typeof change>[]): ItemChange[] {
  const time = Date.now()
  return given.flatMap(({ item, attributes }) => {
    checkId(item, 'item')
    return Object.entries(attributes).map(([attribute, value]) => ({
      item,
      attribute,
      value,
      time,
    }))
  })
}

/** Whether neither the model nor its item table has this item, which may then be a slip. */
function isStranger({ model: { attributes, itemIds } }: Served, item: string): boolean {
  return attributes ? typeof keyOf(attributes, item) === 'string' : itemIds.indexOf(item) < 0
}

function describe(served: Served, item: string): Static<typeof describedItem> {
  return {
    ...itemWithId(served.model, item),
    attributes: served.recommender.attributesOf(item) ?? {},
    isUnknown: isStranger(served, item) || undefined,
  }
}

/** The test of the changes that a query withdraws. */
function withdrawalOf(query: { item?: string[]; before?: string }): (one: ItemChange) => boolean {
  const { item, before } = query
  if (item === undefined && before === undefined) throw new UsageError('Give item, before or both.')
  const items = item && new Set(item)
  const end = before === undefined ? Infinity : momentOf(Number(before) || before, 'before')
  return (one) => one.time < end && (items?.has(one.item) ?? true)
}

function addReadingRoutes(api: Api, { served }: RouteContext): void {
  api.route({
    method: 'GET',
    url: '/v1/attributes',
    schema: {
      ...answering(
        'The attributes that filters and rules can speak of, with their common values',
        object({ attributes: Type.Array(summary) }),
      ),
      querystring: object({ limit }),
    },
    handler: async ({ query }) => ({
      attributes: await summariseAttributes(served().model, query.limit),
    }),
  })
  api.route({
    method: 'GET',
    url: '/v1/items/:item',
    schema: { ...answering("An item's attributes", describedItem), params: oneItem },
    async handler({ params: { item } }) {
      const now = served()
      if (now.recommender.attributesOf(item)) return describe(now, item)
      throw new UnknownIdError(`The model does not know the item ${quoted(item)}.`)
    },
  })
}

function addChangingRoutes(api: Api, context: RouteContext): void {
  const { onRequest, live } = writingIn(context)
  const { maxBatch } = context.settings
  api.route({
    method: 'PATCH',
    url: '/v1/items/:item',
    onRequest,
    schema: {
      ...answeringWrite("Change some of an item's attributes", describedItem),
      params: oneItem,
      body: object({ attributes: newValues }),
    },
    async handler({ params: { item }, body: { attributes } }) {
      await live().changeItems(changesOf([{ item, attributes }]))
      return describe(context.served(), item)
    },
  })
  api.route({
    method: 'PATCH',
    url: '/v1/items',
    onRequest,
    schema: {
      ...answeringWrite('Change several items, all or none', changedItems),
      body: object({ items: Type.Array(change, { maxItems: maxBatch }) }),
    },
    async handler({ body: { items } }) {
      await live().changeItems(changesOf(items))
      const served = context.served()
      const unknown = items.filter(({ item }) => isStranger(served, item)).length
      return { changed: items.length, unknown }
    },
  })
  api.route({
    method: 'DELETE',
    url: '/v1/item-changes',
    onRequest,
    schema: {
      ...answeringWrite(
        "Withdraw changes, so that the model's own attributes hold again",
        object({ withdrawn: Type.Number() }),
      ),
      querystring: object({
        item: Type.Optional(Type.Array(id, { maxItems: maxBatch, description: 'Of these items' })),
        before: Type.Optional(Type.String({ description: `Made earlier. ${moment.description}` })),
      }),
    },
    handler: async ({ query }) => ({ withdrawn: await live().store.withdraw(withdrawalOf(query)) }),
  })
}

/** What is known about items, and changing it. */
export function addItemRoutes(api: Api, context: RouteContext): void {
  addReadingRoutes(api, context)
  addChangingRoutes(api, context)
}
