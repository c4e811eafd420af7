// The filters and rules in force, which hold for recommendations and for similar items.
import { post, showFailure } from './api.js'
import { button, byId, element, showRows } from './elements.js'

/** One filter, boost or limit. */
export interface Rule {
  /** The option of a list that it belongs to. */
  readonly option: 'filter' | 'boost' | 'maxPer'
  /** Its entry in that option. */
  readonly entry: object | string
  readonly attribute: string
  readonly description: string
}

const diversity = byId<HTMLInputElement>('diversity')

let rules: readonly Rule[] = []
let whenChanged: (() => void) | undefined

function optionsOf(some: readonly Rule[]): object {
  const entriesOf = (name: Rule['option']): Rule['entry'][] =>
    some.filter(({ option }) => option === name).map(({ entry }) => entry)
  return { filter: entriesOf('filter'), boost: entriesOf('boost'), maxPer: entriesOf('maxPer') }
}

/** As the body of a request takes them. */
export function ruleOptions(): object {
  return { ...optionsOf(rules), diversity: diversity.valueAsNumber }
}

/** The names of the attributes that any rule speaks of. */
export function attributesInRules(): Set<string> {
  return new Set(rules.map(({ attribute }) => attribute))
}

/** Whether a rule can make a list shorter. */
export function hasLimits(): boolean {
  return rules.some(({ option }) => option !== 'boost')
}

function ruleRow(rule: Rule): HTMLElement {
  const drop = (): void => {
    setRules(rules.filter((other) => other !== rule))
    if (rules.length === 0) byId('rule').focus()
  }
  return element('li', [element('div', [rule.description]), button('Drop', rule.description, drop)])
}

function setRules(changed: readonly Rule[]): void {
  rules = changed
  showRows('rules', rules.map(ruleRow))
  whenChanged?.()
}

/** Puts a rule in force once the server has accepted it, so that a bad one spoils no list. */
export function addRule(rule: Rule): void {
  const withRule = (): Rule[] => {
    const isRepeat = (other: Rule): boolean =>
      JSON.stringify(other.entry) === JSON.stringify(rule.entry)
    return [...rules.filter((other) => !isRepeat(other)), rule]
  }
  const trial = post('recommendations', { history: [], k: 1, ...optionsOf(withRule()) })
  trial.then(() => setRules(withRule()), showFailure)
}

/** Calls `action` after each change of a rule or of the diversity. */
export function onRulesChanged(action: () => void): void {
  whenChanged = action
  diversity.addEventListener('change', action)
  diversity.addEventListener('input', () => {
    byId('diversity-shown').textContent = diversity.value
  })
}
