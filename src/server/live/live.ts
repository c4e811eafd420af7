import type { ItemChange } from '../../events/item-changes.js'
import type { Contents, Keeping } from '../../events/keeper.js'
import { EventStore, type Receipt } from '../../events/store.js'
import type { Recommender } from '../../model/recommender.js'
import { type TaskOptions, warn } from '../../support/task.js'
import { formatCount } from '../../support/text.js'
import { grouped, Turns } from '../../support/turns.js'
import type { ModelHolder } from '../holder.js'
import { withChanges, withSuitableChanges } from './attributes.js'
import { admitKinds, type GivenEvent, toLoggedEvents } from './intake.js'
import type { Served } from './served.js'

/** What was laid over what, to make what is served. */
interface Overlay {
  readonly base: Recommender
  readonly contents: Contents
  served: Served
  hasWarnedOfLag: boolean
}

/**
 * The model in service with a log on top: the events that it does not hold, and the changes of its
 * items. Which events those are is asked at each request, so a reload has nothing to bring in step.
 */
export class Live {
  readonly store: EventStore
  /** The events since the server started. */
  readonly received = { accepted: 0, duplicate: 0 }
  readonly #holder: ModelHolder
  readonly #task: TaskOptions
  readonly #forgettings = new Turns()
  #overlay: Overlay | undefined

  private constructor(holder: ModelHolder, store: EventStore, task: TaskOptions) {
    this.#holder = holder
    this.store = store
    this.#task = task
  }

  static async open(holder: ModelHolder, keeping: Keeping, task: TaskOptions): Promise<Live> {
    const highestUsed = (log: string): number => holder.current.model.held.last(log)
    const store = await EventStore.open({ ...keeping, highestUsed }, task)
    return new Live(holder, store, task)
  }

  get served(): Served {
    return this.#currentOverlay().served
  }

  /** Resolves once all of the events are on the disk, and in their users' lists. */
  async addEvents(given: readonly GivenEvent[]): Promise<Receipt> {
    const { model } = this.served
    const events = toLoggedEvents(given, model)
    admitKinds(events, this.store.contents.recent.kinds, model)
    const receipt = await this.store.append(events)
    this.received.accepted += receipt.accepted
    this.received.duplicate += receipt.duplicates
    this.#warnIfLagging(this.#currentOverlay())
    return receipt
  }

  /** Resolves once all of the changes are on the disk, and in every list. */
  async changeItems(changes: readonly ItemChange[]): Promise<void> {
    // What the model refuses must never reach the log.
    withChanges(this.served.recommender, changes)
    this.store.contents.itemChanges.checkRoomFor(changes)
    if (changes.length > 0) await this.store.changeItems(changes)
    const overlay = this.#currentOverlay()
    const changed = withSuitableChanges(overlay.served.recommender, changes, this.#task)
    overlay.served = servedWith(changed, overlay.contents)
  }

  /** Resolves once these users are in neither the log nor the model. Calls share that work. */
  readonly forget = grouped(this.#forgettings, async (lists: (readonly string[])[]) => {
    const { recommender } = this.served
    const { folder } = this.store
    const users = new Set(lists.flat())
    const erased = await this.store.erase(users)
    await this.#holder.forget(users, folder)
    return lists.map((list) => ({
      users: list.filter((user) => recommender.hasUser(user)).length,
      events: list.reduce((sum, user) => sum + (erased.get(user) ?? 0), 0),
    }))
  })

  async close(): Promise<void> {
    await this.#forgettings.ended()
    await this.store.close()
  }

  #currentOverlay(): Overlay {
    const base = this.#holder.current
    const { contents } = this.store
    if (this.#overlay?.base !== base || this.#overlay.contents !== contents) {
      const changed = withSuitableChanges(base, contents.itemChanges.all(), this.#task)
      const served = servedWith(changed, contents)
      this.#overlay = { base, contents, served, hasWarnedOfLag: false }
    }
    return this.#overlay
  }

  #warnIfLagging(overlay: Overlay): void {
    const { id, recent } = overlay.contents
    const leaving = recent.nextToLeave
    if (overlay.hasWarnedOfLag || !leaving) return
    if (overlay.base.model.held.has(id, leaving.number)) return
    overlay.hasWarnedOfLag = true
    warn(
      this.#task,
      `Lists follow only the latest ${formatCount(recent.capacity)} events, and the model lacks ` +
        `older ones. They are safe in ${this.store.folder}: run "undertone update".`,
    )
  }
}

function servedWith(recommender: Recommender, { id, recent }: Contents): Served {
  const { model } = recommender
  return {
    recommender,
    model,
    eventsOf: (user) => recent.of(user).filter(({ number }) => !model.held.has(id, number)),
    recentUsers: () => recent.users(),
  }
}
