import { type Commit, type NumberedEvent, numberedEvents } from './event.js'
import { segmentsOf } from './folder.js'
import { readSegments } from './read.js'

const NO_EVENTS: readonly NumberedEvent[] = []

/** The latest events of a log, in memory: by user, and by id. Older ones make way for new ones. */
export class RecentEvents {
  readonly capacity: number
  /** A ring. An erased event leaves its slot empty. */
  readonly #slots: (NumberedEvent | undefined)[] = []
  readonly #byUser = new Map<string, NumberedEvent[]>()
  readonly #ids = new Set<string>()
  #added = 0
  /** The kinds of all events that have been here. */
  readonly kinds = new Set<string>()
  /** The number of the latest event, or 0. */
  last = 0

  constructor(capacity: number) {
    this.capacity = capacity
  }

  /** Reads only the files that hold the latest `capacity` events, however long the log is. */
  static async read(folder: string, capacity: number, signal?: AbortSignal): Promise<RecentEvents> {
    const recent = new RecentEvents(capacity)
    const newestFirst = (await segmentsOf(folder)).at(-1)?.first ?? 0
    const reading = { from: newestFirst - capacity, signal }
    for await (const { commits } of readSegments(folder, reading)) {
      for (const commit of commits) recent.add(commit)
    }
    return recent
  }

  /** The event that the next one will push out. */
  get nextToLeave(): NumberedEvent | undefined {
    return this.#slots[this.#added % this.capacity]
  }

  users(): Iterable<string> {
    return this.#byUser.keys()
  }

  /** In the order of their numbers. The list changes as events come and go. */
  of(user: string): readonly NumberedEvent[] {
    return this.#byUser.get(user) ?? NO_EVENTS
  }

  hasId(id: string): boolean {
    return this.#ids.has(id)
  }

  add(commit: Commit): void {
    for (const event of numberedEvents(commit)) {
      const leaving = this.nextToLeave
      if (leaving) this.#drop(leaving)
      this.#slots[this.#added++ % this.capacity] = event
      this.#index(event)
    }
  }

  /** Drops the events of these users whose numbers are below `end`. */
  erase(users: ReadonlySet<string>, end: number): void {
    const erased = new Set<NumberedEvent | undefined>()
    for (const user of users) {
      for (const event of this.of(user).filter(({ number }) => number < end)) {
        this.#drop(event)
        erased.add(event)
      }
    }
    if (erased.size === 0) return
    for (let slot = 0; slot < this.#slots.length; slot++) {
      if (erased.has(this.#slots[slot])) this.#slots[slot] = undefined
    }
  }

  #index(event: NumberedEvent): void {
    const own = this.#byUser.get(event.user)
    if (own) own.push(event)
    else this.#byUser.set(event.user, [event])
    if (event.id !== undefined) this.#ids.add(event.id)
    if (event.event !== undefined) this.kinds.add(event.event)
    this.last = event.number
  }

  /** `event` must be the oldest of its user's. */
  #drop({ user, id }: NumberedEvent): void {
    const own = this.#byUser.get(user)
    own?.shift()
    if (own?.length === 0) this.#byUser.delete(user)
    if (id !== undefined) this.#ids.delete(id)
  }
}
