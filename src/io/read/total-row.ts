import { isNumber } from '../numbers.js'

/** What a spreadsheet calls the row that sums up those above it. */
const TOTAL_LABEL = /^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal):?$/i

/** Whether a row has such a label, and after it nothing but numbers: at least one. */
export function looksLikeTotal(cells: readonly string[]): boolean {
  const first = cells.findIndex(isFilled)
  if (first < 0 || !isTotalLabel(cells[first])) return false
  const others = cells.slice(first + 1).filter(isFilled)
  return others.length > 0 && others.every(isNumber)
}

/** Whether a cell is such a label. */
export function isTotalLabel(cell: string): boolean {
  return TOTAL_LABEL.test(cell.trim())
}

function isFilled(cell: string): boolean {
  return cell.trim() !== ''
}
