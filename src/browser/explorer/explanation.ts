// The panel that says why an item has its score.
import { type Explanation, type Item, type Part, post, showWhenAnswered } from './api.js'
import { byId, element, reveal } from './elements.js'
import { formatNumber, nameOf, noteOnScore } from './wording.js'

const SHOWN_PARTS = 8

function partRow(name: string, { contribution }: Part): HTMLElement {
  return element('li', [element('div', [name]), formatNumber(contribution)])
}

/** Shows the largest parts of an item's score for a user or a history. */
export function showExplanation(subject: object, entry: Item): void {
  const question = post<Explanation>('explanations', { ...subject, item: entry.item })
  showWhenAnswered('why', question, ({ score, baseline, contributions, members = [] }) => {
    const largest = contributions.slice(0, SHOWN_PARTS)
    byId('why-title').textContent = `Why ${nameOf(entry)}`
    byId('why-note').textContent = noteOnScore(score, baseline)
    byId('why-items').replaceChildren(...largest.map((part) => partRow(nameOf(part), part)))
    byId('why-members').replaceChildren(...members.map((part) => partRow(part.member, part)))
    byId('members-panel').hidden = members.length === 0
    reveal('why-panel')
  })
}
