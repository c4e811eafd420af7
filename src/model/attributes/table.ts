import type { IdIndex } from '../../data/id-index.js'
import { UsageError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import { type Attribute, type AttributeValue, attributeValue } from './attribute.js'
import type { ItemKey } from './changes.js'

/** All that a model knows about items. Row i is the model's item i, and the other ids follow. */
export interface AttributeTable {
  readonly itemIds: IdIndex
  /** Items of the catalogue that the model cannot list yet. */
  readonly otherIds: IdIndex
  readonly columns: readonly Attribute[]
  /** The name of the column that holds the titles. */
  readonly titleName?: string
}

/** An item's attributes by name. Those that it has no value for are left out. */
export type Attributes = Record<string, AttributeValue>

/** An item's row, or its id if it has none. */
export function keyOf(
  { itemIds, otherIds }: Pick<AttributeTable, 'itemIds' | 'otherIds'>,
  item: string,
): ItemKey {
  const index = itemIds.indexOf(item)
  if (index >= 0) return index
  const other = otherIds.indexOf(item)
  return other >= 0 ? itemIds.size + other : item
}

/** What to tell whoever asks for attributes of a model without any. */
export const NO_ATTRIBUTES = 'This model has no attributes. Give --items to train, run or update.'

/** The table of a model that must have one. */
export function requireAttributes(table: AttributeTable | undefined): AttributeTable {
  if (table) return table
  throw new UsageError(NO_ATTRIBUTES)
}

/** The attribute of that name. Throws if there is none, and names those that there are. */
export function attributeNamed(table: AttributeTable | undefined, name: string): Attribute {
  const { columns } = requireAttributes(table)
  const found = columns.find((column) => column.name === name)
  if (found) return found
  const known = columns.map((column) => quoted(column.name)).join(', ')
  throw new UsageError(`The model knows no attribute ${quoted(name)}. It knows ${known}.`)
}

/** The column of the titles, if there is one. */
export function titleAttribute({ columns, titleName }: AttributeTable): Attribute | undefined {
  return columns.find(({ name }) => name === titleName)
}

/** Copies, so that no caller can change the model through them. */
export function attributesAt(columns: readonly Attribute[], key: ItemKey): Attributes {
  const entries: [string, AttributeValue][] = []
  for (const column of columns) {
    const value = attributeValue(column, key)
    if (value !== null) entries.push([column.name, typeof value === 'object' ? [...value] : value])
  }
  return Object.fromEntries(entries)
}

/** All that is known about an item, or undefined if that is nothing. */
export function attributesOfItem(table: AttributeTable, item: string): Attributes | undefined {
  const key = keyOf(table, item)
  const attributes = attributesAt(table.columns, key)
  return typeof key === 'number' || Object.keys(attributes).length > 0 ? attributes : undefined
}

/** The attributes that the option `attributes` asks for. True is all but the title. */
export function wantedAttributes(
  table: AttributeTable | undefined,
  wanted: unknown,
): readonly Attribute[] | undefined {
  if (wanted === undefined || wanted === false) return undefined
  if (wanted === true) return table?.columns.filter(({ name }) => name !== table.titleName) ?? []
  if (Array.isArray(wanted) && wanted.every((name) => typeof name === 'string')) {
    return Array.from(new Set(wanted), (name) => attributeNamed(table, name))
  }
  throw new UsageError('attributes must be true, false or a list of names.')
}
