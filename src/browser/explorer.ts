// The page at the server's root: pick a user or build a history, and see what is recommended.
import {
  get,
  type Item,
  type Items,
  type ModelFacts,
  post,
  showWhenAnswered,
  useToken,
} from './explorer/api.js'
import { attributeList } from './explorer/attributes.js'
import { button, byId, element, onSubmit, reveal, showRows, typedIn } from './explorer/elements.js'
import { showExplanation } from './explorer/explanation.js'
import { offerRules } from './explorer/rule-form.js'
import { attributesInRules, hasLimits, onRulesChanged, ruleOptions } from './explorer/rules.js'
import { isSending, offerSending, sendEvent, showSending } from './explorer/sending.js'
import { offerUsers, reloadUser } from './explorer/users.js'
import { Visitor } from './explorer/visitor.js'
import {
  counted,
  nameOf,
  noteOnHistory,
  noteOnLimits,
  noteOnReasons,
  noteOnRecommendations,
  noteOnRow,
} from './explorer/wording.js'

/** How many of each the page shows. */
const SHOWN = { history: 200, recommendations: 10, reasons: 2, similar: 8, found: 12 }

const visitor = new Visitor(showVisitor)
/** The item whose neighbours are shown. */
let compared: Item | undefined

function sendButton(entry: Item, user: string): HTMLElement {
  const send = (): void => sendEvent(user, entry, () => reloadUser(visitor, user))
  const made = button('Send', nameOf(entry), send)
  made.className = 'writes'
  return made
}

/** What a click on an item does. A log only grows, so nothing is removed while clicks are sent. */
function clickButton(entry: Item): HTMLElement {
  if (visitor.user !== undefined && isSending()) return sendButton(entry, visitor.user)
  if (visitor.canRemove(entry)) return button('Remove', nameOf(entry), () => visitor.remove(entry))
  return button('Add', nameOf(entry), () => visitor.add(entry))
}

function rowOf(entry: Item, note?: string): HTMLElement {
  const text = element('div', [element('bdi', [nameOf(entry)]), ' '])
  if (entry.isNew) text.append(element('span', ['new'], 'badge'))
  const similar = button('Similar', nameOf(entry), () => compare(entry))
  const row = element('li', [text, element('span', [similar, clickButton(entry)], 'actions')])
  if (note) row.append(element('small', [note]))
  row.append(attributeList(entry, attributesInRules()))
  return row
}

function recommendationRow(entry: Item): HTMLElement {
  const row = rowOf(entry, noteOnReasons(entry))
  // An item for a stranger owes nothing to a history.
  if (entry.fallback) return row
  const why = button('Why', nameOf(entry), () => showExplanation(visitor.subject(), entry))
  row.querySelector('.actions')?.append(why)
  return row
}

function showHistory(): void {
  const { user, history, model } = visitor
  byId('history-title').textContent = user === undefined ? 'History' : `History of ${user}`
  byId('history-note').textContent = noteOnHistory(visitor, SHOWN.history)
  byId('clear').hidden = history.length === 0 || isSending()
  const rows = visitor.mainRows(SHOWN.history).map((entry) => rowOf(entry, noteOnRow(entry, model)))
  showRows('history', rows)
  // The latest click is last in an order, and otherwise first.
  const list = byId('history')
  if (list.contains(document.activeElement)) return
  list.scrollTop = model.hasOrder ? list.scrollHeight : 0
}

function listOptions(k: number): object {
  return { k, attributes: true, ...ruleOptions() }
}

function showRecommendations(): void {
  const k = SHOWN.recommendations
  const body = { ...visitor.subject(), ...listOptions(k), reasons: SHOWN.reasons }
  showWhenAnswered('recommendations', post<Items>('recommendations', body), ({ items }) => {
    const isCutShort = hasLimits() && items.length < k
    byId('recommendations-note').textContent = isCutShort
      ? noteOnLimits(items)
      : noteOnRecommendations(items, visitor.model)
    showRows('recommendations', items.map(recommendationRow))
  })
}

function showSimilar(whenShown?: () => void): void {
  const entry = compared
  if (!entry) return
  const question = post<Items>('similar', { item: entry.item, ...listOptions(SHOWN.similar) })
  // An item that is refused once is not asked about again at each change of a rule.
  question.catch(() => {
    if (compared !== entry) return
    compared = undefined
    byId('similar-panel').hidden = true
  })
  showWhenAnswered('similar', question, ({ items }) => {
    const isCutShort = hasLimits() && items.length < SHOWN.similar
    byId('similar-title').textContent = `Similar to ${nameOf(entry)}`
    byId('similar-note').textContent = isCutShort ? noteOnLimits(items) : ''
    const rows = items.map((similar) => rowOf(similar))
    showRows('similar', rows)
    whenShown?.()
  })
}

function compare(entry: Item): void {
  compared = entry
  showSimilar(() => reveal('similar-panel'))
}

function showFoundItems(): void {
  const query = { q: typedIn('search'), limit: SHOWN.found, attributes: 'true' }
  showWhenAnswered('found', get<Items>('items', query), ({ items }) => {
    const rows = items.map((entry) => rowOf(entry, counted(entry.users ?? 0, 'user')))
    if (rows.length === 0) rows.push(element('li', ['Nothing matches.'], 'note'))
    showRows('found', rows)
  })
}

function showLists(): void {
  showRecommendations()
  showSimilar()
}

/** The buttons of every list depend on who is shown, and on what their history holds. */
function showVisitor(): void {
  byId('why-panel').hidden = true
  showSending(visitor.user)
  showHistory()
  showFoundItems()
  showLists()
}

function start(): void {
  showWhenAnswered('about', get<ModelFacts>('model'), (facts) => {
    const { algorithm, users, items } = facts
    byId('about').textContent =
      `${algorithm}, ${counted(users, 'user')}, ${counted(items, 'item')} ·`
    visitor.model = facts
    offerUsers(visitor, facts)
    offerSending(facts, showVisitor)
    offerRules()
    visitor.show([])
  })
}

function signIn(): void {
  useToken(typedIn('token'))
  start()
}

onSubmit('sign-in', signIn)
onRulesChanged(showLists)
byId('search').addEventListener('input', showFoundItems)
byId('clear').addEventListener('click', () => visitor.show([]))
start()
