// Picking one of the server's users.
import {
  get,
  type Items,
  isNotFound,
  type ModelFacts,
  showWhenAnswered,
  type Users,
} from './api.js'
import { byId, onSubmit, typedIn } from './elements.js'
import type { Visitor } from './visitor.js'

const SUGGESTED_USERS = 8

function historyOf(user: string, { model }: Visitor): Promise<Items> {
  return get<Items>(model.hasOrder ? 'timeline' : 'history', { user })
}

/** Shows a user's history as the server has it now, unless the page has moved on from them. */
export function reloadUser(visitor: Visitor, user: string): void {
  if (visitor.user !== user) return
  showWhenAnswered('reloaded', historyOf(user, visitor), ({ items }) => {
    if (visitor.user === user) visitor.show(items, user)
  })
}

function suggestUsers(): void {
  const question = get<Users>('users', { prefix: typedIn('user'), limit: SUGGESTED_USERS })
  showWhenAnswered('users', question, ({ users }) => {
    byId('users').replaceChildren(...users.map((id) => new Option(id, id)))
  })
}

/** Makes the form for users work. */
export function offerUsers(
  visitor: Visitor,
  { users: userCount, acceptsEvents }: ModelFacts,
): void {
  function pick(user: string): void {
    byId<HTMLInputElement>('user').value = user
    const question = historyOf(user, visitor).catch((error: unknown) => {
      // Where events are taken, an unknown user is one whose first click is still to come.
      if (acceptsEvents && isNotFound(error)) return { items: [] }
      throw error
    })
    showWhenAnswered('history', question, ({ items }) => visitor.show(items, user))
  }

  function pickAtRandom(): void {
    const offset = Math.floor(Math.random() * userCount)
    const question = get<Users>('users', { limit: 1, offset })
    showWhenAnswered('history', question, ({ users }) => users.forEach(pick))
  }

  onSubmit('pick', () => pick(typedIn('user')))
  byId('random').onclick = pickAtRandom
  byId('user').oninput = suggestUsers
}
