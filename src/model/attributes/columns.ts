// Attributes as columns of a table of lists.
import type { Batch, OutputColumn } from '../../io/write/output.js'
import { type Attribute, attributeValue, type LabelCells, scalarsOf } from './attribute.js'

/** The member of a JSON row that holds them, as it does in the library's lists. */
const ATTRIBUTES_MEMBER = 'attributes'

/** The columns of lists of any kind. An attribute of the same name must not be taken for one. */
const TAKEN_NAMES = ['user', 'item', 'rank', 'score', 'title', 'isnew', 'fallback']
const MISSING = -1

/** What an attribute's column is called in a flat table. */
export function columnNameOf(attribute: string): string {
  const isTaken = TAKEN_NAMES.includes(attribute.toLowerCase())
  return isTaken ? `${ATTRIBUTES_MEMBER}.${attribute}` : attribute
}

/** The column of an attribute whose changes are settled. */
export function attributeColumn(attribute: Attribute): OutputColumn {
  const { type, cells } = attribute
  const named = {
    name: columnNameOf(attribute.name),
    nested: { in: ATTRIBUTES_MEMBER, as: attribute.name },
  }
  if ('numbers' in cells) return { ...named, type: type === 'boolean' ? 'boolean' : 'double' }
  if (type === 'text') return { ...named, type: 'text', texts: cells.labels }
  const at = (item: number): string[] => scalarsOf(attributeValue(attribute, item)).map(String)
  return { ...named, type: 'list', lists: { size: cells.offsets.length - 1, at } }
}

/** The cells of that column for some items. */
export function attributeCells({ type, cells }: Attribute, items: Int32Array): Batch[number] {
  if ('labels' in cells) {
    const cellOf = (item: number): number =>
      type === 'text' ? cells.codes[cells.offsets[item]] : item
    return items.map((item) => (hasLabel(cells, item) ? cellOf(item) : MISSING))
  }
  const numbers = Float64Array.from(items, (item) => cells.numbers[item])
  if (type === 'number') return numbers
  return Int32Array.from(numbers, (number) => (Number.isNaN(number) ? MISSING : number))
}

function hasLabel({ offsets }: LabelCells, item: number): boolean {
  return offsets[item + 1] > offsets[item]
}
