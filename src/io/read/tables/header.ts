import { checkLimit, LIMITS } from '../../../data/limits.js'
import { UndertoneError } from '../../../support/errors.js'
import { inform, warn } from '../../../support/task.js'
import { counted, quoted } from '../../../support/text.js'
import { isDate } from '../../times.js'
import { kindOfSubheader } from './subheader.js'
import type { TableRequest } from './table.js'
import type { TextRecord } from './text/records.js'

/** Where a table's rows start, and what its columns are called. */
export interface Layout {
  /** Empty strings where there is no header. */
  readonly names: string[]
  readonly hasHeader: boolean
  /** How many of the first records are titles, the header, or units below it. */
  readonly skipped: number
}

/** A table's layout is judged by this many first records. */
export const SAMPLE_RECORDS = 500
/** A title is looked for among this many first records, besides comments. */
const MOST_TITLE_ROWS = 20
/** One known name may be chance. This many in a row are taken for a header. */
export const CONVINCING_NAMES = 2

/** A record that fills fewer cells than this is a title, unless the table has one column. */
const FEWEST_CELLS_OF_ROW = 2
/** With more full rows than this above them, known names are data. */
const MOST_FULL_ROWS_ABOVE_HEADER = 4
/** A header fills over half of the table's width, or of this, where the table is wider. */
const WIDTH_TO_HALF_FILL = 4
/** "0, 1" is a likely first row of data, but "0, 1, 2" may number the columns. */
const FEWEST_NUMBERED_COLUMNS = 3
/** What counts as most of a column's cells. */
const LARGE_SHARE = 0.8

/** Anything like a number, with any marks and spaces around it: 12, -1,234.5 or .5e3. */
const NUMBER = /^\s*[-+]?(\d[\d.,]*|\.\d+)(e[-+]?\d+)?\s*$/i
/** A run of #, % or / that starts a line and stands alone, unlike the one in a #tag. */
const COMMENT_START = /^(?:#+|%+|\/{2,})(?:\s|$)/
/** A digit anywhere. */
const DIGIT = /\d/

const isNumber = (cell: string): boolean => NUMBER.test(cell)
const isFilled = (cell: string): boolean => cell.trim() !== ''
const isComment = ({ fields }: TextRecord): boolean => COMMENT_START.test(fields.join(' '))
const filledCount = ({ fields }: TextRecord): number => fields.filter(isFilled).length

/** Finds the header, if there is one, among a table's first records. */
export function findLayout(
  label: string,
  records: readonly TextRecord[],
  request: TableRequest,
): Layout {
  const width = usualWidth(records)
  checkWidth(width, label)

  const { task } = request.db
  const { start, hasHeader } = findStart(label, records, request)
  if (start > 0) {
    const below = hasHeader ? 'header' : 'data'
    inform(task, `${label}: skipped ${counted(start, 'line')} above the ${below}.`)
  }
  if (hasHeader) {
    const names = records[start].fields
    checkWidth(names.length, label)
    const [below, ...rest] = records.slice(start + 1)
    const subheader = below && kindOfSubheader(below, rest)
    if (subheader) inform(task, `${label}: left out the ${subheader} below the header.`)
    return { names, hasHeader, skipped: start + (subheader ? 2 : 1) }
  }

  const wasGuessed = request.format.header === undefined
  if (wasGuessed && width >= FEWEST_NUMBERED_COLUMNS && countsFromZero(records[start])) {
    warn(
      task,
      `${label}: the first row, 0, 1, 2…, was read as data. ` +
        'If it numbers the columns, pass --header.',
    )
  }
  return { names: Array<string>(width).fill(''), hasHeader, skipped: start }
}

/** Refuses a table with more columns than the limit. */
export function checkWidth(width: number, label: string): void {
  const advice = 'Give one row for each user and item, or pass --layout wide for a matrix.'
  checkLimit(width, LIMITS.columns, `columns in ${label}`, advice)
}

/** How many records at the top are comments. None, if that is all there is. */
export function commentCount(records: readonly TextRecord[]): number {
  return firstOrZero(records, (record) => !isComment(record))
}

/** The first records, among which a table may start. */
export function topRecords(records: readonly TextRecord[]): TextRecord[] {
  return records.slice(0, commentCount(records) + MOST_TITLE_ROWS)
}

/** The most common number of fields; the larger, where two are as common. */
export function usualWidth(records: readonly TextRecord[]): number {
  const countOfWidth = new Map<number, number>()
  for (const { fields } of records.slice(commentCount(records))) {
    countOfWidth.set(fields.length, (countOfWidth.get(fields.length) ?? 0) + 1)
  }
  let usual = { width: 0, count: 0 }
  for (const [width, count] of countOfWidth) {
    const winsTie = count === usual.count && width > usual.width
    if (count > usual.count || winsTie) usual = { width, count }
  }
  return usual.width
}

/**
 * The position of the first record that names two columns, or that is the first to fill the
 * table's width and names one.
 */
export function findNamedHeader(
  records: readonly TextRecord[],
  { isName }: TableRequest,
): number | undefined {
  const width = usualWidth(records)
  const comments = commentCount(records)
  const isOneColumn = records.slice(comments).every((record) => filledCount(record) <= 1)
  if (isOneColumn) return findNameOfList(records, isName)
  const firstFull = records.findIndex((record) => isFull(record, width))
  const found = topRecords(records).findIndex((record, at) => {
    const cells = record.fields.slice(0, LIMITS.columns)
    const names = cells.filter(isName).length
    const numbers = cells.filter(isNumber).length
    if (names < CONVINCING_NAMES) return names > 0 && numbers === 0 && at === firstFull
    const isWideEnough = filledCount(record) > Math.min(width, WIDTH_TO_HALF_FILL) / 2
    const above = records.slice(comments, at)
    return names > numbers && isWideEnough && !comesAfterData(record, above)
  })
  return found < 0 ? undefined : found
}

/** In a single column, only a comment's mark or a blank line tells a title from an id. */
function findNameOfList(
  records: readonly TextRecord[],
  isName: TableRequest['isName'],
): number | undefined {
  const starts = [0, commentCount(records), setOffTitleCount(records)]
  const isListName = (cell: string): boolean => isName(cell) && !isNumber(cell)
  return starts.find((at) => records[at]?.fields.some(isListName))
}

/** How many records of one cell stand at the top, with a blank line below them. */
function setOffTitleCount(records: readonly TextRecord[]): number {
  const top = records.slice(0, MOST_FULL_ROWS_ABOVE_HEADER + 1)
  const below = top.findIndex(({ line }, at) => at > 0 && line > top[at - 1].line + 1)
  const areTitles = below > 0 && top.slice(0, below).every((record) => filledCount(record) === 1)
  return areTitles ? below : 0
}

/** The record that the table starts with, past any titles and comments. */
function findStart(
  label: string,
  records: readonly TextRecord[],
  request: TableRequest,
): { start: number; hasHeader: boolean } {
  const given = request.format.header
  const named = given === false ? undefined : findNamedHeader(records, request)
  if (named !== undefined) return { start: named, hasHeader: true }

  const width = usualWidth(records)
  const isRow = (record: TextRecord): boolean => width <= 1 || !isComment(record)
  const titles = setOffTitleCount(records)
  const hasTitles = titles > 0 && filledCount(records[titles]) >= FEWEST_CELLS_OF_ROW
  const firstRow = Math.max(firstOrZero(records, isRow), hasTitles ? titles : 0)
  const firstFull = firstOrZero(records, (record) => isRow(record) && isFull(record, width))
  const hasHeader = given ?? looksLikeHeader(label, records.slice(firstFull), request)
  return { start: hasHeader ? firstFull : firstRow, hasHeader }
}

function firstOrZero(
  records: readonly TextRecord[],
  test: (record: TextRecord) => boolean,
): number {
  return Math.max(0, records.findIndex(test))
}

/** Whether a record spans the table, as a title does not. */
function isFull(record: TextRecord, width: number): boolean {
  const isFilledEnough = filledCount(record) >= Math.min(FEWEST_CELLS_OF_ROW, width)
  return isFilledEnough && record.fields.length >= width
}

function comesAfterData(header: TextRecord, above: readonly TextRecord[]): boolean {
  const cellsOfRow = Math.max(FEWEST_CELLS_OF_ROW, filledCount(header))
  const rowsAbove = above.filter((record) => filledCount(record) >= cellsOfRow)
  return rowsAbove.length > MOST_FULL_ROWS_ABOVE_HEADER
}

function countsFromZero({ fields }: TextRecord): boolean {
  return fields.every((cell, at) => cell === String(at))
}

/** For a first row with no known name in it: is it unlike the rows below? */
function looksLikeHeader(
  label: string,
  [first, ...rest]: readonly TextRecord[],
  { unsureHeader }: TableRequest,
): boolean {
  checkWidth(first.fields.length, label)
  let hasWordAboveNumbers = false
  for (const [at, cell] of first.fields.entries()) {
    if (!isFilled(cell)) continue
    const below = rest.map(({ fields }) => fields[at] ?? '').filter(isFilled)
    if (looksLikeData(cell, below)) return false
    hasWordAboveNumbers ||= holdsForMost(below, isNumber)
  }
  if (hasWordAboveNumbers) return true
  if (unsureHeader === 'data') return false
  const row = quoted(first.fields.join(', '))
  throw new UndertoneError(
    `${label}, line ${first.line}: it is not clear whether ${row} is a header or data. ` +
      'Pass --header or --no-header.',
  )
}

function looksLikeData(cell: string, below: readonly string[]): boolean {
  if (isNumber(cell) || below.includes(cell)) return true
  if (isDate(cell) && below.every(isDate)) return true
  // Codes such as A17 and B52 have digits in them, and one length.
  const isSuchCode = (other: string): boolean =>
    DIGIT.test(other) && other.trim().length === cell.trim().length
  return DIGIT.test(cell) && holdsForMost(below, isSuchCode)
}

function holdsForMost(cells: readonly string[], test: (cell: string) => boolean): boolean {
  return cells.filter(test).length > LARGE_SHARE * cells.length
}
