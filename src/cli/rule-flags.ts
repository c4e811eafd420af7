// The flags that filter and order lists of items, and that show their attributes.

import type { Attribute } from '../model/attributes/attribute.js'
import { attributeNamed, NO_ATTRIBUTES } from '../model/attributes/table.js'
import { diversityOptions, type RuleOptions, resolveRules } from '../model/rules/options.js'
import { selectionFor } from '../model/rules/rules.js'
import type { OpenModel } from '../model/state.js'
import { UsageError } from '../support/errors.js'
import { warn } from '../support/task.js'
import { quoted } from '../support/text.js'
import { type Flag, type Flags, type Invocation, switchFlag, textFlag } from './command.js'

const VALUES_SHOWN = 5

function repeatable(placeholder: string, help: string): Flag {
  return { ...textFlag(placeholder, help), many: 'again' }
}

/** Filters and rules, which speak of the columns of `--items`. */
export const RULE_FLAGS: Flags = {
  filter: repeatable(
    'CONDITION',
    "list only items that match: genres=Comedy, 'genres=Comedy|Drama', 'brand!=Acme', " +
      "price=10..20 or 'stock>0'",
  ),
  boost: repeatable('CONDITION:X', 'multiply the scores of items that match: genres=Comedy:2'),
  maxPer: repeatable('NAME:N', 'list at most N items with one value of an attribute: brand:2'),
  ...diversityOptions,
}

/** Which attributes to show. */
export const ATTRIBUTE_FLAGS: Flags = {
  attributes: switchFlag("show all of each item's attributes"),
  attribute: repeatable('NAME', 'show this attribute'),
}

/** Those of `RULE_FLAGS` that were given. Throws for a wrong one, before any model is read. */
export function ruleOptionsOf(given: Invocation): RuleOptions {
  const options = given.options<RuleOptions>(RULE_FLAGS)
  resolveRules(options)
  return options
}

/** What `ATTRIBUTE_FLAGS` ask for, as the library's option. */
export function attributesOptionOf(given: Invocation): true | string[] | undefined {
  const names = given.get<string[]>('attribute')
  if (!given.get<boolean>('attributes')) return names
  if (names) throw new UsageError('Give --attributes for all, or --attribute NAME, but not both.')
  return true
}

/** The library takes these in silence, but on a command line they are likely mistakes. */
export function warnOfIdleFlags(given: Invocation, { attributes }: OpenModel): void {
  if (!attributes && given.get<boolean>('attributes')) {
    warn(given.task, NO_ATTRIBUTES)
  }
  for (const name of ['filter', 'boost']) {
    for (const text of given.get<string[]>(name) ?? []) {
      const settings = resolveRules({ [name]: text })
      const tests = settings?.boosts[0]?.filter ?? settings?.filter ?? []
      if (selectionFor(attributes, tests)?.size !== 0) continue
      const advice = adviceOn(attributeNamed(attributes, tests[0].attribute))
      warn(given.task, `No item matches --${name} ${quoted(text)}.${advice}`)
    }
  }
}

function adviceOn({ cells }: Attribute): string {
  if (!('labels' in cells) || cells.labels.size === 0) return ''
  const length = Math.min(VALUES_SHOWN, cells.labels.size)
  const examples = Array.from({ length }, (_, at) => quoted(cells.labels.at(at))).join(', ')
  return ` Values must match exactly, with | between alternatives. Among them are ${examples}.`
}
