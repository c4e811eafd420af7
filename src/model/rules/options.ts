// The options that filter and order a list of items. They are plain data, read without a model.

import { isObject } from '../../data/given-ids.js'
import { UsageError } from '../../support/errors.js'
import { type Given, type OptionSpecs, resolveOptions } from '../../support/options.js'
import { quoted } from '../../support/text.js'
import {
  type Conditions,
  entriesOf,
  plainNumber,
  type Test,
  toTests,
} from '../attributes/conditions.js'

/** The one rule that is a single value. */
export const diversityOptions = {
  diversity: {
    type: 'number',
    min: 0,
    max: 1,
    help: 'prefer items that are unlike those above them: from 0 (not at all) to 1',
  },
} as const satisfies OptionSpecs

/** A factor for the scores of the items that match a filter: `genres=Comedy:2`, or fields. */
export type Boost = string | { readonly filter: Conditions; readonly factor: number }

/** What a list of items may hold, and how it is ordered. */
export interface RuleOptions extends Given<typeof diversityOptions> {
  /** List only the items whose attributes match. */
  filter?: Conditions
  /** Raise the items that match, or lower them with a factor below 1. */
  boost?: Boost | readonly Boost[]
  /** List at most so many items with one value of an attribute: `{ brand: 2 }`, or `brand:2`. */
  maxPer?: Readonly<Record<string, number>> | string | readonly string[]
}

/** The keys of `RuleOptions`. */
export const ruleOptionNames = ['filter', 'boost', 'maxPer', 'diversity'] as const

/** Those options, checked and in one form. */
export interface RuleSettings {
  readonly filter: readonly Test[]
  readonly boosts: readonly { readonly filter: readonly Test[]; readonly factor: number }[]
  readonly caps: readonly { readonly attribute: string; readonly most: number }[]
  readonly diversity: number
}

/** Items are ranked once for each set of boosts that any of them has, so 16 times at most. */
const MOST_BOOSTS = 4
const MOST_CAPS = 8
const FACTORS = { min: 1e-6, max: 1e6 }

/** Checks the form of the options. Undefined if they ask for nothing. */
export function resolveRules(options: RuleOptions): RuleSettings | undefined {
  if (ruleOptionNames.every((name) => options[name] === undefined)) return undefined
  const filter = toTests(options.filter)
  const boosts = entriesOf(options.boost, MOST_BOOSTS, 'boosts').map(toBoost)
  const caps = toCaps(options.maxPer)
  const { diversity = 0 } = resolveOptions(diversityOptions, options)
  const asksForAny = filter.length + boosts.length + caps.length + diversity > 0
  return asksForAny ? { filter, boosts, caps, diversity } : undefined
}

/** The text before the last colon, and the number after it. NaN if there is none. */
function splitAtColon(text: string): [string, number] {
  const colon = text.lastIndexOf(':')
  return colon < 0 ? [text, Number.NaN] : [text.slice(0, colon), plainNumber(text.slice(colon + 1))]
}

function toBoost(boost: unknown): RuleSettings['boosts'][number] {
  const [conditions, factor] = typeof boost === 'string' ? splitAtColon(boost) : fieldsOf(boost)
  if (typeof factor !== 'number' || !(factor >= FACTORS.min && factor <= FACTORS.max)) {
    const which = typeof boost === 'string' ? `The boost ${quoted(boost)}` : 'A boost'
    throw new UsageError(
      `${which} needs a factor from ${FACTORS.min} to ${FACTORS.max}, as in genres=Comedy:2.`,
    )
  }
  const filter = toTests(conditions)
  if (filter.length === 0) throw new UsageError('A boost needs a filter.')
  return { filter, factor }
}

function fieldsOf(boost: unknown): [unknown, unknown] {
  const isField = (name: string): boolean => name === 'filter' || name === 'factor'
  if (isObject(boost) && Object.keys(boost).every(isField)) {
    return [Reflect.get(boost, 'filter'), Reflect.get(boost, 'factor')]
  }
  throw new UsageError(
    'A boost must be text such as "genres=Comedy:2", ' +
      'or an object such as { filter: "genres=Comedy", factor: 2 }.',
  )
}

function toCaps(maxPer: unknown): RuleSettings['caps'] {
  const byName = isObject(maxPer) && !Array.isArray(maxPer) ? Object.entries(maxPer) : undefined
  const entries = entriesOf(byName ?? maxPer, MOST_CAPS, 'attributes in maxPer')
  return (byName ?? entries.map(capOfText)).map(([attribute, most]) => {
    if (Number.isSafeInteger(most) && most >= 1) return { attribute, most }
    throw new UsageError(
      `maxPer (--max-per) needs a whole number of at least 1 for ${quoted(attribute)}, ` +
        'as in brand:2.',
    )
  })
}

function capOfText(text: unknown): [string, number] {
  if (typeof text !== 'string') {
    throw new UsageError(
      'maxPer must be an object such as { brand: 2 }, or text such as "brand:2".',
    )
  }
  // After --filter brand=Acme, people write brand=2.
  const [attribute, most] = splitAtColon(text.replace(/=(?=\s*\d+\s*$)/, ':'))
  return [attribute.trim(), most]
}
