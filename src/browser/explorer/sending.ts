// Sending clicks to the server as events. The log may be a real shop's, so this is off until it is
// switched on for one user, and goes off again with that user.
import { type Item, type ModelFacts, post, showFailure } from './api.js'
import { byId, typedIn } from './elements.js'
import { nameOf } from './wording.js'

const toggle = byId<HTMLInputElement>('send')
const rating = byId<HTMLInputElement>('rating')

/** The user that the switch speaks of. */
let shownUser: string | undefined

/** Whether a click on an item is sent to the server. */
export function isSending(): boolean {
  return toggle.checked
}

/** Shows the switch if the server takes events, with the fields that this model's events need. */
export function offerSending(model: ModelFacts, onSwitch: () => void): void {
  const kinds = (model.events ?? []).filter(({ name }) => name !== '')
  const lightestFirst = kinds.sort((a, b) => a.weight - b.weight)
  byId('kind').replaceChildren(...lightestFirst.map(({ name }) => new Option(name, name)))
  byId('kind-field').hidden = kinds.length === 0
  byId('rating-field').hidden = !model.predictsRatings
  rating.disabled = !model.predictsRatings
  byId('sending').hidden = !model.acceptsEvents
  // A browser may restore the state of a form.
  toggle.checked = false
  toggle.onchange = onSwitch
}

function noteOnSending(user: string | undefined): string {
  if (user === undefined) return 'Pick a user first, or type a new id. Until then, nothing is sent.'
  if (!isSending()) return 'Off: Add and Remove change only this page.'
  return `On: each Send goes into the real log as an event of ${user}, and models learn from it.`
}

/** Says what a click will do, now that this user, or none, is shown. */
export function showSending(user: string | undefined): void {
  if (user !== shownUser) toggle.checked = false
  if (!isSending()) byId('sent').textContent = ''
  shownUser = user
  toggle.disabled = user === undefined
  byId('sending').classList.toggle('writes', isSending())
  byId('sending-note').textContent = noteOnSending(user)
  byId('event-fields').hidden = !isSending()
}

/** Logs that a user has had an item, and then calls `whenLogged`. */
export function sendEvent(user: string, entry: Item, whenLogged: () => void): void {
  if (!rating.reportValidity()) return
  const event = typedIn('kind') || undefined
  const value = rating.disabled ? undefined : rating.valueAsNumber
  post('events', { user, item: entry.item, event, value }).then(() => {
    byId('sent').textContent = `Logged for ${user}: ${nameOf(entry)}`
    whenLogged()
  }, showFailure)
}
