import type { IdIndex } from '../../data/id-index.js'
import { checkLimit, LIMITS } from '../../data/limits.js'
import type { IdRole } from '../../data/name-words.js'
import { UndertoneError } from '../../support/errors.js'
import { warn } from '../../support/task.js'
import { quoted } from '../../support/text.js'
import type { Chunk, Database } from '../duckdb.js'
import { idText, isBlankSql } from './cell-sql.js'
import { fetchIds } from './fetch-ids.js'
import { KeyMap } from './key-map.js'
import type { FormatSettings } from './options.js'
import type { Plan } from './plan.js'
import type { Column, Table } from './tables/table.js'
import { WHOLE_WITH_POINT, warnOfFloatId } from './whole-ids.js'

/** The way from one table's cells to the indexes of their ids. */
export interface IdLookup {
  /** SQL for a hash of the cell, which is known to differ for any two cells that count. */
  readonly key: string
  /** The index for each key in a column of a chunk; negative where the cell is no valid id. */
  indexesIn(chunk: Chunk, column: number): Int32Array
}

/** The same, with the way back. */
export interface TwoWayLookup extends IdLookup {
  idAt(index: number): string
}

/** The distinct ids of one role, in all the tables that are read as one. */
export interface Dictionary {
  readonly ids: IdIndex
  lookupFor(plan: Plan): Promise<TwoWayLookup>
}

/** How many other hashes are tried when two cells collide. */
const MOST_SALTS = 3

/** For DuckDB: a number as a spreadsheet shortens it, such as 1.23457E+15. */
const SCIENTIFIC_NUMBER = String.raw`\d(\.\d+)?[eE]\+\d+`

/**
 * Cleans and checks each distinct cell once. Rows then travel as hashes, in their order, which a
 * join would not keep, and at a fraction of the cost of their text.
 *
 * It leaves tables in the database. `ROLE_spellings` has a row for each distinct cell of each
 * source. `ROLE_ids` has the ids in order, so that a row's number is the id's index. `ROLE_keys`
 * joins the two.
 */
export async function buildDictionary(
  db: Database,
  role: IdRole,
  plans: readonly Plan[],
  format: FormatSettings,
): Promise<Dictionary> {
  const keys = await collectSpellings(db, role, plans, format)
  if (format.idSpaces === undefined) await refuseMergedSpellings(db, role, plans[0].table)

  await db.run(`CREATE TABLE ${role}_ids AS SELECT DISTINCT id FROM ${role}_spellings ORDER BY id`)
  const count = await db.number(`SELECT count(*) FROM ${role}_ids`)
  checkLimit(count, LIMITS.ids, `distinct ${role}s`, 'Check the column, or use --engine spark.')
  await warnOfRoundedIds(db, role)
  if (format.wholeIds === undefined) await warnOfFloatIds(db, role)

  // Joined once: a join for each of many sources would go through all the ids each time.
  await db.run(`
    CREATE ${plans.length > 1 ? 'TABLE' : 'VIEW'} ${role}_keys AS
    SELECT source, key, ids.rowid::INTEGER AS index
    FROM ${role}_spellings JOIN ${role}_ids ids USING (id)`)
  const ids = await fetchIds(db, `${role}_ids`, count)
  return {
    ids,
    async lookupFor(plan) {
      const source = plans.indexOf(plan)
      const keyMap = await fetchKeyMap(db, role, source)
      return {
        key: keys[source],
        indexesIn: (chunk, column) => keyMap.lookUp(keyHalves(db, chunk, column)),
        idAt: (index) => ids.at(index),
      }
    },
  }
}

/** Fills `ROLE_spellings`, and returns the SQL of each source's key. */
async function collectSpellings(
  db: Database,
  role: IdRole,
  plans: readonly Plan[],
  format: FormatSettings,
): Promise<string[]> {
  await db.run(`
    CREATE TABLE ${role}_spellings (source INTEGER, key UBIGINT, id VARCHAR, spelling VARCHAR)`)
  const keys: string[] = []
  for (const [source, { table, roles, condition }] of plans.entries()) {
    const column = roles[role]
    const id = idText(table, column, format)
    const spelling = idText(table, column, { ...format, idSpaces: 'keep' })
    await db.run(`
      CREATE OR REPLACE TABLE cells AS
      SELECT DISTINCT ${column.sql} FROM ${table.relation} WHERE ${condition}`)
    const key = await findDistinctKey(db, table, column)
    await db.run(`
      INSERT INTO ${role}_spellings
      SELECT ${source}, key, id, nullif(spelling, id)
      FROM (SELECT ${key} AS key, ${id} AS id, ${spelling} AS spelling FROM cells)
      WHERE NOT ${isBlankSql('id')} AND strlen(id) <= ${LIMITS.idBytes}`)
    await db.run('DROP TABLE cells')
    keys.push(key)
  }
  return keys
}

/** SQL for a hash that differs for all of the table `cells`: the fast one, unless it collides. */
async function findDistinctKey(db: Database, table: Table, column: Column): Promise<string> {
  const candidates = [`hash(${column.sql})`]
  for (let salt = 0; salt < MOST_SALTS; salt++) {
    candidates.push(`coalesce(md5_number_lower('${salt}' || ${column.sql}::VARCHAR), 0)`)
  }
  for (const key of candidates) {
    const collisions = await db.number(`SELECT count(*) - count(DISTINCT ${key}) FROM cells`)
    if (collisions === 0) return key
  }
  throw new UndertoneError(
    `${table.label}: the column ${quoted(column.name)} holds values ` +
      'that cannot be told apart as text.',
  )
}

/** Trimming must not make one id of two unless the caller has said so. */
async function refuseMergedSpellings(db: Database, role: IdRole, table: Table): Promise<void> {
  const written = 'coalesce(spelling, id)'
  const [clash] = await db.rows(`
    SELECT min(${written}), max(${written}) FROM ${role}_spellings
    WHERE id IN (SELECT id FROM ${role}_spellings WHERE spelling IS NOT NULL)
    GROUP BY id HAVING count(DISTINCT ${written}) > 1
    ORDER BY id LIMIT 1`)
  if (!clash) return
  const [one, other] = clash.map((spelling) => quoted(String(spelling)))
  throw new UndertoneError(
    `${table.label}: the ${role} ids ${one} and ${other} differ only in the spaces around them. ` +
      'Pass --id-spaces trim if they are one id, or --id-spaces keep if they are two.',
  )
}

async function warnOfRoundedIds(db: Database, role: IdRole): Promise<void> {
  const [rounded] = await db.rows(`
    SELECT id FROM ${role}_ids
    WHERE contains(id, '+') AND regexp_full_match(id, '${SCIENTIFIC_NUMBER}')
    LIMIT 1`)
  if (!rounded) return
  warn(
    db.task,
    `The ${role} id ${quoted(String(rounded[0]))} looks like a long number ` +
      'that a spreadsheet has rounded. Export ids as text.',
  )
}

async function warnOfFloatIds(db: Database, role: IdRole): Promise<void> {
  const [example] = await db.rows(`
    SELECT id FROM ${role}_ids
    WHERE contains(id, '.0') AND regexp_matches(id, '${WHOLE_WITH_POINT.source}')
    LIMIT 1`)
  if (example) warnOfFloatId(db.task, String(example[0]))
}

async function fetchKeyMap(db: Database, role: IdRole, source: number): Promise<KeyMap> {
  const count = await db.number(`SELECT count(*) FROM ${role}_spellings WHERE source = ${source}`)
  const keyMap = new KeyMap(count)
  const sql = `SELECT key, index FROM ${role}_keys WHERE source = ${source}`
  const columns = { key: 0, index: 1 }
  for await (const chunk of db.chunks(sql)) {
    const halves = keyHalves(db, chunk, columns.key)
    const indexes = db.numbers(chunk, columns.index, Int32Array)
    keyMap.setAll(halves, indexes)
  }
  return keyMap
}

/** A column of hashes, in the form that a `KeyMap` takes. */
export function keyHalves(db: Database, chunk: Chunk, column: number): Int32Array {
  return new Int32Array(db.numbers(chunk, column, BigUint64Array).buffer)
}
