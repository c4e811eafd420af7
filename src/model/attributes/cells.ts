// How a column is read as features or attributes, as far as its name and some of its cells show.
import { type Cell, type ItemColumn, valuesOf } from '../../data/item-table.js'
import { wordsOfName } from '../../data/name-words.js'
import { type DecimalMark, isNumber, NumberReader } from '../../io/numbers.js'
import { isDate, TimeReader } from '../../io/times.js'
import { quoted } from '../../support/text.js'
import { words } from '../../support/words.js'

/** How the cells of a column of numbers or dates are read. */
export interface Scale {
  /** NaN for text that is no number. */
  read(text: string): number
  /** What was assumed, where the column leaves it open. */
  readonly guess?: string
}

/** Names hold commas too, so only a bar separates tags in any column. */
export const SURE_SEPARATOR = /\|/
const ANY_SEPARATOR = /[|,;]/
/** The brackets, quotes and commas of a list as Python or JSON prints it: ['a', 'b']. */
const LIST_SEPARATOR = /^\[['"]?|['"]?\]$|['"], ?['"]/
/** Such a list, with quoted texts or none. */
const PRINTED_LIST = /^\[(['"].*['"])?\]$/
/** RecBole's type for tags between spaces. */
const TOKEN_SEQUENCE = ':token_seq'
const SPACE = /\s/

const MISSING = /^(|na|n\/a|nan|null|none|\\n|\(no genres listed\))$/i
const BOOLEAN = /^(true|false)$/i
const WORDS_FOR_TAGS = words('genre genres tag tags keywords categories labels styles')

const MOST_CELLS_INSPECTED = 5000
/** A few stray words do not turn a column of numbers into labels. */
const LEAST_NUMERIC_SHARE = 0.98
/** Longer parts are clauses of a sentence. */
const LONGEST_MEAN_TAG = 20

/** The values of a cell, trimmed, without those that stand for "missing". */
export function presentValues(cell: Cell): string[] {
  return valuesOf(cell)
    .map((value) => value.trim())
    .filter((value) => !MISSING.test(value))
}

/** The values of evenly spaced cells. */
export function someCells(cells: readonly Cell[]): string[][] {
  const step = Math.ceil(cells.length / MOST_CELLS_INSPECTED)
  return cells.filter((_, row) => row % step === 0).map(presentValues)
}

/** Whether the values are numbers or dates. Digits under the name of an id are labels. */
export function areQuantities(name: string, values: readonly string[]): boolean {
  const nameWords = wordsOfName(name)
  if (nameWords.at(-1) === 'id' || nameWords[0] === 'isbn') return false
  const isQuantity = (value: string): boolean => isNumber(value) && !BOOLEAN.test(value)
  return areMostly(values, isQuantity) || areMostly(values, isDate)
}

function areMostly(values: readonly string[], test: (value: string) => boolean): boolean {
  return values.length > 0 && values.filter(test).length >= LEAST_NUMERIC_SHARE * values.length
}

/** Reads as values and times are read. Where a column does not show its mark, it is `usualMark`. */
export function scaleOf({ cells }: ItemColumn, usualMark: DecimalMark): Scale {
  const values = someCells(cells).flat()
  return areMostly(values, isDate) ? dateScale(values) : numberScale(values, usualMark)
}

function numberScale(values: readonly string[], usualMark: DecimalMark): Scale {
  const trial = new NumberReader(undefined, usualMark === 'comma' ? ';' : undefined)
  for (const value of values) trial.read(value)
  const { ambiguous, decimalMark } = trial
  const settled = new NumberReader(decimalMark ?? usualMark)
  const lenient = new NumberReader(undefined)
  const read = (text: string): number => {
    const number = settled.read(text)
    return Number.isNaN(number) ? lenient.read(text) : number
  }
  return { read, guess: ambiguous && `${quoted(ambiguous.text)} as ${read(ambiguous.text)}` }
}

function dateScale(values: readonly string[]): Scale {
  const trial = new TimeReader(undefined)
  for (const value of values) trial.read(value)
  const reader = new TimeReader(trial.order)
  return {
    read: (text) => reader.read(text),
    guess: trial.ambiguous && `${quoted(trial.ambiguous.text)} with the day first`,
  }
}

/** What separates the tags of a column that the user has called tags. */
export function statedSeparator(name: string, values: readonly string[]): RegExp {
  if (name.endsWith(TOKEN_SEQUENCE)) return SPACE
  return areMostly(values, (value) => PRINTED_LIST.test(value)) ? LIST_SEPARATOR : ANY_SEPARATOR
}

/** What separates the tags in these values, or undefined if each is one label. */
export function evidentSeparator(name: string, values: readonly string[]): RegExp | undefined {
  const stated = statedSeparator(name, values)
  if (stated !== ANY_SEPARATOR) return stated
  if (values.some((value) => SURE_SEPARATOR.test(value))) return SURE_SEPARATOR
  if (!values.some((value) => ANY_SEPARATOR.test(value))) return undefined
  const isNamedTags = WORDS_FOR_TAGS.includes(wordsOfName(name).at(-1) ?? '')
  return isNamedTags || havePartsThatMove(values) ? ANY_SEPARATOR : undefined
}

/** A tag comes first in one cell and later in another. The parts of "Austin, TX" stay in place. */
function havePartsThatMove(values: readonly string[]): boolean {
  const cells = values.map((value) => value.split(ANY_SEPARATOR).map((part) => part.trim()))
  const firstParts = new Set(cells.map(([first]) => first))
  const laterParts = cells.flatMap((parts) => parts.slice(1))
  const characters = laterParts.reduce((sum, part) => sum + part.length, 0)
  const moving = laterParts.filter((part) => firstParts.has(part))
  const areShort = characters <= LONGEST_MEAN_TAG * laterParts.length
  return areShort && moving.length >= laterParts.length / 2
}
