import { isoTime } from '../../data/dates.js'
import { addFormulaGuard } from '../formula.js'
import { MICROSECONDS_PER_MS } from '../time-numbers.js'
import { float32Text } from './float-text.js'
import { type Batch, LIST_SEPARATOR, type OutputColumn, rowCount } from './output.js'

/** The formats that are written as text. */
export type TextFormat = 'csv' | 'tsv' | 'jsonl' | 'json'

/** Gives one cell of a column as text, or undefined where there is no value. */
type CellWriter = (values: Batch[number], row: number) => string | undefined
type RowWriter = (batch: Batch, row: number) => string

/** How a family of formats escapes what is not a plain number. */
interface Escapes {
  text(text: string): string
  list(texts: readonly string[]): string
  vector(list: string): string
}

/** All the text of a table. */
interface TextLayout {
  readonly opening: string
  readonly writeRow: RowWriter
  readonly betweenRows: string
  readonly closing: string
}

/** Text is handed on once this many characters have gathered. */
const PIECE_LENGTH = 1 << 16

const MICROSECOND_DIGITS = 3

/** A quote, delimiter or line break anywhere, a leading apostrophe, or a space at either end. */
const NEEDS_QUOTES = /[",;\t\r\n]|^['\s]|\s$/

const CSV_ESCAPES: Escapes = {
  text: csvField,
  list: (texts) => csvField(texts.join(LIST_SEPARATOR)),
  vector: csvField,
}
const JSON_ESCAPES: Escapes = { text: JSON.stringify, list: JSON.stringify, vector: (list) => list }

/** One field, quoted where it must be, and guarded so that a spreadsheet does not run it. */
export function csvField(text: string): string {
  const guarded = addFormulaGuard(text)
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded
}

/** The table as pieces of text, to stream to a file or a pipe. */
export async function* tableText(
  format: TextFormat,
  columns: readonly OutputColumn[],
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): AsyncGenerator<string> {
  const { opening, writeRow, betweenRows, closing } = layoutOf(format, columns)
  let piece = opening
  let beforeRow = ''
  for await (const batch of batches) {
    const rows = rowCount(columns, batch)
    for (let row = 0; row < rows; row++) {
      piece += beforeRow + writeRow(batch, row)
      beforeRow = betweenRows
      if (piece.length >= PIECE_LENGTH) {
        yield piece
        piece = ''
      }
    }
  }
  yield piece + closing
}

function layoutOf(format: TextFormat, columns: readonly OutputColumn[]): TextLayout {
  if (format === 'csv') return delimitedLayout(columns, ',')
  if (format === 'tsv') return delimitedLayout(columns, '\t')
  const writeMembers = jsonMemberWriter(columns)
  if (format === 'jsonl') {
    const writeRow: RowWriter = (batch, row) => `{${writeMembers(batch, row)}}\n`
    return { opening: '', writeRow, betweenRows: '', closing: '' }
  }
  const writeRow: RowWriter = (batch, row) => `\n{${writeMembers(batch, row)}}`
  return { opening: '[', writeRow, betweenRows: ',', closing: '\n]\n' }
}

function delimitedLayout(columns: readonly OutputColumn[], delimiter: string): TextLayout {
  const header = columns.map(({ name }) => csvField(name)).join(delimiter)
  const writers = columns.map((column) => cellWriter(column, CSV_ESCAPES))
  const writeRow: RowWriter = (batch, row) => {
    let line = ''
    for (let at = 0; at < writers.length; at++) {
      const cell = writers[at](batch[at], row) ?? ''
      line += at > 0 ? delimiter + cell : cell
    }
    return `${line}\n`
  }
  return { opening: `${header}\n`, writeRow, betweenRows: '', closing: '' }
}

/** Gives a member of a JSON object with its key, or undefined to leave it out. */
type MemberWriter = (batch: Batch, row: number) => string | undefined

/** Writes what stands between the braces of a row's object. Nested objects come last. */
function jsonMemberWriter(columns: readonly OutputColumn[]): RowWriter {
  const writers = columns.map(memberWriter)
  const writersIn = (object: string | undefined): MemberWriter[] =>
    writers.filter((_, at) => columns[at].nested?.in === object)
  const objects = new Set(columns.flatMap(({ nested }) => nested?.in ?? []))
  const objectWriters = Array.from(objects, (name): MemberWriter => {
    const key = JSON.stringify(name)
    const writeMembers = joinedMembers(writersIn(name))
    return (batch, row) => `${key}:{${writeMembers(batch, row)}}`
  })
  return joinedMembers([...writersIn(undefined), ...objectWriters])
}

function memberWriter(column: OutputColumn, at: number): MemberWriter {
  const { name, nested, isOptional } = column
  const key = `${JSON.stringify(nested?.as ?? name)}:`
  const writeCell = cellWriter(column, JSON_ESCAPES)
  return (batch, row) => {
    const cell = writeCell(batch[at], row)
    if (cell === undefined) return isOptional || nested ? undefined : `${key}null`
    return isOptional && cell === 'false' ? undefined : key + cell
  }
}

function joinedMembers(writers: readonly MemberWriter[]): RowWriter {
  return (batch, row) => {
    let members = ''
    for (const write of writers) {
      const member = write(batch, row)
      if (member !== undefined) members += members === '' ? member : `,${member}`
    }
    return members
  }
}

function cellWriter(column: OutputColumn, escapes: Escapes): CellWriter {
  switch (column.type) {
    case 'text':
      return indexWriter(column.texts, escapes.text)
    case 'list':
      return indexWriter(column.lists, escapes.list)
    case 'vector':
      return vectorWriter(column.width, escapes)
    case 'boolean':
      return (values, row) => (values[row] < 0 ? undefined : String(values[row] !== 0))
    case 'time':
      return (values, row) => escapes.text(exactIsoTime(values[row]))
    case 'float':
      return numberWriter(float32Text)
    default:
      return numberWriter(String)
  }
}

/** To the millisecond, or to the microsecond where a time has them: they may decide an order. */
function exactIsoTime(time: number): string {
  let milliseconds = Math.floor(time)
  let microseconds = Math.round((time - milliseconds) * MICROSECONDS_PER_MS)
  if (microseconds === MICROSECONDS_PER_MS) {
    milliseconds++
    microseconds = 0
  }
  const text = isoTime(milliseconds)
  if (microseconds === 0) return text
  return text.replace('Z', `${String(microseconds).padStart(MICROSECOND_DIGITS, '0')}Z`)
}

/** Escapes each entry once, however many rows hold it. */
function indexWriter<Entry>(
  entries: { readonly size: number; at(index: number): Entry },
  write: (entry: Entry) => string,
): CellWriter {
  const escaped = new Array<string | undefined>(entries.size).fill(undefined)
  return (indexes, row) => {
    const index = indexes[row]
    if (index < 0) return undefined
    escaped[index] ??= write(entries.at(index))
    return escaped[index]
  }
}

function vectorWriter(width: number, escapes: Escapes): CellWriter {
  return (values, row) => {
    const vector = values.subarray(row * width, (row + 1) * width)
    const numbers = Array.from(vector, float32Text)
    return escapes.vector(`[${numbers}]`)
  }
}

function numberWriter(toText: (value: number) => string): CellWriter {
  return (values, row) => {
    const value = values[row]
    return Number.isFinite(value) ? toText(value) : undefined
  }
}
