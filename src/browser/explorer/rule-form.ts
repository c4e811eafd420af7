// The form that makes a rule. It sends fields, so no name or value can be misread as an operator.
import { type Attribute, type Attributes, get, showWhenAnswered } from './api.js'
import { byId, onSubmit, typedIn } from './elements.js'
import { addRule, type Rule } from './rules.js'
import { counted, shortened } from './wording.js'

const SUGGESTED_VALUES = 200
const CHOICE_SEPARATOR = '|'
/** Enough of an attribute's values to show what they look like. */
const EXAMPLE_VALUES = 2

/** By the field of a condition that each one sets. `between` sets two. */
const COMPARISONS = {
  anyOf: 'is',
  noneOf: 'is not',
  above: 'is above',
  min: 'is at least',
  below: 'is below',
  max: 'is at most',
  between: 'is between',
}
type Comparison = keyof typeof COMPARISONS
const FOR_LABELS: readonly Comparison[] = ['anyOf', 'noneOf']

/** A condition as the server takes it, and in words. */
interface Condition {
  readonly fields: object
  readonly words: string
}

let attributes: readonly Attribute[] = []

const chosenAttribute = (): Attribute =>
  attributes[byId<HTMLSelectElement>('attribute').selectedIndex]
const chosenComparison = (): Comparison => typedIn('comparison') as Comparison
const numberIn = (id: string): number => byId<HTMLInputElement>(id).valueAsNumber

/** Null stands for having no value. A known value that holds a bar is not split at it. */
function choicesIn(typed: string, { values = [] }: Attribute): (string | null)[] {
  if (values.some(({ value }) => value === typed)) return [typed]
  return typed.split(CHOICE_SEPARATOR).map((choice) => choice.trim() || null)
}

function typedCondition(attribute: Attribute): Condition {
  const comparison = chosenComparison()
  const conditionOf = (parts: object, operand: string): Condition => ({
    fields: { attribute: attribute.name, ...parts },
    words: `${shortened(attribute.name)} ${COMPARISONS[comparison]} ${operand}`,
  })
  if (FOR_LABELS.includes(comparison)) {
    const choices = choicesIn(typedIn('value'), attribute)
    const named = choices.map((choice) => shortened(choice ?? 'missing'))
    return conditionOf({ [comparison]: choices }, named.join(' or '))
  }
  const bound = numberIn('bound')
  if (comparison !== 'between') return conditionOf({ [comparison]: bound }, String(bound))
  const ends = [bound, numberIn('other-bound')]
  const range = { min: Math.min(...ends), max: Math.max(...ends) }
  return conditionOf(range, `${range.min} and ${range.max}`)
}

function typedRule(): Rule {
  const option = typedIn('rule') as Rule['option']
  const attribute = chosenAttribute()
  const ruleOf = (entry: Rule['entry'], description: string): Rule => ({
    option,
    entry,
    attribute: attribute.name,
    description,
  })
  if (option === 'maxPer') {
    const most = numberIn('most')
    return ruleOf(`${attribute.name}:${most}`, `At most ${most} per ${shortened(attribute.name)}`)
  }
  const { fields, words } = typedCondition(attribute)
  if (option === 'filter') return ruleOf(fields, `Only where ${words}`)
  const factor = numberIn('factor')
  return ruleOf({ filter: fields, factor }, `Boost × ${factor} where ${words}`)
}

function noteOnValues({ type, values = [], min, max, items }: Attribute): string {
  if (items === 0) return 'No item has a value.'
  if (type === 'number') return `From ${min} to ${max}.`
  if (type === 'boolean') return 'Either true or false.'
  const examples = values.slice(0, EXAMPLE_VALUES).map(({ value }) => shortened(String(value)))
  return `One value, or any of several: ${examples.join(CHOICE_SEPARATOR)}`
}

/** Shows the fields that the chosen rule needs. The others are disabled, so none is required. */
function showFields(): void {
  const option = typedIn('rule')
  const comparison = chosenComparison()
  const hasCondition = option !== 'maxPer'
  const takesLabels = FOR_LABELS.includes(comparison)
  const needed = {
    comparison: hasCondition,
    value: hasCondition && takesLabels,
    bound: hasCondition && !takesLabels,
    'other-bound': hasCondition && comparison === 'between',
    factor: option === 'boost',
    most: option === 'maxPer',
  }
  for (const [id, isNeeded] of Object.entries(needed)) {
    byId<HTMLInputElement>(id).disabled = !isNeeded
    byId(`${id}-field`).hidden = !isNeeded
  }
  byId('values-note').hidden = !hasCondition
}

function showAttribute(): void {
  const attribute = chosenAttribute()
  const isNumber = attribute.type === 'number'
  const comparisons = isNumber ? (Object.keys(COMPARISONS) as Comparison[]) : FOR_LABELS
  const select = byId<HTMLSelectElement>('comparison')
  select.replaceChildren(...comparisons.map((name) => new Option(COMPARISONS[name], name)))
  select.value = isNumber ? 'above' : 'anyOf'
  const suggestions = (attribute.values ?? []).map(
    ({ value, items }) => new Option(counted(items, 'item'), String(value)),
  )
  byId('values').replaceChildren(...suggestions)
  byId('values-note').textContent = noteOnValues(attribute)
  for (const id of ['value', 'bound', 'other-bound']) byId<HTMLInputElement>(id).value = ''
  showFields()
}

/** Fills the form with the model's attributes, or says that it has none. */
export function offerRules(): void {
  const question = get<Attributes>('attributes', { limit: SUGGESTED_VALUES })
  showWhenAnswered('attributes', question, (answer) => {
    attributes = answer.attributes.filter(({ isTitle }) => !isTitle)
    byId('no-attributes').hidden = attributes.length > 0
    byId('new-rule').hidden = attributes.length === 0
    byId('attribute').replaceChildren(...attributes.map(({ name }) => new Option(shortened(name))))
    if (attributes.length > 0) showAttribute()
  })
  byId('rule').onchange = showFields
  byId('comparison').onchange = showFields
  byId('attribute').onchange = showAttribute
  onSubmit('new-rule', () => addRule(typedRule()))
}
