// Trackers keep an event's item inside it: in a record such as "properties", or in a list of
// records such as "items". Such a table gets a row for each record, and a column for each field.
import { plainName } from '../../../data/column-names.js'
import type { Named } from '../../../data/heading.js'
import { inform } from '../../../support/task.js'
import { quoted } from '../../../support/text.js'
import type { Database } from '../../duckdb.js'
import { sqlName, sqlText } from '../../sql.js'
import { namesRole } from '../roles/by-elimination.js'
import { type Column, isList, isNested, NESTED_JSON, type Table } from '../tables/table.js'

const ROWS_SAMPLED = 1000
const MOST_FIELDS = 200
/** A column flag that gives a position. */
const POSITION = /^\d+$/
/** For DuckDB: an element of a JSON file's list (captured), and the bar that follows it. */
const ELEMENT_AND_BAR = String.raw`((?:"(?:[^"\\]|\\.)*"|[^"|])*)\|`

/** The table as it is, unless only a nested column has the items. `wanted` is `--item-column`. */
export async function withNestedItems(
  db: Database,
  table: Table,
  wanted: string | undefined,
): Promise<Table> {
  const isItem = (column: Named): boolean =>
    wanted === undefined ? namesRole(column, 'item') : plainName(column.name) === plainName(wanted)
  const hasItems = table.columns.some((column) => !isNested(column) && isItem(column))
  if (hasItems || POSITION.test(wanted ?? '')) return table
  for (const column of table.columns.filter(isNested).slice(0, MOST_FIELDS)) {
    const fields = await fieldsOf(db, table, column)
    if (fields.some((name) => isItem({ name }))) return unnest(db, table, column, fields)
  }
  return table
}

/** SQL for a cell as a list of JSON values. */
function recordsSql(column: Column): string {
  const { sql, type } = column
  if (type !== NESTED_JSON) return `to_json(${isList(column) ? sql : `[${sql}]`})::JSON[]`
  const elements = `regexp_replace(${sql} || '|', ${sqlText(ELEMENT_AND_BAR)}, '\\1,', 'g')`
  return `json_extract(TRY_CAST('[' || ${elements} || ']' AS JSON), '$[*]')`
}

/** The keys that have plain values in a column's first records. */
async function fieldsOf(db: Database, table: Table, column: Column): Promise<string[]> {
  const rows = await db.rows(`
    SELECT DISTINCT key FROM (
      SELECT unnest(${recordsSql(column)}) AS record
      FROM (FROM ${table.relation} LIMIT ${ROWS_SAMPLED})), json_each(record)
    WHERE json_type(record) = 'OBJECT' AND type NOT IN ('OBJECT', 'ARRAY')
    ORDER BY key LIMIT ${MOST_FIELDS}`)
  return rows.map(([key]) => String(key))
}

async function unnest(
  db: Database,
  table: Table,
  nested: Column,
  fields: readonly string[],
): Promise<Table> {
  const ownNames = new Set(table.columns.map(({ name }) => plainName(name)))
  const added = fields.map((field, at) => ({
    name: ownNames.has(plainName(field)) ? `${nested.name}.${field}` : field,
    type: 'VARCHAR',
    sql: `c${table.columns.length + at}`,
  }))
  const cells = added.map(({ sql }, at) => `record ->> ${pointerTo(fields[at])} AS ${sql}`)
  const relation = sqlName(`records ${db.temporaryFile()}`)
  // An event with no record keeps a row, so that it is accounted for like any without an item.
  await db.run(`
    CREATE TABLE ${relation} AS SELECT * EXCLUDE (record), ${cells} FROM (
      SELECT * EXCLUDE (records), unnest(if(len(records) > 0, records, [NULL])) AS record FROM (
        SELECT ${table.columns.map(({ sql }) => sql)}, ${recordsSql(nested)} AS records,
          row_number() OVER () - 1 AS place, ${table.fieldCount} < 0 AS is_broken,
          ${table.hasFileIndex ? 'file_index' : 0} AS file_index
        FROM ${table.relation}))`)
  inform(db.task, `${table.label}: read a row for each record in ${quoted(nested.name)}.`)
  const columns = [...table.columns, ...added]
  return {
    ...table,
    columns,
    relation,
    rows: await db.number(`SELECT count(*) FROM ${relation}`),
    fieldCount: `if(is_broken, -1, ${columns.length})`,
    locate: async (row) =>
      table.locate(await db.number(`SELECT place FROM ${relation} WHERE rowid = ${row}`)),
  }
}

/** A JSON pointer, in which any key stays text. */
function pointerTo(key: string): string {
  return sqlText(`/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`)
}
