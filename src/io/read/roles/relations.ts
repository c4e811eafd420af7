// What the samples of two columns show together.
import type { Cells } from '../sample.js'

/** Real data has slips, such as two spellings of an artist's name. */
const MOST_DISAGREEING = 0.1

/** Whether some filled cell occurs twice. */
export function hasRepeats(cells: Cells): boolean {
  const filled = cells.filter((cell) => cell !== '')
  return new Set(filled).size < filled.length
}

/** Whether rows with one key nearly always agree in their cells. True where no key recurs. */
export function determines(keys: Cells, cells: Cells): boolean {
  const cellOfKey = new Map<string, string>()
  let repeats = 0
  let disagreeing = 0
  for (const [row, key] of keys.entries()) {
    if (key === '') continue
    const earlier = cellOfKey.get(key)
    cellOfKey.set(key, cells[row])
    if (earlier === undefined) continue
    repeats++
    if (earlier !== cells[row]) disagreeing++
  }
  return disagreeing <= MOST_DISAGREEING * repeats
}

/** Whether each may go with several of the other, as users and items do, and orders do not. */
export function areManyToMany(one: Cells, other: Cells): boolean {
  return !determines(one, other) && !determines(other, one)
}
