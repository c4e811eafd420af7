// The last row of a table of interactions may sum it up, rather than be part of it.
import { inform } from '../../support/task.js'
import { isNumber, NumberReader } from '../numbers.js'
import { anyCellText } from './cell-sql.js'
import type { RowSource } from './row-query.js'
import { isTotalLabel, looksLikeTotal } from './total-row.js'

/** What has been read of a table. */
export interface Body {
  readonly users: Int32Array
  readonly items: Int32Array
  readonly values: Float32Array | undefined
}

const MOST_COLUMNS_SHOWN = 200
/** Sums of 32-bit floats, and totals that were rounded for print, are this close. */
const SUM_TOLERANCE = 1e-3
/** What a database's shell prints below a result. */
const ROW_COUNT = /^\(?\d+ rows?( affected| selected| in set)?\)?\.?$/i

/** Says so, and returns true, if a row that could not be read is one of totals. */
export async function leaveOutIfTotals(source: RowSource, row: number): Promise<boolean> {
  const cells = await cellsAt(source, row)
  const isTotals = looksLikeTotal(cells) || ROW_COUNT.test(cells.join(' ').trim())
  if (isTotals) await tell(source, row)
  return isTotals
}

/**
 * The same for a last row that could be read. "Total" may be a real id, so the row must also give
 * the number of the rows above it, or the sum of their values.
 */
export async function leaveOutIfSum(source: RowSource, row: number, body: Body): Promise<boolean> {
  const { user, item } = source.lookups
  const last = body.users.length - 1
  const ids = [user.idOf(body.users[last]), item.idOf(body.items[last])]
  if (last < 1 || !ids.some(isTotalLabel)) return false
  const cells = await cellsAt(source, row)
  const sum = body.values?.subarray(0, last).reduce((total, value) => total + value, 0) ?? last
  const isSum = (number: number): boolean =>
    number === last || Math.abs(number - sum) <= SUM_TOLERANCE * Math.abs(sum)
  const isTotals = looksLikeTotal(cells) && cells.filter(isNumber).flatMap(readingsOf).some(isSum)
  if (isTotals) await tell(source, row)
  return isTotals
}

function readingsOf(cell: string): number[] {
  return [new NumberReader('point').read(cell), new NumberReader('comma').read(cell)]
}

async function cellsAt({ db, plan: { table } }: RowSource, row: number): Promise<string[]> {
  const texts = table.columns
    .slice(0, MOST_COLUMNS_SHOWN)
    .map((column) => anyCellText(table, column))
  const [cells] = await db.rows(
    `SELECT ${texts} FROM (FROM ${table.relation} LIMIT 1 OFFSET ${row})`,
  )
  return cells.map((cell) => String(cell ?? ''))
}

async function tell({ db, plan }: RowSource, row: number): Promise<void> {
  inform(db.task, `${await plan.table.locate(row)}: left out the row of totals.`)
}
