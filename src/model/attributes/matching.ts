// What a test means for the values of one attribute.
import { onceForEach } from '../../compute/once-for-each.js'
import type { IdIndex } from '../../data/id-index.js'
import { UsageError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import {
  type Attribute,
  attributeValue,
  type LabelCells,
  type Scalar,
  scalarsOf,
} from './attribute.js'
import { BOOLEAN } from './cells.js'
import { type Choice, plainNumber, type Range, type Test } from './conditions.js'

/** A test in the terms of its attribute. */
export interface Matcher {
  /** Whether an item passes, as it is now. */
  passes(item: number): boolean
  /** Sets the flag of each item to whether it passes. O(items). */
  markAll(flags: Uint8Array): void
}

/** Which single values a test looks for. */
interface Wanted {
  readonly includesMissing: boolean
  has(scalar: Scalar): boolean
  /** The same for each of some labels, as flags. */
  among(labels: IdIndex): Uint8Array
}

/** A column of sizes may hold "XL" beside 38 and 40. A range looks at those that are numbers. */
const numbersOfLabels = onceForEach((labels: IdIndex) => Float64Array.from(labels, plainNumber))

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

  function markAll(flags: Uint8Array): void {
    if ('numbers' in cells) markNumbers(flags, cells.numbers, wanted)
    else markLabels(flags, cells, wanted)
    if (test.isNegated) {
      for (let item = 0; item < flags.length; item++) flags[item] ^= 1
    }
    for (const [key] of changes) {
      if (typeof key === 'number' && key < flags.length) flags[key] = Number(passes(key))
    }
  }

  return { passes, markAll }
}

function markNumbers(flags: Uint8Array, numbers: Float64Array, wanted: Wanted): void {
  const { includesMissing, has } = wanted
  for (let item = 0; item < flags.length; item++) {
    flags[item] = Number(Number.isNaN(numbers[item]) ? includesMissing : has(numbers[item]))
  }
}

function markLabels(flags: Uint8Array, cells: LabelCells, wanted: Wanted): void {
  const { labels, offsets, codes } = cells
  const isWanted = wanted.among(labels)
  const ofMissing = Number(wanted.includesMissing)
  for (let item = 0; item < flags.length; item++) {
    const end = offsets[item + 1]
    let flag = offsets[item] === end ? ofMissing : 0
    for (let at = offsets[item]; at < end; at++) flag |= isWanted[codes[at]]
    flags[item] = flag
  }
}

function wantedAmong(attribute: Attribute, choices: readonly Choice[]): Wanted {
  const present = choices.filter((choice) => choice !== null)
  const scalars = new Set(present.map((choice) => toScalar(attribute, choice)))
  return {
    includesMissing: present.length < choices.length,
    has: (scalar) => scalars.has(scalar),
    among(labels) {
      const flags = new Uint8Array(labels.size)
      for (const scalar of scalars) {
        const code = labels.indexOf(String(scalar))
        if (code >= 0) flags[code] = 1
      }
      return flags
    },
  }
}

function toScalar({ name, type }: Attribute, choice: string | number | boolean): Scalar {
  const text = String(choice)
  if (type === 'text' || type === 'list') return text
  if (type === 'boolean' && BOOLEAN.test(text)) return Number(text.toLowerCase() === 'true')
  const number = plainNumber(text)
  if (type === 'number' && !Number.isNaN(number)) return number
  const form = type === 'number' ? 'a number' : 'true or false'
  throw new UsageError(`The attribute ${quoted(name)} is ${form}, and cannot be ${quoted(text)}.`)
}

function wantedInRange(attribute: Attribute, range: Range): Wanted {
  if (!holdsNumbers(attribute)) {
    throw new UsageError(
      `The attribute ${quoted(attribute.name)} holds no numbers, so a range cannot apply to it.`,
    )
  }
  const { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity } = range
  function has(scalar: Scalar): boolean {
    const number = typeof scalar === 'number' ? scalar : plainNumber(scalar)
    return number >= min && number <= max && number > above && number < below
  }
  return {
    includesMissing: false,
    has,
    among: (labels) => Uint8Array.from(numbersOfLabels(labels), (number) => Number(has(number))),
  }
}

/** A column that is empty, or has been changed, may hold anything. */
function holdsNumbers({ type, cells, changes }: Attribute): boolean {
  if ('numbers' in cells) return type === 'number'
  if (cells.labels.size === 0 || !changes.isEmpty) return true
  return numbersOfLabels(cells.labels).some(Number.isFinite)
}
