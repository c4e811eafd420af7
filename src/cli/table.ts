// Rows as text: aligned for a reader, or CSV for a program.
import { LIST_SEPARATOR } from '../io/write/output.js'
import { csvField } from '../io/write/text.js'
import { formatCount } from '../support/text.js'
import { printable } from './printable.js'

type Cell = string | number | boolean | null | undefined

/** Cells by the name of their column. Rows of one table need not have the same columns. */
export type Row = Readonly<Record<string, Cell>>

const DECIMALS = 4
/** Below this, fixed decimals would leave too few digits. */
const SMALL = 1e-3
const DIGITS_IF_SMALL = 3
const COLUMN_GAP = '  '

/** A count or a score, with as many digits as a reader wants. */
export function formatNumber(value: number): string {
  if (Number.isInteger(value)) return formatCount(value)
  return Math.abs(value) < SMALL ? value.toPrecision(DIGITS_IF_SMALL) : value.toFixed(DECIMALS)
}

/** One value of an object as it is, so that a year gets no comma and a price no more digits. */
export function memberCell(object: object | undefined, name: string): string | undefined {
  if (!object || !Object.hasOwn(object, name)) return undefined
  return [Reflect.get(object, name)].flat().join(LIST_SEPARATOR)
}

/** The two columns of a 95% interval, which are empty where there is none. */
export function intervalCells(interval: readonly number[] | null | undefined): Row {
  const [low95, high95] = interval ?? []
  return { low95, high95 }
}

function columnNamesOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.flatMap(Object.keys))]
}

function readableCell(cell: Cell): string {
  if (typeof cell === 'number') return formatNumber(cell)
  if (typeof cell === 'string') return printable(cell)
  return cell ? 'yes' : ''
}

/** The heading, then the cells, all of one width: text to the left, numbers to the right. */
function paddedColumn(name: string, rows: readonly Row[]): string[] {
  const texts = [name, ...rows.map((row) => readableCell(row[name]))]
  const width = texts.reduce((widest, text) => Math.max(widest, text.length), 0)
  const holdsText = rows.some((row) => typeof row[name] === 'string')
  return texts.map((text) => (holdsText ? text.padEnd(width) : text.padStart(width)))
}

/** A table for a terminal. */
export function alignedText(rows: readonly Row[], { hasHeader = true } = {}): string {
  const columns = columnNamesOf(rows).map((name) => paddedColumn(name, rows))
  const lines = Array.from({ length: rows.length + 1 }, (_, line) => {
    const cells = columns.map((column) => column[line])
    return `${cells.join(COLUMN_GAP).trimEnd()}\n`
  })
  return (hasHeader ? lines : lines.slice(1)).join('')
}

function csvLine(cells: readonly Cell[]): string {
  const fields = cells.map((cell) => (typeof cell === 'string' ? csvField(cell) : (cell ?? '')))
  return `${fields.join(',')}\n`
}

/** A table for a pipe, with every digit of its numbers. */
export function csvText(rows: readonly Row[]): string {
  const names = columnNamesOf(rows)
  const lines = rows.map((row) => csvLine(names.map((name) => row[name])))
  return csvLine(names) + lines.join('')
}
