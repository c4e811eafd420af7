import { type Cell, type ItemTable, valuesOf } from '../data/item-table.js'
import { SparseBuilder } from '../matrix/builder.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import { presentValues, type Scale } from '../model/attributes/cells.js'
import { UndertoneError } from '../support/errors.js'
import { type Steps, slices } from '../support/pauses.js'
import { quoted } from '../support/text.js'
import { type FeatureColumn, wordsIn } from './columns.js'

/** How many stretches the range of a numeric column is cut into. */
const QUANTILES = 8
const ROWS_PER_SLICE = 1024

interface Feature {
  /** Its number within its column. */
  readonly index: number
  readonly weight: number
}

/** Turns the cells of one column into features. */
interface Encoder {
  /** How many features the column has. */
  readonly width: number
  /** By ascending index. */
  encode(row: number): Feature[]
}

/** A row for each item of the table, with the features of all columns side by side. */
export function* encodeFeatures(
  table: ItemTable,
  columns: readonly FeatureColumn[],
): Steps<SparseMatrix> {
  const encoders: Encoder[] = []
  for (const column of columns) {
    const encoder = column.scale ? numberEncoder(column, column.scale) : yield* labelEncoder(column)
    encoders.push(encoder)
  }
  // Rows get a length near 1 however many columns there are, so one range of penalties suits all.
  const usefulColumns = encoders.filter(({ width }) => width > 0).length
  const scale = Math.max(1, usefulColumns) ** -0.5

  const builder = new SparseBuilder()
  const encodeRow = (row: number): void => {
    let first = 0
    for (const { width, encode } of encoders) {
      for (const { index, weight } of encode(row)) builder.add(first + index, scale * weight)
      first += width
    }
    builder.endRow()
  }
  yield* forEachRow(table.size, encodeRow)
  const totalWidth = encoders.reduce((sum, { width }) => sum + width, 0)
  return builder.finish(totalWidth)
}

/** The distinct tags or categories in a cell. */
export function labelsOf(
  { kind, separator }: Pick<FeatureColumn, 'kind' | 'separator'>,
  cell: Cell,
): string[] {
  if (kind === 'words') return [...new Set(presentValues(cell).flatMap(wordsIn))]
  const parts = kind === 'tags' ? valuesOf(cell).flatMap((value) => value.split(separator)) : cell
  // An accent may be one character with its letter, or two.
  return [...new Set(presentValues(parts).map((label) => label.normalize()))]
}

function forEachRow(count: number, visit: (row: number) => void): Steps<void> {
  const visitRows = (start: number, end: number): void => {
    for (let row = start; row < end; row++) visit(row)
  }
  return slices(count, visitRows, ROWS_PER_SLICE)
}

/**
 * A number is shared between the two quantiles around it, so outliers do no harm and curves can be
 * learned. One further feature stands for "missing".
 */
function numberEncoder({ name, cells }: FeatureColumn, scale: Scale): Encoder {
  const numbers = Float64Array.from(cells, (cell) => meanNumberIn(cell, scale))
  const sorted = numbers.filter(Number.isFinite).sort()
  if (sorted.length === 0) {
    throw new UndertoneError(`--features: the column ${quoted(name)} holds no numbers.`)
  }
  const knots = distinctQuantiles(sorted)
  const missing = knots.length

  const encode = (row: number): Feature[] => {
    const number = numbers[row]
    const above = knots.findIndex((knot) => knot >= number)
    if (above < 0) return [{ index: missing, weight: 1 }]
    if (knots[above] === number) return [{ index: above, weight: 1 }]
    const below = above - 1
    const share = (number - knots[below]) / (knots[above] - knots[below])
    return [
      { index: below, weight: 1 - share },
      { index: above, weight: share },
    ]
  }
  return { width: knots.length + 1, encode }
}

/** NaN for a cell without numbers. */
function meanNumberIn(cell: Cell, scale: Scale): number {
  const numbers = presentValues(cell).map(scale.read).filter(Number.isFinite)
  return numbers.reduce((sum, number) => sum + number, 0) / numbers.length
}

function distinctQuantiles(sorted: Float64Array): number[] {
  const quantiles = new Set<number>()
  for (let step = 0; step <= QUANTILES; step++) {
    const place = Math.round((step * (sorted.length - 1)) / QUANTILES)
    quantiles.add(sorted[place])
  }
  return [...quantiles]
}

/** TF-IDF, scaled to length 1. */
function* labelEncoder(column: FeatureColumn): Steps<Encoder> {
  const { cells } = column
  const labelsAt = (row: number): string[] => {
    const labels = labelsOf(column, cells[row]).map((label) => label.toLowerCase())
    return [...new Set(labels)]
  }
  const counts = new Map<string, number>()
  yield* forEachRow(cells.length, (row) => {
    for (const label of labelsAt(row)) counts.set(label, (counts.get(label) ?? 0) + 1)
  })
  const vocabulary = vocabularyOf(counts, cells.length)

  const encode = (row: number): Feature[] => {
    const features = labelsAt(row)
      .map((label) => vocabulary.get(label))
      .filter((feature) => feature !== undefined)
    const length = Math.sqrt(features.reduce((sum, { weight }) => sum + weight ** 2, 0))
    return features
      .map(({ index, weight }) => ({ index, weight: weight / length }))
      .sort((a, b) => a.index - b.index)
  }
  return { width: vocabulary.size, encode }
}

/**
 * A label weighs 1 + ln(items / items with the label).
 * One that only one item has tells nothing about any other, and is dropped.
 */
function vocabularyOf(counts: Map<string, number>, itemCount: number): Map<string, Feature> {
  const shared = [...counts].filter(([, count]) => count > 1)
  shared.sort(([a], [b]) => (a < b ? -1 : 1))
  const vocabulary = new Map<string, Feature>()
  for (const [index, [label, count]] of shared.entries()) {
    vocabulary.set(label, { index, weight: 1 + Math.log(itemCount / count) })
  }
  return vocabulary
}
