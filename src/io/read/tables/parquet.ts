import { dirname } from 'node:path'
import { UndertoneError } from '../../../support/errors.js'
import { causeOf } from '../../duckdb.js'
import { sqlPath } from '../../sql.js'
import { startsWith } from './bytes.js'
import type { Column, Table, TableRequest } from './table.js'

/** What the footer of a Parquet file says. */
export interface ParquetFile {
  readonly label: string
  readonly path: string
  readonly columns: readonly Column[]
  readonly rows: number
}

const MAGIC = 'PAR1'
const BYTES_CHECKED_AFTER_MAGIC = 8
const TAB = 9
const CARRIAGE_RETURN = 13
const SPACE = 32

/** Tells Parquet by its first bytes. */
export function isParquet(head: Buffer): boolean {
  // An id may start with PAR1 too, but a control character never follows it.
  const following = head.subarray(MAGIC.length, MAGIC.length + BYTES_CHECKED_AFTER_MAGIC)
  return startsWith(head, MAGIC) && following.some(isControlCharacter)
}

function isControlCharacter(byte: number): boolean {
  const isWhiteSpace = byte >= TAB && byte <= CARRIAGE_RETURN
  return byte < SPACE && !isWhiteSpace
}

/** Reads the footer alone. */
export async function describeParquet(
  path: string,
  label: string,
  { db }: TableRequest,
): Promise<ParquetFile> {
  try {
    const described = await db.rows(`DESCRIBE FROM ${scanOf([path])}`)
    const columns = described.map(([name, type], at) => ({
      name: String(name),
      type: String(type),
      sql: `c${at}`,
    }))
    const footer = `parquet_file_metadata(${sqlPath(path)})`
    const rows = await db.number(`SELECT sum(num_rows) FROM ${footer}`)
    return { label, path, columns, rows }
  } catch (error) {
    throw new UndertoneError(
      `${label} is not a readable Parquet file; it may be damaged or cut short: ${causeOf(error)}.`,
    )
  }
}

/** Whether two files agree in the names, types and order of their columns. */
export function haveSameColumns(one: ParquetFile, other: ParquetFile): boolean {
  return JSON.stringify(one.columns) === JSON.stringify(other.columns)
}

/** Files with the same columns, as one table. */
export function parquetTable(files: readonly ParquetFile[]): Table {
  const [{ columns, label }] = files
  const paths = files.map(({ path }) => path)
  const aliases = columns.map(({ sql }) => sql)
  return {
    label: files.length === 1 ? label : `${files.length} files in ${commonFolder(files)}`,
    columns,
    hasHeader: true,
    rows: files.reduce((sum, file) => sum + file.rows, 0),
    relation: `${scanOf(paths)} AS parquet(${aliases})`,
    hasFileIndex: true,
    isPadded: false,
    isFiller: 'false',
    fieldCount: String(columns.length),
    locate: async (row) => locateAmong(files, row),
  }
}

function commonFolder(files: readonly ParquetFile[]): string {
  let folder = dirname(files[0].label)
  const isOutside = ({ label }: ParquetFile): boolean => !label.startsWith(`${folder}/`)
  while (files.some(isOutside) && folder !== dirname(folder)) folder = dirname(folder)
  return folder
}

/** DuckDB would take every folder such as year=2020 for a column, however far up the path. */
function scanOf(paths: readonly string[]): string {
  return `read_parquet([${paths.map(sqlPath)}], hive_partitioning = false)`
}

function locateAmong(files: readonly ParquetFile[], row: number): string {
  let at = 0
  let rowInFile = row
  while (at < files.length - 1 && rowInFile >= files[at].rows) {
    rowInFile -= files[at].rows
    at++
  }
  return `${files[at].label}, row ${rowInFile + 1}`
}
