// What a sample of a column's cells shows it to hold.
import { MOST_EVENT_KINDS } from '../../../data/event-column.js'
import { wordsOfName } from '../../../data/name-words.js'
import { words } from '../../../support/words.js'
import { isNumber } from '../../numbers.js'
import { timeNumbersOf, withPlainDigits } from '../../time-numbers.js'
import { isDate } from '../../times.js'
import type { Cells } from '../sample.js'

/** A column holds what more than this share of its filled cells hold. */
const LARGE_SHARE = 0.9
/** So many kinds are few even where none of them recurs. */
const FEW_KINDS = 20

/** Seconds, or something finer, since 1973. */
const EPOCH_NUMBER = /^\d{9,19}(\.\d+)?$/
/** A whole number that is too small to be taken for a moment. */
const STEP_NUMBER = /^\d{1,8}(\.0)?$/
/** The years 2000 to 2039, as a spreadsheet numbers their days. */
const RECENT_DAYS = { first: 36_526, last: 51_135 }
const FRACTION = /^-?\d+\.0*[1-9]\d*$/
const MISSING_MARK = /^(NA|#?N\/A|NULL|null|NaN|nan|None|undefined|\\N|\(not set\))$/

const USUAL_KINDS = new Set(
  words(`
    view viewed pageview pv impression click clicked clicks cart carts addtocart basket checkout
    purchase purchased buy bought order orders ordered transaction like liked dislike fav favorite
    favourite wishlist bookmark save share play played listen watch watched skip rate download`),
)

/** The share of the cells that are empty. */
export function emptyShare(cells: Cells): number {
  return cells.filter((cell) => cell === '').length / cells.length
}

/** Whether nearly all filled cells are numbers. */
export function holdsNumbers(cells: Cells): boolean {
  return holdsMostly(cells, isNumber)
}

/** Whether nearly all filled cells are dates, written as such. */
export function holdsDates(cells: Cells): boolean {
  return holdsMostly(cells, isDate)
}

/** Whether nearly all filled cells are dates, or numbers that stand for moments under this name. */
export function holdsTimes(name: string, cells: Cells): boolean {
  const isTime = (cell: string): boolean => EPOCH_NUMBER.test(withPlainDigits(cell)) || isDate(cell)
  if (holdsMostly(cells, isTime)) return true
  return holdsNumbers(cells) && timeNumbersOf(name, cells) !== 'epoch'
}

/** Whether nearly all filled cells could be dates that a spreadsheet has saved as numbers. */
export function holdsDayNumbers(cells: Cells): boolean {
  const { first, last } = RECENT_DAYS
  return holdsMostly(cells, (cell) => Number(cell) >= first && Number(cell) <= last)
}

/** Whether every cell is the number of a step or an order. */
export function holdsSteps(cells: Cells): boolean {
  return cells.every((cell) => STEP_NUMBER.test(cell))
}

/** Whether the cells count 1, 2, 3 and start again, as the lines of orders do. */
export function holdsLineNumbers(cells: Cells): boolean {
  const starts = cells.filter((cell) => cell === '1').length
  const counts = cells.every((cell, row) => cell === '1' || isNext(cells, row))
  return counts && starts > 1
}

/** Whether the cells count the rows, from 0 or from 1. */
export function holdsRowNumbers(cells: Cells): boolean {
  const [first] = cells
  return (
    (first === '0' || first === '1') && cells.every((_, row) => row === 0 || isNext(cells, row))
  )
}

function isNext(cells: Cells, row: number): boolean {
  return cells[row] === String(Number(cells[row - 1]) + 1)
}

/** Whether nearly all filled cells are numbers with a fraction, as coordinates and prices are. */
export function holdsFractions(cells: Cells): boolean {
  return holdsMostly(cells, (cell) => FRACTION.test(cell))
}

/** Whether a cell is what a database or a data frame writes for a missing one. */
export function isMissingMark(cell: string): boolean {
  return MISSING_MARK.test(cell)
}

/** Whether the cells are a few labels, over and over. */
export function holdsKinds(cells: Cells): boolean {
  const kinds = new Set(cells).size
  return kinds <= FEW_KINDS || kinds <= Math.min(MOST_EVENT_KINDS + 1, cells.length / 2)
}

/** Whether the cells are a few labels, and most are such as "view" or "add_to_cart". */
export function holdsUsualKinds(cells: Cells): boolean {
  if (!holdsKinds(cells)) return false
  const filled = cells.filter((cell) => cell !== '')
  const usual = new Set([...new Set(filled)].filter(isUsualKind))
  return filled.filter((cell) => usual.has(cell)).length > filled.length / 2
}

function isUsualKind(label: string): boolean {
  return wordsOfName(label).some((word) => USUAL_KINDS.has(word))
}

/** Whether some cells are filled, and nearly all of those pass a test. */
export function holdsMostly(cells: Cells, test: (cell: string) => boolean): boolean {
  const filled = cells.filter((cell) => cell !== '')
  const mostMisses = (1 - LARGE_SHARE) * filled.length
  let misses = 0
  for (const cell of filled) {
    if (!test(cell) && ++misses > mostMisses) return false
  }
  return filled.length > 0
}
