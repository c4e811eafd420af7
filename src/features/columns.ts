import { plainName, USUAL_NAMES } from '../data/column-names.js'
import { namedColumn } from '../data/heading.js'
import type { ItemColumn, ItemTable } from '../data/item-table.js'
import {
  areQuantities,
  evidentSeparator,
  type Scale,
  SURE_SEPARATOR,
  scaleOf,
  someCells,
  statedSeparator,
} from '../model/attributes/cells.js'
import { UsageError } from '../support/errors.js'
import { quoted } from '../support/text.js'

const KINDS = ['number', 'category', 'tags', 'words'] as const
type Kind = (typeof KINDS)[number]

/** A column of the item table, and how to read it as features. */
export interface FeatureColumn extends ItemColumn {
  readonly kind: Kind
  /** What separates the tags in a cell. */
  readonly separator: RegExp
  /** Present where the kind is `number`. */
  readonly scale?: Scale
}

const NAME_WITH_KIND = /^(.*):(\w+)$/
const NOT_FEATURES = new Set([...USUAL_NAMES.user, ...USUAL_NAMES.time, 'day', 'month'])

/** Two or more letters or digits. */
const WORD = /[\p{L}\p{M}\p{N}]{2,}/gu
const UNSPACED_SCRIPT = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u
const LEAST_DISTINCT_SHARE_OF_TEXT = 0.7
const FEWEST_WORDS_OF_TEXT = 3

/**
 * The columns named in `wanted`, such as "year,genres:tags".
 * Without it, all but the title, users and times.
 */
export function chooseFeatures(table: ItemTable, wanted: string | undefined): FeatureColumn[] {
  if (wanted !== undefined) {
    return wanted.split(',').map((entry) => namedFeature(table, entry.trim()))
  }
  return table.columns
    .filter((column) => column !== table.titleColumn && !NOT_FEATURES.has(plainName(column.name)))
    .map((column) => withInferredKind(table, column))
}

/** The same columns with the title added, and any that holds free text read word by word. */
export function withWords(table: ItemTable, columns: readonly FeatureColumn[]): FeatureColumn[] {
  const asWords = (column: ItemColumn): FeatureColumn => ({
    ...column,
    kind: 'words',
    separator: SURE_SEPARATOR,
  })
  const others = columns.map((column) => (isFreeText(column) ? asWords(column) : column))
  return table.titleColumn ? [...others, asWords(table.titleColumn)] : others
}

/** Labels of several words that are hardly ever the same for two items. */
function isFreeText({ kind, cells }: FeatureColumn): boolean {
  if (kind !== 'category') return false
  const values = someCells(cells).flat()
  const wordCount = values.reduce((sum, value) => sum + wordsIn(value).length, 0)
  const isVaried = new Set(values).size > LEAST_DISTINCT_SHARE_OF_TEXT * values.length
  return isVaried && wordCount >= FEWEST_WORDS_OF_TEXT * values.length
}

/** The words of a text. Scripts that are written without spaces give pairs of characters. */
export function wordsIn(text: string): string[] {
  const runs = text.normalize('NFKC').match(WORD) ?? []
  return runs.flatMap((run) => {
    if (!UNSPACED_SCRIPT.test(run)) return run
    const characters = [...run]
    return characters.slice(1).map((character, at) => characters[at] + character)
  })
}

/** `entry` is "name" or "name:kind". */
function namedFeature(table: ItemTable, entry: string): FeatureColumn {
  const isWholeName = table.columns.some((column) => column.name === entry)
  const [, name = entry, givenKind] = (isWholeName ? null : NAME_WITH_KIND.exec(entry)) ?? []
  const kind = KINDS.find((known) => known === givenKind)
  if (givenKind !== undefined && !kind) {
    throw new UsageError(`--features: ${quoted(givenKind)} is not one of ${KINDS.join(', ')}.`)
  }
  const column = namedColumn(table.heading, name.trim(), '--features')
  if (!kind) return withInferredKind(table, column)
  if (kind === 'number') return asNumbers(table, column)
  const values = someCells(column.cells).flat()
  return { ...column, kind, separator: statedSeparator(column.name, values) }
}

function withInferredKind(table: ItemTable, column: ItemColumn): FeatureColumn {
  const inspected = someCells(column.cells)
  const values = inspected.flat()
  if (areQuantities(column.name, values)) return asNumbers(table, column)
  const separator = evidentSeparator(column.name, values)
  const hasLists = inspected.some((cell) => cell.length > 1)
  const kind = separator || hasLists ? 'tags' : 'category'
  return { ...column, kind, separator: separator ?? SURE_SEPARATOR }
}

function asNumbers({ layout }: ItemTable, column: ItemColumn): FeatureColumn {
  const scale = scaleOf(column, layout.usualDecimal ?? 'point')
  return { ...column, kind: 'number', separator: SURE_SEPARATOR, scale }
}

/** The columns with their kinds, for a message. */
export function describeColumns(columns: readonly FeatureColumn[]): string {
  const descriptions = columns.map(({ name, kind, scale }) => {
    const guess = scale?.guess ? `, reading ${scale.guess}` : ''
    return `${quoted(name)} (${kind}${guess})`
  })
  return descriptions.join(', ')
}
