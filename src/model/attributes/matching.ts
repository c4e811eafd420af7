// What a test means for the values of one attribute.
import type { IdIndex } from '../../data/id-index.js'
import { indexesWhere } from '../../matrix/indexes.js'
import { transposePattern } from '../../matrix/reshape.js'
import type { SparsePattern } from '../../matrix/sparse.js'
import { UsageError } from '../../support/errors.js'
import { onceForEach } from '../../support/once.js'
import { runAtOnce } from '../../support/pauses.js'
import { quoted } from '../../support/text.js'
import {
  type Attribute,
  attributeValue,
  booleanIn,
  type LabelCells,
  type Scalar,
  scalarsOf,
} from './attribute.js'
import { type Choice, plainDate, plainNumber, type Range, type Test } from './conditions.js'
import { createFlags, oppositeFlags } from './flags.js'

/** A test in the terms of its attribute. */
export interface Matcher {
  /** Whether an item passes, as it is now. */
  passes(item: number): boolean
  /** The same for each of the first `count` rows, which are the model's items. */
  flagsOfAll(count: number): Uint8Array
}

/** Which single values a test looks for. */
interface Wanted {
  readonly includesMissing: boolean
  has(scalar: Scalar): boolean
  /** The indexes of those among some labels. */
  among(labels: IdIndex): Iterable<number>
}

/** A column of sizes may hold "XL" beside 38 and 40. A range looks at those that are numbers. */
const numbersOfLabels = onceForEach((labels: IdIndex) => Float64Array.from(labels, plainNumber))
const datesOfLabels = onceForEach((labels: IdIndex) => Float64Array.from(labels, plainDate))

/** Labels × rows, so that a filter on a label costs no more than the items that have it. */
const rowsByLabel = onceForEach(({ labels, offsets, codes }: LabelCells): SparsePattern => {
  const byRow = { rows: offsets.length - 1, columns: labels.size, offsets, indexes: codes }
  return runAtOnce(transposePattern(byRow))
})

/** Throws if the test makes no sense for this attribute. */
export function matcherFor(attribute: Attribute, test: Test): Matcher {
  const wanted =
    'range' in test ? wantedInRange(attribute, test.range) : wantedAmong(attribute, test.choices)
  const { cells, changes } = attribute

  function passes(item: number): boolean {
    const scalars = scalarsOf(attributeValue(attribute, item))
    const isFound = scalars.length === 0 ? wanted.includesMissing : scalars.some(wanted.has)
    return isFound !== test.isNegated
  }

  function flagsOfAll(count: number): Uint8Array {
    const found = createFlags(count)
    if ('numbers' in cells) markNumbers(found, cells.numbers, wanted)
    else markLabels(found, cells, wanted)
    const flags = test.isNegated ? oppositeFlags(found) : found
    for (const [key] of changes) {
      if (typeof key === 'number' && key < count) flags[key] = Number(passes(key))
    }
    return flags
  }

  return { passes, flagsOfAll }
}

function markNumbers(flags: Uint8Array, numbers: Float64Array, wanted: Wanted): void {
  const { includesMissing, has } = wanted
  for (let item = 0; item < flags.length; item++) {
    flags[item] = Number(Number.isNaN(numbers[item]) ? includesMissing : has(numbers[item]))
  }
}

function markLabels(flags: Uint8Array, cells: LabelCells, wanted: Wanted): void {
  if (wanted.includesMissing) {
    for (let item = 0; item < flags.length; item++) {
      flags[item] = Number(cells.offsets[item] === cells.offsets[item + 1])
    }
  }
  const { offsets, indexes: rows } = rowsByLabel(cells)
  for (const label of wanted.among(cells.labels)) {
    const end = offsets[label + 1]
    for (let at = offsets[label]; at < end && rows[at] < flags.length; at++) flags[rows[at]] = 1
  }
}

function wantedAmong(attribute: Attribute, choices: readonly Choice[]): Wanted {
  const present = choices.filter((choice) => choice !== null)
  const scalars = new Set(present.map((choice) => toScalar(attribute, choice)))
  return {
    includesMissing: present.length < choices.length,
    has: (scalar) => scalars.has(scalar),
    among: (labels) =>
      Array.from(scalars, (scalar) => labels.indexOf(String(scalar))).filter((code) => code >= 0),
  }
}

function toScalar({ name, type }: Attribute, choice: string | number | boolean): Scalar {
  const text = String(choice)
  if (type === 'text' || type === 'list') return text
  const number = type === 'number' ? plainNumber(text) : Number(booleanIn(text))
  if (!Number.isNaN(number)) return number
  const form = type === 'number' ? 'a number' : 'true or false'
  throw new UsageError(`The attribute ${quoted(name)} is ${form}, and cannot be ${quoted(text)}.`)
}

function wantedInRange(attribute: Attribute, range: Range): Wanted {
  const { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity, isOfDates } = range
  if (!canBeRanged(attribute, range)) {
    const kind = isOfDates ? 'dates such as 2024-05-01' : 'numbers'
    throw new UsageError(
      `The attribute ${quoted(attribute.name)} holds no ${kind}, so this range cannot apply to it.`,
    )
  }
  const read = isOfDates ? plainDate : plainNumber
  function has(scalar: Scalar): boolean {
    const number = typeof scalar === 'number' ? scalar : read(scalar)
    return number >= min && number <= max && number > above && number < below
  }
  const among = (labels: IdIndex): Int32Array => indexesWhere(quantitiesOf(labels, range), has)
  return { includesMissing: false, has, among }
}

function quantitiesOf(labels: IdIndex, { isOfDates }: Range): Float64Array {
  return isOfDates ? datesOfLabels(labels) : numbersOfLabels(labels)
}

/** A column of text that is empty, or has been changed, may hold anything. */
function canBeRanged({ type, cells, changes }: Attribute, range: Range): boolean {
  if ('numbers' in cells) return type === 'number' && !range.isOfDates
  if (cells.labels.size === 0 || !changes.isEmpty) return true
  return quantitiesOf(cells.labels, range).some(Number.isFinite)
}
