import { orderByScore } from '../../compute/fixed-order.js'
import { type Attribute, attributeValue } from '../../model/attributes/attribute.js'
import {
  attributesAt,
  keyOf,
  titleAttribute,
  wantedAttributes,
} from '../../model/attributes/table.js'
import { type NamedItem, namedItem } from '../../model/results.js'
import type { OpenModel } from '../../model/state.js'
import { type Steps, slices } from '../../support/pauses.js'
import { ENTRIES_PER_STEP, inOwnTurns, mapSteps } from './pace.js'

/** What the items that can be listed have for one attribute. */
interface Spread {
  /** How many have a value. */
  readonly items: number
  readonly distinct?: number
  /** The commonest first. */
  readonly values?: { value: string | boolean; items: number }[]
  readonly min?: number
  readonly max?: number
}

/** An attribute, as a person who chooses a filter needs to know it. */
interface Summary extends Spread, Pick<Attribute, 'name' | 'type'> {
  readonly isTitle?: boolean
}

/** No request may ask for more values of an attribute. */
export const MOST_LOOKED_UP = 1000

/** A change of an attribute makes a new column, and leaves the others as they are. */
const spreads = new WeakMap<Attribute, Promise<Spread>>()

function* rangeOf(column: Attribute, itemCount: number): Steps<Spread> {
  const range = { items: 0, min: Infinity, max: -Infinity }
  const measure = (start: number, end: number): void => {
    for (let item = start; item < end; item++) {
      const value = attributeValue(column, item)
      if (typeof value !== 'number') continue
      range.items++
      range.min = Math.min(range.min, value)
      range.max = Math.max(range.max, value)
    }
  }
  yield* slices(itemCount, measure, ENTRIES_PER_STEP)
  return range.items > 0 ? range : { items: 0 }
}

function* commonestOf(column: Attribute, itemCount: number): Steps<Spread> {
  const counts = new Map<string | boolean, number>()
  let items = 0
  const count = (start: number, end: number): void => {
    for (let item = start; item < end; item++) {
      const given = attributeValue(column, item)
      if (given === null || typeof given === 'number') continue
      items++
      for (const value of [given].flat()) counts.set(value, (counts.get(value) ?? 0) + 1)
    }
  }
  yield* slices(itemCount, count, ENTRIES_PER_STEP)
  const all = [...counts.keys()]
  const sizes = new Float32Array([...counts.values()])
  yield
  const commonest = orderByScore(sizes).subarray(0, MOST_LOOKED_UP)
  const values = Array.from(commonest, (at) => ({ value: all[at], items: sizes[at] }))
  return { items, distinct: all.length, values }
}

function spreadOf(column: Attribute, itemCount: number): Promise<Spread> {
  const measure = column.type === 'number' ? rangeOf : commonestOf
  const spread = spreads.get(column) ?? inOwnTurns(measure(column, itemCount))
  spreads.set(column, spread)
  return spread
}

/** Each attribute with its range, or with at most `limit` of its commonest values. */
export async function summariseAttributes(
  { attributes, itemIds }: OpenModel,
  limit: number,
): Promise<Summary[]> {
  const summaries: Summary[] = []
  for (const column of attributes?.columns ?? []) {
    const { name, type } = column
    const spread = await spreadOf(column, itemIds.size)
    const isTitle = name === attributes?.titleName || undefined
    summaries.push({ name, type, isTitle, ...spread, values: spread.values?.slice(0, limit) })
  }
  return summaries
}

/** The items of an answer, each with the attributes that are `wanted`, as for a list. */
export async function withAttributes<Found extends NamedItem>(
  { attributes: table }: OpenModel,
  found: Found[],
  wanted: boolean | string[] | undefined,
): Promise<Found[]> {
  const columns = wantedAttributes(table, wanted)
  if (!columns) return found
  const describe = (one: Found): Found => ({
    ...one,
    attributes: table ? attributesAt(columns, keyOf(table, one.item)) : {},
  })
  return inOwnTurns(mapSteps(found, describe))
}

/** Any item with its title, also one that the model cannot list yet. */
export function itemWithId(model: OpenModel, item: string): NamedItem {
  const index = model.itemIds.indexOf(item)
  if (index >= 0) return namedItem(model, index)
  const table = model.attributes
  const titles = table && titleAttribute(table)
  const title = titles && attributeValue(titles, keyOf(table, item))
  return title ? { item, title: String(title) } : { item }
}
