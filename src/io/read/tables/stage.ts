import { open, stat } from 'node:fs/promises'
import { checkLimit, LIMITS, lineTooLong } from '../../../data/limits.js'
import type { Database } from '../../duckdb.js'
import { sqlPath } from '../../sql.js'
import { bufferOptions } from './buffer-size.js'
import { isFillerSql } from './filler.js'
import type { Column, Table } from './table.js'

/** A row that was parsed in JavaScript, on its way to DuckDB. */
export interface StagedRow {
  /** The line, or row, of the source. */
  readonly line: number
  /** Undefined if the row could not be parsed. */
  readonly fields: readonly (string | undefined)[] | undefined
}

/** The table that staged rows come from. */
export interface Origin extends Pick<Table, 'label' | 'hasHeader' | 'isPadded' | 'delimiter'> {
  /** What messages call a place in it. */
  readonly unit: 'line' | 'row'
  /** Called once all rows are read, since JSON shows its columns only as it goes. */
  columns(): readonly Column[]
  /** Fields past this many are counted, but not kept. */
  readonly width?: number
  /** Whether a row may fill few of very many columns, and have holes for the rest. */
  readonly isSparse?: boolean
  /** Where a line stands, if the rows come from several files. */
  placeOf?(line: number): string
}

interface StagedFile {
  readonly path: string
  readonly bytes: number
}

type Batches = AsyncIterable<Iterable<StagedRow>> | Iterable<Iterable<StagedRow>>

// What a staged row has in place of its number of fields.
const UNPARSED = -1
const UNCOUNTED = 0

/** Quoting makes a line longer than it was in the source. */
const STAGED_LINE_BYTES = 3 * LIMITS.lineBytes
const WRITE_LENGTH = 1 << 20
/**
 * Past this many columns, a sparse row's fields are staged as one JSON object. An empty cell then
 * costs nothing, and neither does a column that no query uses.
 */
const DENSE_COLUMNS = 1000
/** A quote, a backslash, or anything but printable ASCII. */
const NEEDS_ESCAPE = /["\\]|[^ -~]/

/**
 * Rewrites rows from any source as strict CSV that DuckDB reads without guessing. Each line has
 * the row's place in the source, its number of fields, and then the fields.
 */
export async function stage(db: Database, origin: Origin, batches: Batches): Promise<Table> {
  const { path, rows } = await writeRows(db, origin, batches)
  const { label, hasHeader, isPadded, delimiter, unit } = origin
  const columns = origin.columns()
  const file = { path, bytes: (await stat(path)).size }
  const relation = origin.isSparse ? sparseScanOf(file, columns) : scanOf(file, columns)
  const isFiller = `(fields <= ${columns.length} AND ${isFillerSql({ columns, hasHeader })})`
  return {
    label,
    columns,
    hasHeader,
    rows,
    relation,
    isPadded,
    delimiter,
    isFiller: isPadded ? isFiller : 'false',
    fieldCount: `(CASE WHEN fields = ${UNCOUNTED} THEN ${columns.length} ELSE fields END)`,
    async locate(row) {
      const line = await db.number(`SELECT line FROM ${relation} LIMIT 1 OFFSET ${row}`)
      return origin.placeOf?.(line) ?? `${label}, ${unit} ${line}`
    },
  }
}

async function writeRows(
  db: Database,
  origin: Origin,
  batches: Batches,
): Promise<{ path: string; rows: number }> {
  const { label, unit } = origin
  const path = db.temporaryFile()
  const file = await open(path, 'w')
  let rows = 0
  try {
    for await (const batch of batches) {
      db.task.signal?.throwIfAborted()
      let text = ''
      for (const row of batch) {
        const line = stagedLine(row, origin)
        if (line.length > STAGED_LINE_BYTES) throw lineTooLong(`${label}, ${unit} ${row.line}`)
        text += line
        rows++
        if (text.length < WRITE_LENGTH) continue
        await file.writeFile(text)
        text = ''
      }
      await file.writeFile(text)
      checkLimit(rows, LIMITS.rows, `rows in ${label}`, 'Use --engine spark.')
      db.task.onProgress?.({ stage: 'parsing', completed: rows })
    }
  } finally {
    await file.close()
  }
  return { path, rows }
}

function stagedLine({ line, fields }: StagedRow, { width, isSparse }: Origin): string {
  if (!fields) return `${line},${UNPARSED}\n`
  let text = `${line},${width ? fields.length : UNCOUNTED}`
  const denseCount = isSparse ? DENSE_COLUMNS : fields.length
  const keptCount = Math.min(fields.length, width ?? denseCount)
  let written = 0
  for (let at = 0; at < keptCount; at++) {
    const field = fields[at]
    if (!field) continue
    if (at > written) text += ','.repeat(at - written)
    text += `,"${doubleQuotes(field)}"`
    written = at + 1
  }
  if (fields.length <= denseCount) return `${text}\n`
  const gap = ','.repeat(denseCount - written)
  return `${text}${gap},"${farFieldsJson(fields)}"\n`
}

/**
 * The fields past the dense columns, by their distance from those, with quotes doubled for CSV.
 * Holes are never visited.
 */
function farFieldsJson(fields: readonly (string | undefined)[]): string {
  const members: string[] = []
  for (const at of Object.keys(fields).map(Number)) {
    const field = fields[at]
    if (at < DENSE_COLUMNS || !field) continue
    members.push(`""${at - DENSE_COLUMNS}"":${stagedJsonText(field)}`)
  }
  return `{${members}}`
}

function stagedJsonText(field: string): string {
  return NEEDS_ESCAPE.test(field) ? doubleQuotes(JSON.stringify(field)) : `""${field}""`
}

/** Looking is faster than replacing, and few fields have a quote. */
function doubleQuotes(field: string): string {
  return field.includes('"') ? field.replaceAll('"', '""') : field
}

function sparseScanOf(file: StagedFile, columns: readonly Column[]): string {
  if (columns.length <= DENSE_COLUMNS) return scanOf(file, columns)
  const staged = [...columns.slice(0, DENSE_COLUMNS), { sql: 'far' }]
  // DuckDB finds a column far sooner if its table is named.
  const farCells = columns
    .slice(DENSE_COLUMNS)
    .map(({ sql }, at) => `json_extract_string(staged.far, '/${at}') AS ${sql}`)
  return `(SELECT * EXCLUDE (far), ${farCells} FROM ${scanOf(file, staged)} AS staged)`
}

function scanOf({ path, bytes }: StagedFile, columns: readonly Pick<Column, 'sql'>[]): string {
  const fieldTypes = columns.map(({ sql }) => `${sql}: 'VARCHAR'`)
  const types = ["line: 'BIGINT'", "fields: 'INTEGER'", ...fieldTypes]
  return `read_csv(
    ${sqlPath(path)}, columns = {${types}},
    auto_detect = false, header = false, hive_partitioning = false,
    delim = ',', quote = '"', escape = '"', new_line = '\\n',
    null_padding = true, parallel = false,
    ${bufferOptions(bytes, STAGED_LINE_BYTES)})`
}
