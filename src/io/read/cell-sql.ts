import { UndertoneError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import type { FormatSettings } from './options.js'
import { type Column, isList, isNested, type Table, VERBATIM } from './tables/table.js'
import { wholeIdSql } from './whole-ids.js'

/** For each type of float, the size from which it no longer holds every whole number. */
export const EXACT_BELOW: ReadonlyMap<string, number> = new Map([
  ['FLOAT', 2 ** 24],
  ['DOUBLE', 2 ** 53],
])

/** A decimal with no digits after its point, as databases export their keys. */
const WHOLE_DECIMAL = /^DECIMAL\(\d+, ?0\)$/

/** The codes of ASCII's visible characters, as a range in SQL. */
const VISIBLE_ASCII = '33 AND 126'

/**
 * SQL for a cell as text. A whole number that was stored as a float or a decimal loses its ".0";
 * an inexact one becomes null.
 */
export function cellText(table: Table, column: Column, { keepSpaces = false } = {}): string {
  const { sql, type } = column
  if (type === 'BLOB') return `TRY(decode(${sql}))`
  const exactBelow = EXACT_BELOW.get(type)
  if (exactBelow) return exactFloatText(sql, exactBelow)
  if (WHOLE_DECIMAL.test(type)) return `${sql}::VARCHAR`
  if (type.startsWith('DECIMAL')) return decimalText(sql)
  if (!table.isPadded) return `${sql}::VARCHAR`
  const isVerbatim = `starts_with(${sql}, chr(${VERBATIM.charCodeAt(0)}))`
  const unmarked = keepSpaces ? sql : `trim(${sql})`
  return `CASE WHEN ${isVerbatim} THEN ${sql}[2:] ELSE ${unmarked} END`
}

function decimalText(sql: string): string {
  return `CASE WHEN ${sql} = trunc(${sql}) THEN trunc(${sql})::VARCHAR ELSE ${sql}::VARCHAR END`
}

function exactFloatText(sql: string, exactBelow: number): string {
  const isWhole = `${sql} = trunc(${sql})`
  const text = `CASE WHEN ${isWhole} THEN ${sql}::BIGINT::VARCHAR ELSE ${sql}::VARCHAR END`
  return `CASE WHEN isfinite(${sql}) AND abs(${sql}) < ${exactBelow} THEN ${text} END`
}

/** SQL for a cell as an id, as `--id-spaces` and `--whole-ids` say. `idOf` must agree with it. */
export function idText(table: Table, column: Column, format: FormatSettings): string {
  const { idSpaces, wholeIds } = format
  if (isNested(column)) {
    throw new UndertoneError(
      `${table.label}: the column ${quoted(column.name)} holds lists or records, ` +
        'which cannot be ids.',
    )
  }
  const written = cellText(table, column, { keepSpaces: idSpaces === 'keep' })
  const text = wholeIds ? wholeIdSql(written) : written
  return idSpaces === 'trim' && !table.isPadded ? `trim(${text})` : text
}

/** SQL for any cell as text, with the elements of a list joined by "|". */
export function anyCellText(table: Table, column: Column): string {
  if (isList(column)) return `array_to_string(${column.sql}, '|')`
  const text = cellText(table, column)
  const isFloat = EXACT_BELOW.has(column.type)
  return isFloat ? `coalesce(${text}, ${column.sql}::VARCHAR)` : text
}

/** SQL that is true for a missing or empty cell. */
export function isBlankSql(text: string): string {
  // `trim` is slow, so it runs only where the first character could be a space.
  const startsVisibly = `unicode(${text}) BETWEEN ${VISIBLE_ASCII}`
  return `(CASE WHEN ${startsVisibly} THEN false ELSE coalesce(trim(${text}), '') = '' END)`
}
