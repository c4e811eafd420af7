import { arrayIn, type Parameters } from '../../algorithms/parameters.js'
import { IdIndex } from '../../data/id-index.js'
import { type Attribute, isKeptAsNumbers } from '../attributes/attribute.js'
import { Changes } from '../attributes/changes.js'
import type { AttributeTable } from '../attributes/table.js'
import { textIn, textParameters } from './text.js'

/** The part of the attributes that stands in `model.json`. */
export interface AttributesHeader {
  readonly columns: readonly Pick<Attribute, 'name' | 'type'>[]
  readonly title?: string
}

const LETTERS = 'abcdefghijklmnopqrstuvwxyz'

/** The names and types of the columns. */
export function attributesHeader({ columns, titleName }: AttributeTable): AttributesHeader {
  return { columns: columns.map(({ name, type }) => ({ name, type })), title: titleName }
}

/** The arrays of a table whose changes are settled. */
export function attributeParameters({ otherIds, columns }: AttributeTable): Parameters {
  const ofColumns = columns.flatMap(({ cells }, at) =>
    Object.entries(cellParameters(prefixOf(at), cells)),
  )
  return { ...textParameters('attribute-id', otherIds), ...Object.fromEntries(ofColumns) }
}

/** The reverse of those two. Throws unless the arrays fit each other. */
export function attributesIn(
  arrays: Parameters,
  header: AttributesHeader,
  itemIds: IdIndex,
): AttributeTable {
  const otherIds = new IdIndex(...textIn(arrays, 'attribute-id'))
  const rows = itemIds.size + otherIds.size
  const columns = header.columns.map(({ name, type }, at): Attribute => {
    const cells = isKeptAsNumbers(type)
      ? { numbers: arrayIn(arrays, `${prefixOf(at)}-numbers`, 'float64', rows) }
      : labelsIn(arrays, prefixOf(at), rows)
    return { name, type, cells, changes: new Changes() }
  })
  return { itemIds, otherIds, columns, titleName: header.title }
}

/** An array's name holds no digits, and never a user's text, so columns go by a, b, …, z, aa, …. */
function prefixOf(position: number): string {
  let letters = ''
  for (let rest = position; rest >= 0; rest = Math.floor(rest / LETTERS.length) - 1) {
    letters = LETTERS[rest % LETTERS.length] + letters
  }
  return `attribute-column-${letters}`
}

function cellParameters(prefix: string, cells: Attribute['cells']): Parameters {
  if ('numbers' in cells) return { [`${prefix}-numbers`]: cells.numbers }
  return {
    ...textParameters(`${prefix}-label`, cells.labels),
    [`${prefix}-offsets`]: cells.offsets,
    [`${prefix}-codes`]: cells.codes,
  }
}

function labelsIn(arrays: Parameters, prefix: string, rows: number): Attribute['cells'] {
  const offsets = arrayIn(arrays, `${prefix}-offsets`, 'uint32', rows + 1)
  const codes = arrayIn(arrays, `${prefix}-codes`, 'int32', offsets[rows])
  return { labels: new IdIndex(...textIn(arrays, `${prefix}-label`)), offsets, codes }
}
