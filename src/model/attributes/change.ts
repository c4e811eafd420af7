import { isObject, listed } from '../../data/given-ids.js'
import { UsageError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import type { Attribute, AttributeType, AttributeValue } from './attribute.js'
import type { ItemKey } from './changes.js'
import { distinctTexts } from './read-column.js'
import { type AttributeTable, attributeNamed, keyOf } from './table.js'

/** New values for some attributes of one item. Null takes a value away. */
export interface AttributeChange {
  readonly item: string
  readonly attributes: Readonly<Record<string, AttributeValue | null>>
}

const FORMS: Record<AttributeType, string> = {
  text: 'text',
  number: 'a finite number',
  boolean: 'true or false',
  list: 'a list of texts',
}

/** The table with all of the changes, in their order. Throws if any is wrong. */
export function withChanges(
  table: AttributeTable,
  changes: Iterable<AttributeChange>,
): AttributeTable {
  const entriesByColumn = new Map<Attribute, [ItemKey, AttributeValue | null][]>()
  for (const change of listed(changes, 'The changes')) {
    checkShape(change)
    const key = keyOf(table, change.item)
    for (const [name, value] of Object.entries(change.attributes)) {
      const column = attributeNamed(table, name)
      if (value === undefined) continue
      const entries = entriesByColumn.get(column) ?? []
      entries.push([key, checkedValue(column, change.item, value)])
      entriesByColumn.set(column, entries)
    }
  }
  const columns = table.columns.map((column) => {
    const entries = entriesByColumn.get(column)
    return entries ? { ...column, changes: column.changes.with(entries) } : column
  })
  return { ...table, columns }
}

function checkShape(change: AttributeChange): void {
  if (!isObject(change) || !isObject(change.attributes) || Array.isArray(change.attributes)) {
    throw new UsageError('A change must be such as { item: "a", attributes: { price: 5 } }.')
  }
  const { item } = change
  if (typeof item === 'string' && item !== '' && item.isWellFormed()) return
  throw new UsageError('The item of a change must be valid text that is not empty.')
}

function checkedValue(
  { name, type }: Attribute,
  item: string,
  value: unknown,
): AttributeValue | null {
  const read = value === null ? null : valueOfType(type, value)
  if (read !== undefined) return read
  throw new UsageError(
    `${quoted(name)} of the item ${quoted(item)} must be ${FORMS[type]}, or null.`,
  )
}

/** Undefined if the value is of another type. Empty text and an empty list are no value. */
function valueOfType(type: AttributeType, value: unknown): AttributeValue | null | undefined {
  if (type === 'boolean') return typeof value === 'boolean' ? value : undefined
  if (type === 'number') return isFiniteNumber(value) ? value : undefined
  const entries: unknown[] = type === 'list' && Array.isArray(value) ? value : [value]
  const isText = (entry: unknown): boolean => typeof entry === 'string' || isFiniteNumber(entry)
  if (!entries.every(isText)) return undefined
  const texts = distinctTexts(entries.map(String))
  if (texts.length === 0) return null
  return type === 'list' ? texts : texts[0]
}

function isFiniteNumber(value: unknown): value is number {
  return Number.isFinite(value)
}
