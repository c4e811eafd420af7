// Whom the recommendations are for: a user of the server, or a history that only this page has.
import type { Item, ModelTraits } from './api.js'

/** The longest history that a server takes unless told otherwise. */
const LONGEST_HISTORY_SENT = 1000

/** A history, and the user whose it is until it is edited. */
export class Visitor {
  /** Holds until the server has said what its model is. */
  model: ModelTraits = { hasOrder: false, hasDates: false, fallback: 'popular' }
  /** Oldest first if the model keeps an order, and otherwise as it is shown. */
  history: readonly Item[] = []
  user: string | undefined
  readonly #onChange: () => void

  constructor(onChange: () => void) {
    this.#onChange = onChange
  }

  show(history: readonly Item[], user?: string): void {
    this.history = history
    this.user = user
    this.#onChange()
  }

  add({ item, title }: Item): void {
    const added = { item, title }
    this.show(this.model.hasOrder ? [...this.history, added] : [added, ...this.history])
  }

  canRemove(entry: Item): boolean {
    return this.history.some((held) => this.#isSame(held, entry))
  }

  remove(entry: Item): void {
    this.show(this.history.filter((held) => !this.#isSame(held, entry)))
  }

  /** The rows of the history that count most: the latest, or else the first. */
  mainRows(count: number): Item[] {
    return this.model.hasOrder ? this.history.slice(-count) : this.history.slice(0, count)
  }

  /** As a request names them. */
  subject(): object {
    if (this.user !== undefined) return { user: this.user }
    const sent = this.mainRows(LONGEST_HISTORY_SENT)
    return { history: sent.map(({ item, value, time, event }) => ({ item, value, time, event })) }
  }

  /** An item can come again in a history that has an order. There, each row stands by itself. */
  #isSame(held: Item, entry: Item): boolean {
    return this.model.hasOrder ? held === entry : held.item === entry.item
  }
}
