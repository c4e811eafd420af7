import { isUtf8 } from 'node:buffer'
import type { Database as SqliteFile, Statement } from 'node-sqlite3-wasm'
import { messageOf, UndertoneError } from '../../../../support/errors.js'
import { inform } from '../../../../support/task.js'
import { quoted } from '../../../../support/text.js'
import type { Database } from '../../../duckdb.js'
import { sqlName } from '../../../sql.js'
import { type Origin, type StagedRow, stage } from '../stage.js'
import { type Table, type TableRequest, textColumns } from '../table.js'
import { copyDatabase } from './copy.js'

interface SqliteTable {
  readonly name: string
  readonly columnNames: string[]
  /** Why it cannot be read, if it cannot. */
  readonly problem?: string
}

const BATCH_ROWS = 20_000
/** SQLite's mark on a column of a virtual table that holds no data. */
const HIDDEN_BY_MODULE = 1

/** Opens the table of a SQLite file that was asked for, or else the one with the usual columns. */
export async function openSqlite(
  path: string,
  label: string,
  request: TableRequest,
): Promise<Table> {
  const copy = await copyDatabase(path, label, request.db)
  const { default: sqlite } = await import('node-sqlite3-wasm')
  const file = new sqlite.Database(copy)
  try {
    // This build of SQLite has no shared memory, and reads a write-ahead log only in this mode.
    file.exec('PRAGMA locking_mode = EXCLUSIVE')
    const table = chooseTable(listTables(file), label, request)
    return await stageTable(file, table, label, request.db)
  } catch (error) {
    if (!(error instanceof sqlite.SQLite3Error)) throw error
    throw new UndertoneError(`${label} is not a readable SQLite file: ${messageOf(error)}.`)
  } finally {
    file.close()
  }
}

function listTables(file: SqliteFile): SqliteTable[] {
  const tables = file.all(`
    SELECT name FROM sqlite_master
    WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite_%'
    ORDER BY name`)
  return tables.map(({ name }) => describeTable(file, String(name)))
}

/** A table that needs an extension, or a view that is broken, must not spoil the others. */
function describeTable(file: SqliteFile, name: string): SqliteTable {
  try {
    // Unlike table_info, this lists generated columns too.
    const query = `SELECT name FROM pragma_table_xinfo(?) WHERE hidden <> ${HIDDEN_BY_MODULE}`
    const columns = file.all(query, [name])
    return { name, columnNames: columns.map((column) => String(column.name)) }
  } catch (error) {
    return { name, columnNames: [], problem: messageOf(error) }
  }
}

function chooseTable(tables: SqliteTable[], label: string, request: TableRequest): SqliteTable {
  if (tables.length === 0) throw new UndertoneError(`${label} holds no tables.`)
  const wanted = request.format.table
  const matches =
    wanted === undefined
      ? withMostKnownColumns(tables, request)
      : tables.filter(({ name }) => name.toLowerCase() === wanted.toLowerCase())
  if (matches.length !== 1) {
    const problem = wanted === undefined ? 'has several tables' : `has no table ${quoted(wanted)}`
    const names = tables.map(({ name }) => name).join(', ')
    throw new UndertoneError(`${label} ${problem}. Choose one with --table: ${names}.`)
  }
  const [chosen] = matches
  if (chosen.problem) {
    throw new UndertoneError(
      `${label}: the table ${quoted(chosen.name)} cannot be read (${chosen.problem}). ` +
        'Copy its rows to an ordinary table.',
    )
  }
  if (wanted === undefined && tables.length > 1) {
    inform(request.db.task, `${label}: reading the table ${chosen.name}. --table chooses another.`)
  }
  return chosen
}

function withMostKnownColumns(tables: SqliteTable[], { isName }: TableRequest): SqliteTable[] {
  const knownCount = ({ columnNames }: SqliteTable): number => columnNames.filter(isName).length
  const most = Math.max(...tables.map(knownCount))
  return tables.filter((table) => knownCount(table) === most)
}

async function stageTable(
  file: SqliteFile,
  { name, columnNames }: SqliteTable,
  label: string,
  db: Database,
): Promise<Table> {
  const origin: Origin = {
    label: `${label}, table ${name}`,
    hasHeader: true,
    isPadded: false,
    unit: 'row',
    columns: () => textColumns(columnNames),
  }
  // A row arrives as an object, whose keys would lose their order if one were a number.
  const cells = columnNames.map((column, at) => `${sqlName(column)} AS c${at}`)
  const statement = file.prepare(`SELECT ${cells} FROM ${sqlName(name)}`)
  try {
    return await stage(db, origin, batchesOf(statement))
  } finally {
    statement.finalize()
  }
}

function* batchesOf(statement: Statement): Generator<StagedRow[]> {
  let batch: StagedRow[] = []
  let line = 0
  for (const row of statement.iterate()) {
    line++
    batch.push({ line, fields: Object.values(row).map(fieldOf) })
    if (batch.length === BATCH_ROWS) {
      yield batch
      batch = []
    }
  }
  yield batch
}

function fieldOf(cell: unknown): string | undefined {
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString(isUtf8(cell) ? 'utf8' : 'hex')
  return cell === null ? undefined : String(cell)
}
