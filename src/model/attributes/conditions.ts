// The two ways to write a filter. Both are plain data, and are read without a model.
import { isObject } from '../../data/given-ids.js'
import { UsageError } from '../../support/errors.js'
import { parseIsoDate } from '../../support/iso-date.js'
import { formatCount, quoted } from '../../support/text.js'

/** A value to compare with. Null stands for having none. */
export type Choice = string | number | boolean | null

/** The ends of a range: `min` and `max` belong to it, `above` and `below` do not. */
interface Ends<End> {
  readonly min?: End
  readonly max?: End
  readonly above?: End
  readonly below?: End
}

/** A range of numbers, or of dates as milliseconds since 1970. */
export interface Range extends Ends<number> {
  readonly isOfDates: boolean
}

/** What an attribute must be. All of its parts must hold. A date is text: 2024-05-01. */
export interface ConditionFields extends Ends<number | string> {
  readonly attribute: string
  readonly anyOf?: readonly Choice[]
  readonly noneOf?: readonly Choice[]
}

/** Text such as `genres=Comedy|Drama`, `brand!=Acme`, `price=10..20` or `stock>0`, or fields. */
export type Condition = string | ConditionFields

/** One condition, or several that must all hold. */
export type Conditions = Condition | readonly Condition[]

/** Whether an item has a value among `choices` or within `range`; or, if negated, has none such. */
export type Test = {
  readonly attribute: string
  readonly isNegated: boolean
} & ({ readonly choices: readonly Choice[] } | { readonly range: Range })

const MOST_CONDITIONS = 32
const MOST_CHOICES = 1000

const BOUND_OF = { '>=': 'min', '<=': 'max', '>': 'above', '<': 'below' } as const
const BOUNDS = Object.values(BOUND_OF)
const FIELDS: readonly string[] = ['attribute', 'anyOf', 'noneOf', ...BOUNDS]

const OPERATOR = /!=|<=|>=|==?|<|>/
const CHOICE_SEPARATOR = '|'
const RANGE_SEPARATOR = '..'
const PLAIN_NUMBER = /^[-+]?(\d+(\.\d+)?|\.\d+)(e[-+]?\d+)?$/i
const END_FORMS = 'a number such as 1000 or 9.99, or a date such as 2024-05-01'
const EXAMPLES = 'genres=Comedy, genres=Comedy|Drama, brand!=Acme, price=10..20 or stock>0'

/** The number that text spells with digits and a decimal point, or NaN. */
export function plainNumber(text: string): number {
  const number = PLAIN_NUMBER.test(text.trim()) ? Number(text) : Number.NaN
  return Number.isFinite(number) ? number : Number.NaN
}

/** The milliseconds of a date such as 2024-05-01 or 2024-05-01T09:30Z, or NaN. */
export function plainDate(text: string): number {
  return parseIsoDate(text.trim())?.getTime() ?? Number.NaN
}

/** An option that takes one entry or a list of up to `most`, as a list. */
export function entriesOf(given: unknown, most: number, plural: string): readonly unknown[] {
  if (given === undefined || given === null) return []
  const entries: readonly unknown[] = Array.isArray(given) ? given : [given]
  if (entries.length <= most) return entries
  const count = formatCount(entries.length)
  throw new UsageError(`There are ${count} ${plural}. The limit is ${formatCount(most)}.`)
}

/** Checks the form of some conditions. */
export function toTests(conditions: unknown): Test[] {
  return entriesOf(conditions, MOST_CONDITIONS, 'conditions in a filter').flatMap((condition) =>
    typeof condition === 'string' ? testOfText(condition) : testsOfFields(condition),
  )
}

function testOfText(text: string): Test {
  const found = OPERATOR.exec(text)
  const attribute = text.slice(0, found?.index).trim()
  if (!found || attribute === '') {
    throw new UsageError(`The filter ${quoted(text)} must be such as ${EXAMPLES}.`)
  }
  const [operator] = found
  const value = text.slice(found.index + operator.length)
  if (operator in BOUND_OF) {
    const range = toRange({ [BOUND_OF[operator as keyof typeof BOUND_OF]]: value })
    if (range) return { attribute, isNegated: false, range }
    throw new UsageError(`The filter ${quoted(text)} needs ${END_FORMS} after ${operator}.`)
  }
  const isNegated = operator === '!='
  const ends = value.split(RANGE_SEPARATOR)
  const range = ends.length === 2 && toRange({ min: ends[0], max: ends[1] })
  if (range) return { attribute, isNegated, range }
  const choices = value.split(CHOICE_SEPARATOR).map((choice) => choice.trim() || null)
  return { attribute, isNegated, choices: checkedChoices(choices, attribute) }
}

function testsOfFields(condition: unknown): Test[] {
  checkFields(condition)
  const { attribute, anyOf, noneOf } = condition
  const tests: Test[] = []
  if (anyOf !== undefined) {
    tests.push({ attribute, isNegated: false, choices: checkedChoices(anyOf, attribute) })
  }
  if (noneOf !== undefined) {
    tests.push({ attribute, isNegated: true, choices: checkedChoices(noneOf, attribute) })
  }
  const range = rangeIn(condition)
  if (range) tests.push({ attribute, isNegated: false, range })
  if (tests.length > 0) return tests
  const parts = FIELDS.slice(1).join(', ')
  throw new UsageError(`The filter on ${quoted(attribute)} needs one of ${parts}.`)
}

function checkFields(condition: unknown): asserts condition is ConditionFields {
  if (!isObject(condition) || typeof Reflect.get(condition, 'attribute') !== 'string') {
    throw new UsageError(
      'A filter must be text such as "genres=Comedy", ' +
        'or an object such as { attribute: "genres", anyOf: ["Comedy"] }.',
    )
  }
  const unknown = Object.keys(condition).find((field) => !FIELDS.includes(field))
  if (unknown === undefined) return
  throw new UsageError(`A filter has no field ${quoted(unknown)}. It takes: ${FIELDS.join(', ')}.`)
}

function rangeIn(condition: ConditionFields): Range | undefined {
  const given = BOUNDS.filter((name) => condition[name] !== undefined)
  if (given.length === 0) return undefined
  const range = toRange(Object.fromEntries(given.map((name) => [name, condition[name]])))
  if (range) return range
  throw new UsageError(
    `Each end of the range on ${quoted(condition.attribute)} must be ${END_FORMS}, all of one kind.`,
  )
}

/** Undefined unless the ends are all numbers or all dates. */
function toRange(ends: Ends<unknown>): Range | undefined {
  const given = Object.entries(ends)
  if (!given.every(([, end]) => typeof end === 'string' || typeof end === 'number'))
    return undefined
  for (const read of [plainNumber, plainDate]) {
    const entries = given.map(([name, end]) => [name, read(String(end))] as const)
    if (entries.some(([, end]) => Number.isNaN(end))) continue
    return { ...Object.fromEntries(entries), isOfDates: read === plainDate }
  }
  return undefined
}

function checkedChoices(given: unknown, attribute: string): readonly Choice[] {
  const values = `values in the filter on ${quoted(attribute)}`
  if (!Array.isArray(given)) throw new UsageError(`The ${values} must be a list.`)
  if (entriesOf(given, MOST_CHOICES, values).every(isChoice)) return given
  throw new UsageError(`The ${values} must each be text, a number, true, false or null.`)
}

function isChoice(value: unknown): value is Choice {
  if (typeof value === 'number') return Number.isFinite(value)
  return value === null || typeof value === 'string' || typeof value === 'boolean'
}
