import type { IdIndex } from '../../data/id-index.js'
import type { Changes, ItemKey } from './changes.js'

/** What an item has for one attribute, such as its brand, its price or its genres. */
export type AttributeValue = string | number | boolean | readonly string[]

/** What all values of an attribute are. */
export type AttributeType = 'text' | 'number' | 'boolean' | 'list'

/** A number for each row: NaN where it is missing, and 1 or 0 for true or false. */
export interface NumberCells {
  readonly numbers: Float64Array
}

/** Each distinct text is kept once. Those of a row are at the places from `offsets[row]` on. */
export interface LabelCells {
  readonly labels: IdIndex
  readonly offsets: Uint32Array
  /** For each place, an index into `labels`. */
  readonly codes: Int32Array
}

/** One column of what a model knows about its items. */
export interface Attribute {
  readonly name: string
  readonly type: AttributeType
  readonly cells: NumberCells | LabelCells
  /** What has been set since the cells were packed. Null where a value was taken away. */
  readonly changes: Changes<AttributeValue | null>
}

/** Whether the cells of this type are numbers, and not labels. */
export function isKeptAsNumbers(type: AttributeType): boolean {
  return type === 'number' || type === 'boolean'
}

/** An item's value as it is now, or null if it has none. */
export function attributeValue(attribute: Attribute, key: ItemKey): AttributeValue | null {
  const changed = attribute.changes.get(key)
  if (changed !== undefined) return changed
  return typeof key === 'number' ? packedValue(attribute, key) : null
}

function packedValue({ type, cells }: Attribute, row: number): AttributeValue | null {
  if ('numbers' in cells) {
    const number = cells.numbers[row]
    if (Number.isNaN(number)) return null
    return type === 'boolean' ? number === 1 : number
  }
  const { labels, offsets, codes } = cells
  if (offsets[row] === offsets[row + 1]) return null
  if (type === 'text') return labels.at(codes[offsets[row]])
  return Array.from(codes.subarray(offsets[row], offsets[row + 1]), (code) => labels.at(code))
}

/** What filters and rules compare: a label, or a number, which also stands for true and false. */
export type Scalar = string | number

/** A value as none, one or several scalars. */
export function scalarsOf(value: AttributeValue | null): readonly Scalar[] {
  if (value === null) return []
  if (typeof value === 'object') return value
  return [typeof value === 'boolean' ? Number(value) : value]
}

/** What true, false, yes or no says, in any case. Undefined for other text. */
export function booleanIn(text: string): boolean | undefined {
  if (/^(true|yes)$/i.test(text)) return true
  return /^(false|no)$/i.test(text) ? false : undefined
}
