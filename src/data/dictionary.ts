import { UndertoneError } from '../support/errors.js'
import { warn } from '../support/task.js'
import { quoted } from '../support/text.js'
import type { Database } from './duckdb.js'
import { IdIndex } from './id-index.js'
import { checkLimit, LIMITS } from './limits.js'
import type { FormatSettings } from './read-options.js'
import { type Column, cellText, isNested, type Table } from './tables/table.js'
import { TextListBuilder } from './text-list.js'

export interface IdSource {
  readonly table: Table
  readonly column: Column
  /** SQL that is true for the rows that count. */
  readonly isWanted: string
}

export function idText(table: Table, column: Column, { idSpaces }: FormatSettings): string {
  if (isNested(column))
    throw new UndertoneError(
      `${table.label}: the column ${quoted(column.name)} holds lists or records, which cannot be ids.`,
    )
  const text = cellText(table, column, idSpaces === 'keep')
  return idSpaces === 'trim' && !table.isPadded ? `trim(${text})` : text
}

/** SQL for an id's index in the dictionary of that name, or −1. A cast keeps the order of the rows; a join would not. */
export function indexSql(name: string, text: string): string {
  return `coalesce(enum_code(TRY_CAST(${text} AS ${name}_id))::INTEGER, -1)`
}

/** Collects the distinct valid ids of a column, both as an `IdIndex` and as the SQL type that `indexSql` casts to. */
export async function buildDictionary(
  db: Database,
  name: string,
  sources: readonly IdSource[],
  format: FormatSettings,
): Promise<IdIndex> {
  await db.run(`CREATE TABLE ${name}_spellings (id VARCHAR, spelling VARCHAR)`)
  for (const { table, column, isWanted } of sources) {
    const text = idText(table, column, format)
    await db.run(
      `INSERT INTO ${name}_spellings SELECT ${text} AS id, nullif(${cellText(table, column, true)}, id)
        FROM (SELECT DISTINCT ${column.sql} FROM ${table.relation} WHERE ${isWanted})
        WHERE trim(id) <> '' AND strlen(id) <= ${LIMITS.idBytes}`,
    )
  }
  if (format.idSpaces === undefined) await refuseMergedSpellings(db, name, sources[0])
  await db.run(
    `CREATE TABLE ${name}_ids AS SELECT DISTINCT id FROM ${name}_spellings ORDER BY id; DROP TABLE ${name}_spellings`,
  )
  const count = await db.number(`SELECT count(*) FROM ${name}_ids`)
  checkLimit(count, LIMITS.ids, `distinct ${name}s`, 'Check the column, or use --engine spark.')
  await db.run(
    `CREATE TYPE ${name}_id AS ENUM (${count > 0 ? `SELECT id FROM ${name}_ids` : "SELECT chr(0) || repeat(' ', 2000)"})`,
  )

  const [rounded] = await db.rows(
    `SELECT id FROM ${name}_ids WHERE id ILIKE '%e+%' AND regexp_full_match(id, '\\d(\\.\\d+)?[eE]\\+\\d+') LIMIT 1`,
  )
  if (rounded)
    warn(
      db.task,
      `The ${name} id ${quoted(String(rounded[0]))} looks like a long number that a spreadsheet has rounded. Export ids as text.`,
    )

  const builder = new TextListBuilder()
  // As bytes, because decoding would drop a byte-order mark at the start of an id.
  for await (const chunk of db.chunks(`SELECT hex(id) FROM ${name}_ids`))
    chunk.visitColumnValues(0, (id) => builder.add(String(id), 'hex'))
  await db.run(`DROP TABLE ${name}_ids`)
  return new IdIndex(...builder.finish())
}

async function refuseMergedSpellings(db: Database, name: string, { table }: IdSource): Promise<void> {
  const [clash] = await db.rows(
    `SELECT min(coalesce(spelling, id)), max(coalesce(spelling, id)) FROM ${name}_spellings
      WHERE id IN (SELECT id FROM ${name}_spellings WHERE spelling IS NOT NULL)
      GROUP BY id HAVING count(DISTINCT coalesce(spelling, id)) > 1 ORDER BY id LIMIT 1`,
  )
  if (!clash) return
  throw new UndertoneError(
    `${table.label}: the ${name} ids ${quoted(String(clash[0]))} and ${quoted(String(clash[1]))} differ only in the spaces around them. ` +
      'Pass --id-spaces trim if they are one id, or --id-spaces keep if they are two.',
  )
}
