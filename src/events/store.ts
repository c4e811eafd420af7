import { messageOf } from '../support/errors.js'
import { type TaskOptions, warn } from '../support/task.js'
import { grouped, Turns } from '../support/turns.js'
import { eraseFromFiles } from './erase.js'
import type { LoggedEvent } from './event.js'
import { LogWriteError } from './failures.js'
import type { ItemChange } from './item-changes.js'
import { type Contents, Keeper, type Keeping } from './keeper.js'
import type { RecentEvents } from './recent.js'
import { answerRequests } from './requests.js'

/** What became of the events of one call. */
export interface Receipt {
  readonly accepted: number
  /** Those whose id was known, and that were not written again. */
  readonly duplicates: number
}

/** How a store keeps its log. */
interface StoreSettings extends Keeping {
  /** A number that new events must lie above, though the log itself may have lost its end. */
  readonly highestUsed: (log: string) => number
}

const LOOK_AFTER_EVERY_MS = 500

/** A log as a server writes it: in groups, and to the disk first and only then to memory. */
export class EventStore {
  readonly folder: string
  readonly #highestUsed: StoreSettings['highestUsed']
  readonly #keeper: Keeper
  readonly #task: TaskOptions
  readonly #writes = new Turns()
  readonly #erasures = new Turns()
  #timer: NodeJS.Timeout | undefined
  #lookingAfter: Promise<void> | undefined
  #isClosed = false

  private constructor(settings: StoreSettings, keeper: Keeper, task: TaskOptions) {
    this.folder = settings.folder
    this.#highestUsed = settings.highestUsed
    this.#keeper = keeper
    this.#task = task
  }

  static async open(settings: StoreSettings, task: TaskOptions): Promise<EventStore> {
    const store = new EventStore(settings, await Keeper.open(settings, task), task)
    await store.#lookAfter()
    return store
  }

  /** It is replaced whenever the log is read again, or changes of items are withdrawn. */
  get contents(): Contents {
    return this.#keeper.contents
  }

  get isWritable(): boolean {
    return this.#keeper.isWritable
  }

  /** Resolves once all of the events are on the disk. If it rejects for lack of room, none is. */
  readonly append = grouped(this.#writes, async (batches: (readonly LoggedEvent[])[]) => {
    const { id, recent } = this.contents
    const fresh = withoutDuplicates(batches, recent)
    const events = fresh.flat()
    if (events.length > 0) {
      const after = Math.max(recent.last, this.#highestUsed(id))
      recent.add(await this.#keeper.write(({ writer }) => writer.append(events, after)))
    }
    return fresh.map(({ length }, at): Receipt => {
      return { accepted: length, duplicates: batches[at].length - length }
    })
  })

  /** Resolves once all of the changes are on the disk. */
  readonly changeItems = grouped(this.#writes, async (batches: (readonly ItemChange[])[]) => {
    await this.#keeper.write(({ hold }) => this.contents.itemChanges.add(hold, batches.flat()))
    return batches.map(() => undefined)
  })

  /** Returns how many changes of items went. */
  withdraw(isWithdrawn: (change: ItemChange) => boolean): Promise<number> {
    return this.#writes.take(async () => {
      const all = this.contents.itemChanges
      const itemChanges = await this.#keeper.write(({ hold }) => all.without(hold, isWithdrawn))
      this.#keeper.contents = { ...this.contents, itemChanges }
      return all.size - itemChanges.size
    })
  }

  /** Erases all that these users have done so far, while events go on. Counts that by user. */
  erase(users: ReadonlySet<string>): Promise<Map<string, number>> {
    return this.#erasures.take(async () => {
      const { hold, end } = await this.#writes.take(() =>
        this.#keeper.write(async ({ hold, writer }) => ({ hold, end: await writer.closeFile() })),
      )
      const counts = await eraseFromFiles(hold, users, end).catch((error: unknown) => {
        throw new LogWriteError(this.folder, error)
      })
      this.contents.recent.erase(users, end)
      return counts
    })
  }

  /** Ends the writes that are under way, and leaves the log to others. */
  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#timer)
    await this.#lookingAfter
    await this.#erasures.ended()
    await this.#writes.take(() => this.#keeper.letGo())
  }

  /** Takes the log again if it was lost, and erases whom other processes have asked to. */
  async #lookAfter(): Promise<void> {
    try {
      await this.#writes.take(() => this.#keeper.regain())
      if (this.#keeper.isHolding) await answerRequests(this.folder, (users) => this.erase(users))
    } catch (error) {
      warn(this.#task, `Looking after the event log ${this.folder} failed: ${messageOf(error)}`)
    }
    if (this.#isClosed) return
    const lookAgain = (): void => {
      this.#lookingAfter = this.#lookAfter()
    }
    this.#timer = setTimeout(lookAgain, LOOK_AFTER_EVERY_MS).unref()
  }
}

/** Each batch without the events whose id is known, or comes earlier in these batches. */
function withoutDuplicates(
  batches: readonly (readonly LoggedEvent[])[],
  recent: RecentEvents,
): LoggedEvent[][] {
  const ids = new Set<string>()
  function isNew({ id }: LoggedEvent): boolean {
    if (id === undefined) return true
    const isKnown = recent.hasId(id) || ids.has(id)
    ids.add(id)
    return !isKnown
  }
  return batches.map((batch) => batch.filter(isNew))
}
