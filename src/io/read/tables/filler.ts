import { sqlText } from '../../sql.js'
import { isBlankSql } from '../cell-sql.js'
import type { Column, Table } from './table.js'

/** Only the first columns are looked at, to keep the query small. */
export const COLUMNS_CHECKED_FOR_BLANKS = 50
/** So many cells that hold their columns' names make a row the header again. */
export const COLUMNS_CHECKED_FOR_NAMES = 2
const BYTE_ORDER_MARK = 0xfeff

/** SQL that is true for a row of empty cells, or for the header again, as in joined files. */
export function isFillerSql({ columns, hasHeader }: Pick<Table, 'columns' | 'hasHeader'>): string {
  const blankTests = columns.slice(0, COLUMNS_CHECKED_FOR_BLANKS).map(({ sql }) => isBlankSql(sql))
  const isBlank = blankTests.join(' AND ')
  // One cell alone could be an id that happens to equal its column's name.
  if (!hasHeader || columns.length < COLUMNS_CHECKED_FOR_NAMES) return `(${isBlank})`
  const isHeader = columns.slice(0, COLUMNS_CHECKED_FOR_NAMES).map(holdsOwnNameSql).join(' AND ')
  // Only in a CASE does AND stop at its first false part.
  return `(${isBlank} OR CASE WHEN ${isHeader} THEN true ELSE false END)`
}

function holdsOwnNameSql({ sql, name }: Column): string {
  const trimmed = `ltrim(${sql}, chr(${BYTE_ORDER_MARK}) || ' ')`
  // The first test is cheap, and spares nearly every row the second.
  return `ends_with(${sql}, ${sqlText(name)}) AND ${trimmed} = ${sqlText(name)}`
}
