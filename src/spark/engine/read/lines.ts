// Cells travel from the cluster as one Arrow column of strict CSV lines. The executors format them,
// so that here a batch goes to a temporary file as it is, for the local reader to parse.
import { writeFile } from 'node:fs/promises'
import type { Table as ArrowTable } from '@uwdata/flechette'
import { LIMITS } from '../../../data/limits.js'
import type { Database } from '../../../io/duckdb.js'
import { CHARACTERS_SAMPLED, SAMPLE_ROWS } from '../../../io/read/sample.js'
import { bufferOptions } from '../../../io/read/tables/buffer-size.js'
import { type Column, isNested, type Table } from '../../../io/read/tables/table.js'
import { sqlPath } from '../../../io/sql.js'
import type { SparkSession } from '../../connect/session.js'
import { type ClusterTable, OWN } from './cluster-table.js'
import { asText } from './sql.js'

/** Lines in temporary files. */
export interface Spool {
  /** In the order of the rows. */
  readonly paths: readonly string[]
  /** The columns that the lines hold. */
  readonly columns: readonly Column[]
  readonly rows: number
  readonly bytes: number
  /** Whether a cell holds one, in which case the files cannot be parsed in parallel. */
  readonly hasLineBreaks: boolean
}

/** Some lines of a batch, with each one's end. */
export interface Lines {
  readonly count: number
  bytesOf(start: number, end: number): Buffer
}

/** SQL for a row as a line: its number of fields, and the cells of these columns. */
export function lineSql(
  columns: readonly Column[],
  cellOf: (column: Column) => string = ({ sql }) => sql,
): string {
  const texts = columns.map((column) => {
    if (isNested(column)) return "''"
    const text = `coalesce(${asText(cellOf(column))}, '')`
    return column.type === 'VARCHAR' ? `replace(${text}, '"', '""')` : text
  })
  return `concat(${asText(OWN.fields)}, ',"', ${texts.join(`, '","', `)}, '"\\n')`
}

/** The lines in a batch whose only column is `lineSql`'s. */
export function linesOf(batch: ArrowTable): Lines[] {
  return batch.getChildAt(0).data.map((part) => {
    const offsets = part.offsets as ArrayLike<number | bigint>
    const { buffer, byteOffset, byteLength } = part.values as Uint8Array
    const bytes = Buffer.from(buffer, byteOffset, byteLength)
    return {
      count: part.length,
      bytesOf: (start, end) => bytes.subarray(Number(offsets[start]), Number(offsets[end])),
    }
  })
}

/** The lines as a table of the local reader's. Columns that they lack are empty. */
export function spooledTable(from: ClusterTable, spool: Spool, locate: Table['locate']): Table {
  const { label, columns, hasHeader, isPadded, delimiter } = from
  const typeOf = (column: Column): string => (isNested(column) ? 'VARCHAR' : column.type)
  const types = spool.columns.map((column) => `${column.sql}: '${typeOf(column)}'`)
  const absent = columns
    .filter(({ sql }) => !spool.columns.some((column) => column.sql === sql))
    .map((column) => `NULL::${typeOf(column)} AS ${column.sql}`)
  const scan = `read_csv(
    [${spool.paths.map(sqlPath)}], columns = {fields: 'INTEGER', ${types}},
    auto_detect = false, header = false, hive_partitioning = false, compression = 'none',
    delim = ',', quote = '"', escape = '"', new_line = '\\n', parallel = ${!spool.hasLineBreaks},
    ${bufferOptions(spool.bytes, LIMITS.lineBytes)})`
  return {
    label,
    columns,
    hasHeader,
    rows: spool.rows,
    relation: `(SELECT ${['*', ...absent]} FROM ${scan})`,
    isPadded,
    delimiter,
    isFiller: 'false',
    fieldCount: 'fields',
    locate,
  }
}

/** The first rows of a table, which are all that choosing its columns takes. */
export async function fetchSample(
  spark: SparkSession,
  db: Database,
  table: ClusterTable,
): Promise<Table> {
  const { label, columns } = table
  const shortened = ({ sql, type }: Column): string =>
    type === 'VARCHAR' ? `make_valid_utf8(left(${sql}, ${CHARACTERS_SAMPLED}))` : sql
  const view = await spark.view(table.relation)
  const query = `SELECT ${lineSql(columns, shortened)} AS line FROM ${view} LIMIT ${SAMPLE_ROWS}`
  const lines = await spark.rows<{ line: string }>(query)
  const text = Buffer.from(lines.map(({ line }) => line).join(''))
  const path = db.temporaryFile()
  await writeFile(path, text)
  const size = { rows: lines.length, bytes: text.length }
  const spool = { paths: [path], columns, ...size, hasLineBreaks: true }
  return { ...spooledTable(table, spool, async () => label), isSample: true }
}
