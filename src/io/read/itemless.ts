// A site's log also has events that are about no item, such as the start of a session.
import { inform } from '../../support/task.js'
import { counted, quoted } from '../../support/text.js'
import type { Database } from '../duckdb.js'
import { sqlText } from '../sql.js'
import { anyCellText, isBlankSql } from './cell-sql.js'
import type { Roles } from './roles.js'
import type { Sample } from './sample.js'
import { type Column, isNested, type Table } from './tables/table.js'

/** What Google Analytics writes in place of an empty cell. */
const NOT_SET = '(not set)'
const MOST_KINDS_NAMED = 5

/** The table without the kinds of event that never name an item, as long as some other does. */
export async function withoutItemlessEvents(
  db: Database,
  table: Table,
  { item, event }: Roles<Column>,
  sample: Sample,
): Promise<Table> {
  const lacksItems = sample(item)?.some((cell) => cell === '' || cell === NOT_SET)
  if (table.isSample || !event || !lacksItems || isNested(item) || isNested(event)) return table

  const itemText = anyCellText(table, item)
  const kindText = anyCellText(table, event)
  const hasNoItem = `${isBlankSql(itemText)} OR ${itemText} = ${sqlText(NOT_SET)}`
  const kinds = await db.rows(`
    SELECT hash(${event.sql}), any_value(${kindText}) AS kind, count(*) AS size
    FROM ${table.relation} WHERE NOT ${table.isFiller} AND NOT ${isBlankSql(kindText)}
    GROUP BY ${event.sql} HAVING bool_and(${hasNoItem}) ORDER BY size DESC, kind`)
  const rows = kinds.reduce((sum, [, , size]) => sum + Number(size), 0)
  if (rows === 0 || rows === table.rows) return table

  const names = kinds.slice(0, MOST_KINDS_NAMED).map(([, kind]) => quoted(String(kind)))
  inform(
    db.task,
    `${table.label}: left out ${counted(rows, 'row')} of events that never name an item, ` +
      `such as ${names.join(', ')}.`,
  )
  const keys = kinds.map(([key]) => `${key}::UBIGINT`)
  const isItemless = `list_contains([${keys}], hash(${event.sql}))`
  return { ...table, isFiller: `(${table.isFiller} OR ${isItemless})` }
}
