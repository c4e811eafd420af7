// An item's attributes, below its name.
import type { AttributeValue, Item } from './api.js'
import { element } from './elements.js'
import { nameOf, shortened } from './wording.js'

/** Beyond those that a rule speaks of, a row shows this many before it is unfolded. */
const SHOWN_AT_FIRST = 4

type Pair = readonly [name: string, text: string]

/** Numbers are left as they are, since one may be a year or a code. */
function textOf(value: AttributeValue): string {
  return Array.isArray(value) ? value.join(', ') : String(value)
}

function listOf(pairs: readonly Pair[], className: string): HTMLElement {
  const groupOf = ([name, text]: Pair): HTMLElement =>
    element('div', [element('dt', [name]), element('dd', [element('bdi', [text])])])
  return element('dl', pairs.map(groupOf), className)
}

/** The first few and the `wanted` ones, in short. If that is not all, the whole can be unfolded. */
export function attributeList(entry: Item, wanted: ReadonlySet<string>): Node {
  const all = Object.entries(entry.attributes ?? {}).map(
    ([name, value]): Pair => [name, textOf(value)],
  )
  if (all.length === 0) return new DocumentFragment()
  const chosen = all.filter(([name], at) => at < SHOWN_AT_FIRST || wanted.has(name))
  const brief = chosen.map(([name, text]): Pair => [shortened(name), shortened(text)])
  const block = element('section', [listOf(brief, 'brief')], 'attributes')
  const isWhole = chosen.length === all.length && all.flat().every((one) => one === shortened(one))
  if (isWhole) return block

  const summary = element('summary', ['All attributes'])
  summary.ariaLabel = `All attributes: ${nameOf(entry)}`
  block.append(element('details', [summary, listOf(all, 'whole')]))
  return block
}
