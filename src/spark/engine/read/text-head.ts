// The first lines of a text file come here, so that the local reader finds its dialect and header.
import { writeFile } from 'node:fs/promises'
import type { Database } from '../../../io/duckdb.js'
import { tableRequestFor } from '../../../io/read/interactions.js'
import { certainLayout, refuseIfDoubtful } from '../../../io/read/layouts/detect.js'
import type { Opening } from '../../../io/read/layouts/reshaper.js'
import type { ReadSettings } from '../../../io/read/options.js'
import { delimiterOf } from '../../../io/read/tables/delimited.js'
import { findDialect } from '../../../io/read/tables/dialect.js'
import { findLayout, SAMPLE_RECORDS } from '../../../io/read/tables/header.js'
import { type TableRequest, textColumns } from '../../../io/read/tables/table.js'
import { type Dialect, NO_DELIMITER } from '../../../io/read/tables/text/fields.js'
import type { DialectSample } from '../../../io/read/tables/text/records.js'
import { messageOf, UndertoneError, UsageError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import { filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { CONVERT_ADVICE } from './formats.js'
import { type Listing, literalPath } from './listing.js'
import { textSql } from './sql.js'

/** What the first lines of the first file have shown. */
export interface TextHead {
  readonly dialect: Dialect
  readonly names: readonly string[]
  /** As it is written, if there is one. */
  readonly headerLine: string | undefined
  /** Java's name for it, unless it is UTF-8. */
  readonly encoding: string | undefined
  /** Whether a folder's column counts where the files have no header. */
  readonly isName: TableRequest['isName']
}

/** Enough for the records that a layout is judged by, even if each has a line break. */
const HEAD_LINES = 2 * SAMPLE_RECORDS

/** SQL for a line of Spark's `text` format, which keeps the bytes of the file. */
export function decodedLineSql(encoding: string | undefined): string {
  return encoding ? `decode(CAST(value AS BINARY), ${textSql(encoding)})` : 'value'
}

/** Refuses a file that is more than a header and rows. */
export async function readHead(
  spark: SparkSession,
  db: Database,
  listing: Listing,
  settings: ReadSettings,
): Promise<TextHead> {
  const label = listing.path
  const encoding = encodingOf(settings)
  const paths = [literalPath(listing.files[0].path)]
  const view = await spark.view(filesAt({ format: 'text', paths }))
  const query = `SELECT ${decodedLineSql(encoding)} AS line FROM ${view} LIMIT ${HEAD_LINES}`
  const lines = (await spark.rows<{ line: string }>(query)).map(({ line }) => line)
  if (lines.some((line) => line.includes('\0'))) throw notUtf8(label)

  const request = tableRequestFor(db, settings)
  const found = await dialectOf(label, lines, request)
  const { dialect, sample, preamble } = found
  if (sample.length === 0) throw new UndertoneError(`${label} is empty.`)
  const { names, hasHeader, skipped } = findLayout(label, sample, request)
  if (preamble + skipped > Number(hasHeader)) {
    throw new UndertoneError(
      `${label} has titles, comments or units above its rows, which the cluster cannot skip. ` +
        `${CONVERT_ADVICE}.`,
    )
  }
  if (settings.layout === undefined) refuseOtherLayouts(label, found, request, hasHeader)
  return {
    dialect: dialect.delimiter === NO_DELIMITER ? { ...dialect, delimiter: ',' } : dialect,
    names: textColumns(names).map(({ name }) => name),
    headerLine: hasHeader ? lines[sample[0].line - 1] : undefined,
    encoding,
    isName: request.isName,
  }
}

/** The error for text in an encoding that was not named, or that the cluster cannot read. */
export function notUtf8(label: string): UndertoneError {
  return new UndertoneError(
    `${label} is not UTF-8. Name its encoding with --encoding, such as windows-1252. ` +
      'UTF-16 must be converted first.',
  )
}

function encodingOf({ encoding }: ReadSettings): string | undefined {
  if (encoding === undefined) return undefined
  const name = standardName(encoding)
  if (name === 'utf-8') return undefined
  if (name !== undefined && !name.startsWith('utf')) return name
  throw new UsageError(`The cluster cannot read --encoding ${quoted(encoding)}. ${CONVERT_ADVICE}.`)
}

function standardName(encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding).encoding
  } catch {
    return undefined
  }
}

async function dialectOf(
  label: string,
  lines: readonly string[],
  request: TableRequest,
): Promise<DialectSample> {
  const text = `${lines.join('\n')}\n`
  const path = request.db.temporaryFile()
  // The head may end within a quoted field, which a last quote then closes.
  const isCutInField = lines.length === HEAD_LINES && text.split('"').length % 2 === 0
  await writeFile(path, isCutInField ? `${text}"\n` : text)
  const { delimiter } = request.format
  const file = {
    label,
    path,
    isJson: false,
    hasQuotes: text.includes('"'),
    lines: lines.length,
    bytes: Buffer.byteLength(text),
  }
  return findDialect(file, delimiter === undefined ? undefined : delimiterOf(delimiter), request)
}

function refuseOtherLayouts(
  label: string,
  { sample }: DialectSample,
  { isName }: TableRequest,
  hasNames: boolean,
): void {
  const opening: Opening = {
    label,
    records: sample,
    header: hasNames,
    isName,
    placeOf: (line) => `${label}, line ${line}`,
    nextUser: () => '',
  }
  const layout = hasNames ? undefined : certainLayout(opening)
  const limit = 'The cluster reads only --layout rows'
  if (layout) throw new UndertoneError(`${label} is ${layout}. ${limit}. ${CONVERT_ADVICE}.`)
  try {
    refuseIfDoubtful(opening, { hasNames })
  } catch (error) {
    throw new UndertoneError(`${messageOf(error)} ${limit}.`)
  }
}
