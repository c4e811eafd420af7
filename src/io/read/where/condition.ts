import { plainName } from '../../../data/column-names.js'
import { listColumns, namedColumn } from '../../../data/heading.js'
import { causeOf, type Database } from '../../duckdb.js'
import { sqlName } from '../../sql.js'
import type { ReadSettings } from '../options.js'
import type { Table } from '../tables/table.js'
import { MOMENTS } from './functions.js'
import { parseCondition, printCondition, refusal } from './syntax.js'
import { typedCell } from './typed-cell.js'
import { type ColumnUse, columnUses } from './uses.js'

/** A macro repeats a cell's SQL at each use, and planning hundreds of copies takes seconds. */
const MOST_USES_SPELT_OUT = 20

/**
 * `--where` as SQL over the table's own columns. The text is parsed, checked to be one expression
 * about the row, and printed again, so it can do nothing but filter.
 */
export async function conditionSql(
  db: Database,
  table: Table,
  settings: ReadSettings,
): Promise<string> {
  const { where } = settings
  if (where === undefined) return 'true'
  const tree = await parseCondition(db, where)

  // The condition becomes a macro with a parameter for each way in which it reads a column, which
  // keeps the cells' SQL out of the user's text.
  const cellOfParameter = new Map<string, string>()
  const uses = columnUses(tree).filter((use) => namesColumn(table, use))
  for (const use of uses) {
    const column = namedColumn(table, use.name, '--where')
    const parameter = `where_${column.sql}_${use.need}`
    if (!cellOfParameter.has(parameter)) {
      cellOfParameter.set(parameter, await typedCell({ db, table, column, settings }, use.need))
    }
    use.renameTo(parameter)
  }
  const parameters = [...cellOfParameter.keys()]
  const body = await printCondition(db, tree)
  const uniqueSuffix = db.temporaryFile()
  const macro = sqlName(`where ${uniqueSuffix}`)
  const call =
    uses.length > MOST_USES_SPELT_OUT
      ? callReadingOnce(macro, cellOfParameter)
      : `${macro}(${[...cellOfParameter.values()]})`
  const sql = `coalesce(${call}, false)`

  try {
    await db.run(`CREATE MACRO ${macro}(${parameters}) AS (${body})::BOOLEAN`)
    // A trial, so that a condition that does not suit the columns fails under its own name.
    await db.rows(`SELECT ${sql} FROM ${table.relation} LIMIT 1`)
  } catch (error) {
    throw refusal(where, `${causeOf(error)}. The columns are ${listColumns(table)}`)
  }
  return sql
}

/** Gathers the cells in a record first, so that the macro repeats only the names of its fields. */
function callReadingOnce(macro: string, cellOfParameter: ReadonlyMap<string, string>): string {
  const fields = Array.from(cellOfParameter, ([name, cell]) => `${name} := ${cell}`)
  const values = Array.from(cellOfParameter.keys(), (name) => `typed.${name}`)
  return `list_transform([struct_pack(${fields})], lambda typed: ${macro}(${values}))[1]`
}

/** DuckDB parses `current_date` and its like as columns. A column of that name comes first. */
function namesColumn(table: Table, { name }: ColumnUse): boolean {
  const isMoment = MOMENTS.has(name.toLowerCase())
  return !isMoment || table.columns.some((column) => plainName(column.name) === plainName(name))
}
