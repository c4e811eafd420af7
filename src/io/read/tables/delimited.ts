import { LIMITS } from '../../../data/limits.js'
import { UndertoneError, UsageError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import type { Database } from '../../duckdb.js'
import { needsFormulaGuard, removeFormulaGuard } from '../../formula.js'
import { sqlPath, sqlText } from '../../sql.js'
import { bufferOptions } from './buffer-size.js'
import { findDialect } from './dialect.js'
import { isFillerSql } from './filler.js'
import { findLayout, type Layout } from './header.js'
import { type Origin, type StagedRow, stage } from './stage.js'
import { type DeferredFile, type Table, type TableRequest, textColumns, VERBATIM } from './table.js'
import { type Dialect, NO_DELIMITER, SPACES } from './text/fields.js'
import { type TextFile, textChunks } from './text/file.js'
import { type DialectSample, RecordReader, type TextRecord } from './text/records.js'

/** A text file, with all that its first lines have shown. */
interface DelimitedFile extends TextFile, DialectSample {
  readonly layout: Layout
}

const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  tab: '\t',
  '\\t': '\t',
  space: ' ',
  comma: ',',
  semicolon: ';',
  pipe: '|',
}
/** One to four characters, none of them a quote or a line break. */
const VALID_DELIMITER = /^[^"\r\n]{1,4}$/

/** Opens CSV and its relatives. Undefined for a file with nothing in it. */
export async function openDelimited(
  text: TextFile,
  request: TableRequest,
): Promise<Table | DeferredFile | undefined> {
  const { db, format } = request
  const givenDelimiter = format.delimiter === undefined ? undefined : delimiterOf(format.delimiter)
  const found = await findDialect(text, givenDelimiter, request)
  if (found.sample.length === 0) return undefined
  const deferred = await request.defer?.(text, found)
  if (deferred) return deferred
  const layout = findLayout(text.label, found.sample, request)
  const file = { ...text, ...found, layout }
  const direct = isPlain(file) ? await openDirectly(db, file) : undefined
  return direct ?? openStaged(db, file)
}

/** The delimiter that `--delimiter` stands for, which may be a name such as "tab". */
export function delimiterOf(given: string): string {
  const delimiter = Object.hasOwn(DELIMITER_NAMES, given) ? DELIMITER_NAMES[given] : given
  if (VALID_DELIMITER.test(delimiter)) return delimiter
  throw new UsageError(
    '--delimiter must be up to four characters other than a quote, or tab or space, ' +
      `not ${quoted(given)}.`,
  )
}

/** Whether the file has no quotes, nothing above the table, and a delimiter that DuckDB knows. */
function isPlain({ hasQuotes, dialect, sample, layout }: DelimitedFile): boolean {
  const headerRows = layout.hasHeader ? 1 : 0
  const startsAtTop = sample[0].line === 1 && layout.skipped === headerRows
  const hasFixedDelimiter = dialect.delimiter !== NO_DELIMITER && dialect.delimiter !== SPACES
  return !hasQuotes && startsAtTop && hasFixedDelimiter
}

/** Hands the file to DuckDB's parallel reader. Undefined unless that finds a row on every line. */
async function openDirectly(db: Database, file: DelimitedFile): Promise<Table | undefined> {
  const { label, path } = file
  const { delimiter } = file.dialect
  const { names, hasHeader, skipped } = file.layout
  const columns = textColumns(names)
  const types = columns.map(({ sql }) => `${sql}: 'VARCHAR'`)
  const relation = `read_csv(
    ${sqlPath(path)}, columns = {${types}},
    auto_detect = false, header = ${hasHeader}, hive_partitioning = false,
    delim = ${sqlText(delimiter)}, quote = '', escape = '',
    strict_mode = true, compression = 'none',
    ${bufferOptions(file.bytes, LIMITS.lineBytes)})`
  const rows = await db.number(`SELECT count(*) FROM ${relation}`).catch(() => undefined)
  if (rows !== file.lines - skipped) return undefined
  return {
    label,
    columns,
    hasHeader,
    rows,
    relation,
    isPadded: true,
    delimiter,
    isFiller: isFillerSql({ columns, hasHeader }),
    fieldCount: String(columns.length),
    locate: async (row) => `${label}, line ${row + skipped + 1}`,
  }
}

/** Parses the file here, which is slower, but copes with anything and knows each row's line. */
function openStaged(db: Database, file: DelimitedFile): Promise<Table> {
  const { names, hasHeader } = file.layout
  const origin: Origin = {
    label: file.label,
    hasHeader,
    isPadded: true,
    delimiter: file.dialect.delimiter,
    unit: 'line',
    width: names.length,
    columns: () => textColumns(names),
  }
  return stage(db, origin, stagedRows(file))
}

async function* stagedRows(file: DelimitedFile): AsyncGenerator<StagedRow[]> {
  const width = file.layout.names.length
  const cleaner = new RowCleaner(file, width)
  const batches = recordsOf(file, { ...file.dialect, width })
  let leftToSkip = file.preamble + file.layout.skipped
  for await (const records of batches) {
    const skipped = records.splice(0, leftToSkip)
    leftToSkip -= skipped.length
    yield records.map((record) => cleaner.clean(record))
  }
}

/** All records of a file, a piece at a time. */
export async function* recordsOf(file: TextFile, dialect: Dialect): AsyncGenerator<TextRecord[]> {
  const reader = new RecordReader(file.label, dialect)
  for await (const text of textChunks(file.path)) yield reader.read(text, { isLast: false })
  yield reader.read('', { isLast: true })
}

/** Drops trailing delimiters and formula guards, and marks the spaces that were in quotes. */
export class RowCleaner {
  readonly #file: TextFile
  readonly #width: number
  /** For each column and formula-like text: whether it came with a guard. */
  readonly #wasGuarded = new Map<string, boolean>()

  constructor(file: TextFile, width: number) {
    this.#file = file
    this.#width = width
  }

  /** Changes the record's fields in place. */
  clean(record: TextRecord): StagedRow {
    const { line, fields, wasQuoted } = record
    while (fields.length > this.#width && fields[fields.length - 1].trim() === '') fields.pop()
    for (let at = 0; at < fields.length; at++) {
      const isQuoted = wasQuoted?.[at]
      const text = isQuoted ? removeFormulaGuard(fields[at]) : fields[at]
      if (this.#file.hasQuotes && needsFormulaGuard(text)) this.#checkGuard(record, at, text)
      const needsMark = text[0] === VERBATIM || (isQuoted && text !== text.trim())
      fields[at] = needsMark ? VERBATIM + text : text
    }
    return { line, fields }
  }

  /** A text that occurs both with a guard and without may be two ids, which must not merge. */
  #checkGuard({ line, fields }: TextRecord, at: number, text: string): void {
    const key = `${at} ${text}`
    const isGuarded = text !== fields[at]
    if (this.#wasGuarded.get(key) === !isGuarded) {
      throw new UndertoneError(
        `${this.#file.label}, line ${line}: ${quoted(text)} occurs both with and without ` +
          'a leading apostrophe. Write it one way.',
      )
    }
    this.#wasGuarded.set(key, isGuarded)
  }
}
