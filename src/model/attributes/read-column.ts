// What a column of an item table holds. A feature may lose a stray cell, but an attribute is shown
// to people, so a column is one of numbers only if every cell is.
import { type Cell, type ItemColumn, type ItemTable, valuesOf } from '../../data/item-table.js'
import { isNumber } from '../../io/numbers.js'
import { UndertoneError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import { type AttributeType, type AttributeValue, booleanIn, isKeptAsNumbers } from './attribute.js'
import {
  areQuantities,
  evidentSeparator,
  presentValues,
  SURE_SEPARATOR,
  scaleOf,
  someCells,
} from './cells.js'

/** A column's values, one for each row of its table. */
export interface ReadColumn {
  readonly name: string
  readonly type: AttributeType
  readonly values: readonly (AttributeValue | null)[]
  /** What was assumed, where the column leaves it open. */
  readonly guess?: string
  /** Names a cell that kept a column of mostly numbers from being one of numbers. */
  readonly stray?: string
}

type Reading = Omit<ReadColumn, 'name'>

/** Digits that a number would not give back: 007, +4912, or more than a float64 holds. */
const CODE = /^(0\d+|\+\d+|\d{16,})$/
/** Longer parts are prose that happens to hold a separator. */
const LONGEST_MEAN_ENTRY = 40

/** Reads a column as what it seems to be, or as the type that the model already has for it. */
export function readColumn(
  table: ItemTable,
  column: ItemColumn,
  known: AttributeType | undefined,
): ReadColumn {
  const { name, cells } = column
  if (column === table.titleColumn) return { name, ...asTexts(cells) }
  if (known === undefined) return { name, ...inferred(table, column) }
  if (!isKeptAsNumbers(known)) return { name, ...asLabels(column, known) }
  const reading = known === 'boolean' ? asBooleans(column) : asNumbers(table, column)
  if (reading) return { name, ...reading }
  const isBoolean = (text: string): boolean => booleanIn(text) !== undefined
  const stray = strayIn(table, column, known === 'boolean' ? isBoolean : isNumber)
  const example = stray ?? 'other values, or several for one item'
  throw new UndertoneError(
    `The model has ${quoted(name)} as a ${known}, but the metadata holds ${example}. ` +
      'Fix the metadata, or train again to change the type.',
  )
}

function inferred(table: ItemTable, column: ItemColumn): Reading {
  const { name, cells, given } = column
  if (given === 'strings' || given === 'lists') return asLabels(column)
  const sample = someCells(cells).flat()
  const isCode = (cell: Cell): boolean => valuesOf(cell).some((text) => CODE.test(text.trim()))
  const mayBeNumbers = given === 'numbers' || (areQuantities(name, sample) && !cells.some(isCode))
  const numbers = mayBeNumbers ? asNumbers(table, column) : undefined
  const typed = numbers ?? (sample.length > 0 ? asBooleans(column) : undefined)
  if (typed) return typed
  const labels = asLabels(column)
  const areMostNumbers = sample.filter(isNumber).length > sample.length / 2
  if (labels.type === 'list' || !areMostNumbers) return labels
  return { ...labels, stray: strayIn(table, column, isNumber) }
}

/** Undefined unless every cell is a number or missing. */
function asNumbers({ layout }: ItemTable, column: ItemColumn): Reading | undefined {
  if (!someCells(column.cells).flat().every(isNumber)) return undefined
  const { read, guess } = scaleOf(column, layout.usualDecimal ?? 'point')
  const values = singleValues(column.cells, (text) => {
    const number = column.given === 'numbers' ? Number(text) : read(text)
    return Number.isFinite(number) && booleanIn(text) === undefined ? number : undefined
  })
  return values && { type: 'number', values, guess: column.given ? undefined : guess }
}

/** Undefined unless every cell is true, false, yes, no or missing. */
function asBooleans({ cells }: ItemColumn): Reading | undefined {
  const values = singleValues(cells, booleanIn)
  return values && { type: 'boolean', values }
}

/** Undefined as soon as a cell has several values, or one that `read` refuses. */
function singleValues(
  cells: readonly Cell[],
  read: (text: string) => AttributeValue | undefined,
): (AttributeValue | null)[] | undefined {
  const values: (AttributeValue | null)[] = []
  for (const cell of cells) {
    const [text, ...others] = presentValues(cell)
    const value = text === undefined ? null : read(text)
    if (value === undefined || others.some((other) => other !== text)) return undefined
    values.push(value)
  }
  return values
}

/** The first value that does not fit, with its item, for a message. */
function strayIn(
  { ids }: ItemTable,
  { cells }: ItemColumn,
  fits: (text: string) => boolean,
): string | undefined {
  for (const [row, cell] of cells.entries()) {
    const stray = presentValues(cell).find((text) => !fits(text))
    if (stray !== undefined) return `${quoted(stray)} for the item ${quoted(ids[row])}`
  }
  return undefined
}

function asTexts(cells: readonly Cell[]): Reading {
  return { type: 'text', values: cells.map((cell) => valuesOf(cell)[0]?.toWellFormed() || null) }
}

/** Words such as "None" and "NA" are kept: among labels they may be a colour or a country. */
function asLabels(column: ItemColumn, known?: AttributeType): Reading {
  const separator = known === 'text' ? undefined : separatorOf(column)
  const entriesOf = (cell: Cell): readonly string[] =>
    separator ? valuesOf(cell).flatMap((text) => text.split(separator)) : valuesOf(cell)
  const lists = column.cells.map((cell) => distinctTexts(entriesOf(cell)))
  const isSaidToBeList = known === 'list' || column.given === 'lists' || separator !== undefined
  if (isSaidToBeList || lists.some((list) => list.length > 1)) {
    return { type: 'list', values: lists.map((list) => (list.length > 0 ? list : null)) }
  }
  return { type: 'text', values: lists.map(([text = null]) => text) }
}

function separatorOf({ name, cells, given }: ItemColumn): RegExp | undefined {
  if (given === 'lists') return undefined
  const sample = someCells(cells).flat()
  const hasBar = (cell: Cell): boolean => valuesOf(cell).some((text) => SURE_SEPARATOR.test(text))
  const separator =
    evidentSeparator(name, sample) ?? (cells.some(hasBar) ? SURE_SEPARATOR : undefined)
  if (!separator) return undefined
  const entries = sample.flatMap((text) => text.split(separator))
  const characters = entries.reduce((sum, entry) => sum + entry.length, 0)
  return characters <= LONGEST_MEAN_ENTRY * entries.length ? separator : undefined
}

/** The texts as an attribute keeps them: trimmed, not empty, and each once. */
export function distinctTexts(texts: readonly string[]): string[] {
  const trimmed = texts.map((text) => text.trim().toWellFormed())
  return [...new Set(trimmed)].filter((text) => text !== '')
}
