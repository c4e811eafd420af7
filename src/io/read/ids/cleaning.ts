// What id a cell stands for. Rows bring their cells as they are, and each distinct one is cleaned
// here: `idText` does the same in SQL, which would cost too much on every row.
import { LIMITS } from '../../../data/limits.js'
import { idText } from '../cell-sql.js'
import type { FormatSettings } from '../options.js'
import { type Column, type Table, VERBATIM } from '../tables/table.js'
import { WHOLE_WITH_POINT } from '../whole-ids.js'

/** All that decides how a cell becomes an id. */
export interface IdRule
  extends Pick<FormatSettings, 'idSpaces' | 'wholeIds'>,
    Pick<Table, 'isPadded'> {}

/** What DuckDB's `trim` removes: every kind of space, but no tab or line break. */
const SPACE = /\p{Space_Separator}/u
const VISIBLE_ASCII = { first: 33, last: 126 }
/** DuckDB's types whose text is always within the limit of an id, and so is not measured. */
const SHORT_TYPE = /^(\w*INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL|UUID)\b/

/** SQL for a cell as text that is not yet cleaned. It is empty if it can be no id. */
export function idCellSql(table: Table, column: Column, format: FormatSettings): string {
  const asItIs = { ...format, idSpaces: undefined, wholeIds: undefined }
  const cell = idText({ ...table, isPadded: false }, column, asItIs)
  if (SHORT_TYPE.test(column.type)) return `coalesce(${cell}, '')`
  const fits = (text: string): string => `strlen(${text}) <= ${LIMITS.idBytes}`
  const id = idText(table, column, format)
  return `CASE WHEN ${fits(cell)} THEN ${cell} WHEN ${fits(id)} THEN ${cell} ELSE '' END`
}

/** The id in a cell, or an empty text if it is blank. */
export function idOf(cell: string, rule: IdRule): string {
  const written = rule.isPadded ? unpadded(cell, rule) : cell
  const text = rule.wholeIds ? written.replace(WHOLE_WITH_POINT, '$1$2') : written
  const trimmed = trim(text)
  const isTrimmed = rule.idSpaces === 'trim' && !rule.isPadded
  return isTrimmed || trimmed === '' ? trimmed : text
}

/** True only if the cell in `bytes[start..end]` is its own id, as nearly all are. */
export function isPlainId(bytes: Uint8Array, start: number, end: number, rule: IdRule): boolean {
  return !rule.wholeIds && end > start && isVisible(bytes[start]) && isVisible(bytes[end - 1])
}

function isVisible(byte: number): boolean {
  return byte >= VISIBLE_ASCII.first && byte <= VISIBLE_ASCII.last
}

function unpadded(cell: string, { idSpaces }: IdRule): string {
  if (cell.startsWith(VERBATIM)) return cell.slice(VERBATIM.length)
  return idSpaces === 'keep' ? cell : trim(cell)
}

function trim(text: string): string {
  let start = 0
  let end = text.length
  while (start < end && SPACE.test(text[start])) start++
  while (start < end && SPACE.test(text[end - 1])) end--
  return text.slice(start, end)
}
