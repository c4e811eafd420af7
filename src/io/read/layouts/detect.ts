// Tells a file's layout from its first records. Only what is unmistakable is taken for granted.
import { plainName, type Role, USUAL_NAMES } from '../../../data/column-names.js'
import { UndertoneError } from '../../../support/errors.js'
import { type TaskOptions, warn } from '../../../support/task.js'
import { areMany } from '../bad-rows.js'
import type { LayoutName } from '../options.js'
import { holdsDates, holdsKinds, holdsNumbers, holdsTimes } from '../roles/content.js'
import { headingOf } from './blocks.js'
import { startWithCounts } from './lists.js'
import { holdLists } from './packed.js'
import {
  areDistinct,
  cellsOf,
  columnOf,
  isWhole,
  type Opening,
  PAIR_NAMES,
  TRIPLE_NAMES,
  titleCount,
} from './reshaper.js'
import { isMatrixCell, startWithRatedCounts } from './wide.js'

type Rows = readonly string[][]

/** A reason to think that a file is not one of rows, and the layouts that it may have instead. */
interface Doubt {
  readonly sign: string
  readonly layouts: readonly LayoutName[]
}

const MEANINGS: Readonly<Record<LayoutName, string>> = {
  rows: 'one user and one item',
  lists: 'a user and their items',
  baskets: 'items alone',
  wide: 'a user and a value for every item',
  blocks: 'a user of the item named above it',
}

/** A user, an item, a value and a time. */
const WIDEST_USUAL_ROW = 4
/** Where a row may have its time, from 0: after the item, a value, or a value and an event. */
const TIME_POSITIONS = [2, 3, 4]
/** Where a list has its first few items, after the user at 0. */
const FIRST_ITEM_POSITIONS = [1, 2, 3]
/** So many lines show a pattern that a few may show by chance. */
const MANY_LINES = 20
/** Lines of this many different lengths are no table with an optional column. */
const MANY_WIDTHS = 3
/** Columns of ids from one catalogue have medians within this factor of each other. */
const ALIKE_FACTOR = 4
const HIGHEST_USUAL_RATING = 10
/** More of the second column than this is found in the first too, if both hold one kind of id. */
const SHARED_SHARE = 0.25
/** The end of a name such as "items", "item_ids" or "item_id_list:token_seq". */
const LIST_NAME = /(items|ids|products|tracks|list|seq|sequence|history|basket)$/i

/** The layout, if the file could have no other. */
export function certainLayout({ records }: Opening): LayoutName | undefined {
  const rows = records.map(cellsOf)
  if (areDatedBlocks(records)) return 'blocks'
  if (rows.every((cells) => cells.length <= WIDEST_USUAL_ROW)) return undefined
  if (startWithRatedCounts(rows)) return 'wide'
  const areRaggedNumbers = widthsOf(rows).size >= MANY_WIDTHS && rows.flat().every(isWhole)
  if (!areRaggedNumbers || hasTimes(rows)) return undefined
  if (startWithCounts(rows)) return 'baskets'
  return areNumberedInOrder(rows) ? 'lists' : undefined
}

/** Refuses a file that reading as rows might get wrong. */
export function refuseIfDoubtful(opening: Opening, { hasNames = false }): void {
  const doubt = doubtOfPacking(opening) ?? (hasNames ? undefined : doubtWithoutNames(opening))
  if (!doubt) return
  const choices = choicesOf([...doubt.layouts, 'rows'])
  throw new UndertoneError(`${opening.label}: ${doubt.sign}. Say what a line holds: ${choices}.`)
}

/** Warns of a file without names that is most likely rows, but may be short lists or baskets. */
export function warnIfDoubtful({ label, records }: Opening, task: TaskOptions): void {
  const doubt = slightDoubt(records.slice(titleCount(records)).map(cellsOf))
  if (!doubt) return
  warn(
    task,
    `${label} is read as rows, but ${doubt.sign}. ` +
      `Say what a line holds: ${choicesOf([...doubt.layouts, 'rows'])}.`,
  )
}

function choicesOf(layouts: readonly LayoutName[]): string {
  return layouts.map((name) => `--layout ${name} (${MEANINGS[name]})`).join(', or ')
}

function slightDoubt(rows: Rows): Doubt | undefined {
  if (rows.length <= 1) return undefined
  // Who follows whom looks the same as baskets of two, and so do users and items numbered alike.
  if (arePairsOfOneKind(rows)) {
    return { sign: 'the same names are in both of its columns', layouts: ['baskets'] }
  }
  if (!areListsOfTwo(rows)) return undefined
  return { sign: 'its third column is much like its second', layouts: ['lists'] }
}

function arePairsOfOneKind(rows: Rows): boolean {
  const arePairs = rows.every((cells) => cells.length === PAIR_NAMES.length)
  if (!arePairs || rows.flat().some(isWhole)) return false
  const firsts = new Set(columnOf(rows, 0))
  return columnOf(rows, 1).filter((cell) => firsts.has(cell)).length > SHARED_SHARE * rows.length
}

/** Whether each user has one line, with two different numbers of one size that are no ratings. */
function areListsOfTwo(rows: Rows): boolean {
  const isListOfTwo = (cells: string[]): boolean =>
    cells.length === TRIPLE_NAMES.length && cells[1] !== cells[2]
  if (!rows.every(isListOfTwo) || !areDistinct(columnOf(rows, 0)) || !areAlike(rows)) return false
  return columnOf(rows, 2).some((cell) => Number(cell) > HIGHEST_USUAL_RATING)
}

/** Refuses to reshape what its header shows to be rows, such as a part that `split` wrote. */
export function refuseIfRows(
  { label, records, header, isName }: Opening,
  layout: LayoutName,
): void {
  const names = cellsOf(records[0])
  const has = (role: Role): boolean =>
    names.some((name) => USUAL_NAMES[role].includes(plainName(name)))
  // Pairs give the same rows when they are read as lists.
  const isHarmless = layout === 'lists' && names.length === PAIR_NAMES.length
  if (header === false || isHarmless || !has('user') || !has('item') || !names.every(isName)) return
  throw new UndertoneError(
    `${label} has the header of a table of rows, so --layout ${layout} would misread it. ` +
      'Leave the flag out, or first rewrite the other files with "undertone sample --share 1".',
  )
}

function doubtWithoutNames({ records }: Opening): Doubt | undefined {
  const headings = records.flatMap((record) => headingOf(record) ?? [])
  if (headings.length > 1 || headings.some(isWhole)) {
    return { sign: 'some lines are an id and a colon', layouts: ['blocks'] }
  }
  const all = records.map(cellsOf)
  const rows = all.slice(titleCount(records))
  if (rows.length <= 1 || hasTimes(rows)) return undefined
  const isMatrix = looksLikeMatrix(rows)
  const layouts: LayoutName[] = isMatrix ? ['wide', 'lists', 'baskets'] : ['lists', 'baskets']
  if (areRagged(rows)) return { sign: 'its lines differ in length', layouts }
  if (isMatrix || holdOnlyIds(rows)) {
    return { sign: 'its columns are too alike to be an item and a value', layouts }
  }
  return undefined
}

function doubtOfPacking({ records }: Opening): Doubt | undefined {
  const [first, ...rows] = records.map(cellsOf)
  if (rows.length === 0 || rows.some((cells) => cells.length > PAIR_NAMES.length)) return undefined
  const expectsWords = LIST_NAME.test(first[1] ?? '')
  if (!holdLists(columnOf(rows, 1), { expectsWords })) return undefined
  return { sign: 'its second column seems to hold several items in a cell', layouts: ['lists'] }
}

/** As in the Netflix Prize's files. Without the dates, a heading may as well be a user. */
function areDatedBlocks(records: Opening['records']): boolean {
  if (!isWhole(headingOf(records[0]) ?? '')) return false
  const rows = records.filter((record) => headingOf(record) === undefined).map(cellsOf)
  const lastCells = rows.map((cells) => cells.at(-1) ?? '')
  return rows.every((cells) => cells.length <= TRIPLE_NAMES.length) && holdsDates(lastCells)
}

function widthsOf(rows: Rows): Set<number> {
  return new Set(rows.map((cells) => cells.length))
}

/** Long item ids pass for times, but then the item's own column does too. */
function hasTimes(rows: Rows): boolean {
  const isTime = (at: number): boolean => holdsTimes('', columnOf(rows, at))
  if (TIME_POSITIONS.some((at) => holdsDates(columnOf(rows, at)))) return true
  return TIME_POSITIONS.some(isTime) && !(isTime(1) && isTime(2))
}

/** Users 0, 1, 2 and so on. A long file may leave some out. */
function areNumberedInOrder(rows: Rows): boolean {
  const users = columnOf(rows, 0).map(Number)
  const steps = users.slice(1).map((user, at) => user - users[at])
  return steps.every((step) => step === 1 || (step > 0 && rows.length >= MANY_LINES))
}

/** Whether many lines differ in length, and not just by remarks that follow a value. */
function areRagged(rows: Rows): boolean {
  const widths = [...widthsOf(rows)]
  const counts = widths.map((width) => rows.filter((cells) => cells.length === width).length)
  if (!areMany({ invalid: rows.length - Math.max(...counts), rows: rows.length })) return false
  const thirds = columnOf(rows, 2)
  const hasValues = !thirds.includes('') && holdsNumbers(thirds) && !areAlike(rows)
  if (hasValues) return false
  return widths.length >= MANY_WIDTHS || (widths.includes(1) && areDistinct(columnOf(rows, 0)))
}

/** Whether the second column is one more of values, rather than of items. */
function looksLikeMatrix(rows: Rows): boolean {
  const isWide = rows.some((cells) => cells.length >= WIDEST_USUAL_ROW)
  if (!isWide || !rows.every((cells) => cells.slice(1).every(isMatrixCell))) return false
  const sizeOf = (cell: string): number => Math.abs(Number(cell)) || 0
  const largestOf = (cells: string[]): number =>
    cells.reduce((most, cell) => Math.max(most, sizeOf(cell)), 0)
  const later = rows.flatMap((cells) => cells.slice(2))
  const seconds = columnOf(rows, 1)
  if (areDistinct(columnOf(rows, 0))) {
    return !seconds.every(isWhole) || largestOf(seconds) <= largestOf(later)
  }
  return largestOf(rows.flat()) <= largestOf(later) && holdsKinds(rows.flat()) && isVeryWide(rows)
}

function isVeryWide(rows: Rows): boolean {
  return rows.some((cells) => cells.length > WIDEST_USUAL_ROW)
}

/** Whether lines of one length may be lists all the same. */
function holdOnlyIds(rows: Rows): boolean {
  if (!areAlike(rows)) return false
  const isWide = rows.some((cells) => cells.length > TRIPLE_NAMES.length)
  const hasLinePerUser = areDistinct(columnOf(rows, 0))
  const areThirdsIds = !holdsKinds(columnOf(rows, 2)) || areListsOfTwo(rows)
  const hasVariedThirds = rows.length >= MANY_LINES && areThirdsIds
  return [isWide, hasLinePerUser, hasVariedThirds].filter(Boolean).length > 1
}

/** Whether all that follows the user is whole numbers of one order of size. */
function areAlike(rows: Rows): boolean {
  if (!rows.every((cells) => cells.slice(1).every(isWhole))) return false
  const medians = FIRST_ITEM_POSITIONS.flatMap((at) => medianOf(columnOf(rows, at)) ?? [])
  return medians.length > 1 && Math.max(...medians) <= ALIKE_FACTOR * Math.min(...medians)
}

function medianOf(cells: readonly string[]): number | undefined {
  const numbers = Float64Array.from(cells.filter(isWhole), Number).sort()
  return numbers.at(numbers.length / 2)
}
