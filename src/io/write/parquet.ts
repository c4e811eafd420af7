import { setImmediate } from 'node:timers/promises'
import type { DuckDBType } from '@duckdb/node-api'
import { TextList } from '../../data/text-list.js'
import { UndertoneError } from '../../support/errors.js'
import { inSlices, type TaskOptions } from '../../support/task.js'
import { causeOf, Database, sqlName, sqlText } from '../duckdb.js'
import { MICROSECONDS_PER_MS } from '../time-numbers.js'
import { type OutputColumn, type OutputTable, rowCount, vectorWidth } from './output.js'

/** The most that one of DuckDB's chunks holds. */
const CHUNK_ROWS = 2048
const TEXTS_BETWEEN_PAUSES = 4096
const GROUP_ROWS = 122_880
/** A row group is built in memory, so wide rows get a shorter one. */
const GROUP_ROWS_WITH_VECTORS = 16_384

// What DuckDB's memory limit allows for.
const BASE_BYTES = 8e8
const OVERHEAD_BYTES_PER_TEXT = 32
const COPIES_OF_TEXTS = 8
const COPIES_OF_VECTORS = 4
const BYTES_PER_MEGABYTE = 1e6

/**
 * Writes a table as Parquet. The rows wait as numbers in a database on disk, and become text only
 * as DuckDB copies them out.
 */
export function writeParquet(path: string, table: OutputTable, task: TaskOptions): Promise<void> {
  const columns = table.columns.map(withTexts)
  const write = async (db: Database): Promise<void> => {
    await storeRows(db, table)
    await copyOut(db, columns, path)
  }
  return Database.use(task, write, memoryLimitFor(columns))
}

/** A column with what its indexes stand for, if it holds any. A list waits as its JSON. */
type StoredColumn = OutputColumn & { readonly texts?: TextList }

function withTexts(column: OutputColumn): StoredColumn {
  if (column.type !== 'list') return column
  const { lists } = column
  const texts = Array.from({ length: lists.size }, (_, index) => JSON.stringify(lists.at(index)))
  return { ...column, texts: TextList.of(texts) }
}

/** Creates a table of that name, with the columns `place` and `text`. */
export async function createTextTable(db: Database, name: string, texts: TextList): Promise<void> {
  await db.run(`CREATE TABLE ${name} (place INTEGER, text VARCHAR)`)
  const appender = await db.connection.createAppender(name)
  const append = (start: number, end: number): void => {
    for (let index = start; index < end; index++) {
      appender.appendInteger(index)
      appender.appendVarchar(texts.at(index))
      appender.endRow()
    }
  }
  await inSlices(texts.size, db.task, append, TEXTS_BETWEEN_PAUSES)
  appender.closeSync()
}

function memoryLimitFor(columns: readonly StoredColumn[]): string {
  let bytes = BASE_BYTES
  for (const column of columns) {
    if (column.texts) {
      const textBytes = column.texts.bytes.length + OVERHEAD_BYTES_PER_TEXT * column.texts.size
      bytes += COPIES_OF_TEXTS * textBytes
    } else if (column.type === 'vector') {
      const groupBytes = GROUP_ROWS * column.width * Float32Array.BYTES_PER_ELEMENT
      bytes += COPIES_OF_VECTORS * groupBytes
    }
  }
  return `${Math.ceil(bytes / BYTES_PER_MEGABYTE)}MB`
}

/** Fills the table `disk.waiting`, whose columns are c0, c1 and so on. */
async function storeRows(db: Database, { columns, batches }: OutputTable): Promise<void> {
  const types = columns.map((column) => storedType(db, column))
  const definitions = types.map((type, at) => `c${at} ${type}`)
  await db.run(`ATTACH ${sqlText(db.temporaryFile())} AS disk`)
  await db.run(`CREATE TABLE disk.waiting (${definitions})`)

  const appender = await db.connection.createAppender('waiting', 'main', 'disk')
  const chunk = db.api.DuckDBDataChunk.create(types, CHUNK_ROWS)
  for await (const batch of batches) {
    const rows = rowCount(columns, batch)
    for (let start = 0; start < rows; start += CHUNK_ROWS) {
      const end = Math.min(rows, start + CHUNK_ROWS)
      chunk.rowCount = end - start
      for (const [at, values] of batch.entries()) {
        const width = vectorWidth(columns[at])
        const stride = width ?? 1
        db.setNumbers(chunk, at, values.subarray(start * stride, end * stride), width)
      }
      appender.appendDataChunk(chunk)
    }
    await setImmediate()
    db.task.signal?.throwIfAborted()
  }
  appender.closeSync()
}

function storedType({ api }: Database, column: OutputColumn): DuckDBType {
  switch (column.type) {
    case 'vector':
      return api.ARRAY(api.FLOAT, column.width)
    case 'float':
      return api.FLOAT
    case 'double':
    case 'time':
      return api.DOUBLE
    default:
      return api.INTEGER
  }
}

async function copyOut(
  db: Database,
  columns: readonly StoredColumn[],
  path: string,
): Promise<void> {
  const rows = await rowsWithTexts(db, columns)
  const cells = columns.map(
    (column, at) => `${outputSql(column, `c${at}`)} AS ${sqlName(column.name)}`,
  )
  const groupRows = columns.some(vectorWidth) ? GROUP_ROWS_WITH_VECTORS : GROUP_ROWS
  try {
    await db.run(`
      COPY (SELECT ${cells} FROM (${rows}))
      TO ${sqlText(path)} (FORMAT parquet, ROW_GROUP_SIZE ${groupRows})`)
  } catch (error) {
    throw new UndertoneError(`Cannot write Parquet: ${causeOf(error)}.`, { cause: error })
  }
}

/** A query for the waiting rows, in order, with each index of a text replaced by that text. */
async function rowsWithTexts(db: Database, columns: readonly StoredColumn[]): Promise<string> {
  const cells: string[] = []
  const joins: string[] = []
  for (const [at, column] of columns.entries()) {
    const stored = `c${at}`
    if (column.texts) {
      const texts = `${stored}_texts`
      await createEnumTable(db, texts, column.texts)
      joins.push(`LEFT JOIN ${texts} ON ${texts}.place = ${stored}`)
      cells.push(`${texts}.text AS ${stored}`)
    } else {
      cells.push(stored)
    }
  }
  const order = joins.length > 0 ? 'ORDER BY waiting.rowid' : ''
  return `SELECT ${cells} FROM disk.waiting ${joins.join(' ')} ${order}`
}

/** With an enum, restoring the order after a join sorts 4 bytes a cell, not the text. */
async function createEnumTable(db: Database, name: string, texts: TextList): Promise<void> {
  await createTextTable(db, name, texts)
  await db.run(`CREATE TYPE ${name}_enum AS ENUM (SELECT text FROM ${name} UNION SELECT '')`)
  await db.run(`ALTER TABLE ${name} ALTER text TYPE ${name}_enum`)
}

function outputSql(column: OutputColumn, stored: string): string {
  switch (column.type) {
    case 'text':
      return `${stored}::VARCHAR`
    case 'list':
      return `${stored}::VARCHAR::JSON::VARCHAR[]`
    case 'vector':
      return `${stored}::FLOAT[]`
    case 'time': {
      const microseconds = `round(${stored} * ${MICROSECONDS_PER_MS})::BIGINT`
      return `make_timestamp(${microseconds})`
    }
    case 'boolean':
      return `CASE WHEN ${stored} >= 0 THEN ${stored} <> 0 END`
    case 'integer':
      return stored
    default:
      return `CASE WHEN isfinite(${stored}) THEN ${stored} END`
  }
}
