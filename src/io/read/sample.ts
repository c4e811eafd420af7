// What a column holds is judged by its first cells, which costs the same for a file of any size.
import type { Database } from '../duckdb.js'
import { anyCellText, isBlankSql } from './cell-sql.js'
import { type Column, isNested, type Table } from './tables/table.js'
import { looksLikeTotal } from './total-row.js'

/** The first cells of a column, as trimmed text. */
export type Cells = readonly string[]

/** Those of each column. Undefined if none were looked at. */
export type Sample<Key = Column> = (column: Key) => Cells | undefined

/** How many of a table's first rows are looked at. */
export const SAMPLE_ROWS = 1000
const MOST_COLUMNS_SAMPLED = 200
/** Enough to tell a number from a date or a sentence. */
export const CHARACTERS_SAMPLED = 120

/** The first rows of a table. It serves for any other table that has the same columns too. */
export async function sampleOf(db: Database, table: Table): Promise<Sample> {
  const columns = table.columns.slice(0, MOST_COLUMNS_SAMPLED)
  const texts = columns.map((column) => sampledText(table, column))
  const rows = await db.rows(`
    SELECT ${texts} FROM (FROM ${table.relation} LIMIT ${SAMPLE_ROWS}) WHERE NOT ${table.isFiller}`)
  const records = rows.map((row) => row.map((cell) => String(cell ?? '').trim()))
  // In a short table, its empty cells would count against their columns.
  if (records.length > 1 && looksLikeTotal(records[records.length - 1])) records.pop()
  if (records.length === 0) return () => undefined
  const cellsAt = (at: number): string[] => records.map((cells) => cells[at])
  const cellsOf = new Map(columns.map(({ sql }, at) => [sql, cellsAt(at)]))
  return ({ sql }) => cellsOf.get(sql)
}

/** The first cells of one column that are not empty. */
export async function firstFilledCells(
  db: Database,
  table: Table,
  column: Column,
): Promise<string[]> {
  const text = sampledText(table, column)
  const rows = await db.rows(`
    SELECT ${text} FROM ${table.relation}
    WHERE NOT ${table.isFiller} AND NOT ${isBlankSql(text)} LIMIT ${SAMPLE_ROWS}`)
  return rows.map(([cell]) => String(cell).trim())
}

/** Lists and records can have no role, as empty cells can have none. */
function sampledText(table: Table, column: Column): string {
  return isNested(column) ? "''" : `left(${anyCellText(table, column)}, ${CHARACTERS_SAMPLED})`
}
