import { UndertoneError } from '../support/errors.js'
import { formatCount } from '../support/text.js'

/** The largest input that can be read. Anything larger is refused with a message. */
export const LIMITS = {
  /** Row positions are 32-bit integers. */
  rows: 2_000_000_000,
  /** Distinct users, and distinct items. */
  ids: 100_000_000,
  idBytes: 1024,
  /** Of all distinct ids of one side. */
  allIdBytes: 2 ** 32 - 1,
  /** A line of text, or one JSON record. */
  lineBytes: 4 * 2 ** 20,
  /** Past this, a quote is taken to be one that was never closed. */
  linesInField: 2000,
  columns: 10_000,
  /** Empty lines and spaces, one after another. */
  blankBytes: 4 * 2 ** 20,
  /** Levels of JSON or XML within one another. */
  nesting: 100,
  /** How many times its size a file may unpack to, once it is past `freelyUnpackedBytes`. */
  unpackedRatio: 500,
  freelyUnpackedBytes: 128 * 2 ** 20,
  /** What zstd itself unpacks unless told to allow more. */
  zstdWindowBytes: 128 * 2 ** 20,
  /** The XML of one sheet, which is read as a stream. */
  sheetBytes: 2_000_000_000,
  /** The XML of a workbook's texts, or of another part that is held in memory. */
  workbookPartBytes: 200_000_000,
  workbookTexts: 10_000_000,
} as const

/** Refuses a `count` of `what` (a plural, such as "rows") that is above its limit. */
export function checkLimit(count: number, limit: number, what: string, advice: string): void {
  if (count <= limit) return
  throw new UndertoneError(
    `${formatCount(count)} ${what} is more than the limit of ${formatCount(limit)}. ${advice}`,
  )
}

/** The error for a line beyond `LIMITS.lineBytes`. `place` names the file and the line. */
export function lineTooLong(place: string): UndertoneError {
  return new UndertoneError(
    `${place} is longer than the limit of 4 MiB. Check that this is a table, with one row a line.`,
  )
}

/** The error for a record beyond `LIMITS.nesting`. `place` names the file and the line. */
export function nestedTooDeeply(place: string): UndertoneError {
  return new UndertoneError(
    `${place} is nested more deeply than the limit of ${LIMITS.nesting} levels. Flatten it.`,
  )
}

/** A `Date` reaches this many milliseconds either side of 1970. */
export const TIME_RANGE = 8.64e15
