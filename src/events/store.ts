import { messageOf } from '../support/errors.js'
import { explainFileError } from '../support/files.js'
import { inform, type TaskOptions, warn } from '../support/task.js'
import { grouped, Turns } from '../support/turns.js'
import { eraseFromFiles } from './erase.js'
import type { LoggedEvent } from './event.js'
import { isLackOfRoom, LogWriteError } from './failures.js'
import { idOfLog, isEventLog } from './folder.js'
import { type ItemChange, ItemChanges } from './item-changes.js'
import { RecentEvents } from './recent.js'
import { answerRequests } from './requests.js'
import { beginTenure, endTenure, type Tenure } from './tenure.js'

/** What became of the events of one call. */
export interface Receipt {
  readonly accepted: number
  /** Those whose id was known, and that were not written again. */
  readonly duplicates: number
}

/** How a store keeps its log. */
export interface StoreSettings {
  readonly folder: string
  /** How many of the latest events stay in memory. */
  readonly capacity: number
  /** A number that new events must lie above, though the log itself may have lost its end. */
  readonly highestUsed: (log: string) => number
}

/** What a store has in memory of its log. */
interface Contents {
  readonly id: string
  readonly recent: RecentEvents
  readonly itemChanges: ItemChanges
}

const LOOK_AFTER_EVERY_MS = 500

async function readContents(settings: StoreSettings, task: TaskOptions): Promise<Contents> {
  const { folder, capacity } = settings
  return {
    id: await idOfLog(folder),
    recent: await RecentEvents.read(folder, capacity, task.signal),
    itemChanges: await ItemChanges.read(folder),
  }
}

/**
 * A log as a server has it: held, written in groups, and with its latest events in memory. Memory
 * changes only after the disk has. If the log cannot be held, it can still be read, writes fail, and
 * it is taken again as soon as that is possible.
 */
export class EventStore {
  readonly folder: string
  readonly #settings: StoreSettings
  readonly #task: TaskOptions
  readonly #writes = new Turns()
  readonly #erasures = new Turns()
  #contents: Contents
  #tenure: Tenure | undefined
  /** Why writes fail, until one succeeds. */
  #failure: LogWriteError | undefined
  #timer: NodeJS.Timeout | undefined
  #lookingAfter: Promise<void> | undefined
  #isClosed = false

  private constructor(settings: StoreSettings, contents: Contents, task: TaskOptions) {
    this.folder = settings.folder
    this.#settings = settings
    this.#contents = contents
    this.#task = task
  }

  static async open(settings: StoreSettings, task: TaskOptions): Promise<EventStore> {
    const { folder } = settings
    let lackOfRoom: unknown
    const tenure = await beginTenure(folder, task).catch(async (error: unknown) => {
      const canBeRead = isLackOfRoom(error) && (await isEventLog(folder))
      if (!canBeRead) throw explainFileError(error, 'write', folder)
      lackOfRoom = error
      return undefined
    })
    try {
      const store = new EventStore(settings, await readContents(settings, task), task)
      store.#tenure = tenure
      if (!tenure) store.#noteFailure(lackOfRoom)
      await store.#lookAfter()
      return store
    } catch (error) {
      if (tenure) await endTenure(tenure)
      throw error
    }
  }

  /** It is replaced whenever the log is read again, or changes of items are withdrawn. */
  get contents(): Contents {
    return this.#contents
  }

  get isWritable(): boolean {
    return this.#failure === undefined
  }

  /** Resolves once all of the events are on the disk. If it rejects for lack of room, none is. */
  readonly append = grouped(this.#writes, async (batches: (readonly LoggedEvent[])[]) => {
    const { id, recent } = this.#contents
    const fresh = withoutDuplicates(batches, recent)
    const events = fresh.flat()
    if (events.length > 0) {
      const after = Math.max(recent.last, this.#settings.highestUsed(id))
      recent.add(await this.#write(({ writer }) => writer.append(events, after)))
    }
    return fresh.map(({ length }, at): Receipt => {
      return { accepted: length, duplicates: batches[at].length - length }
    })
  })

  /** Resolves once all of the changes are on the disk. */
  readonly changeItems = grouped(this.#writes, async (batches: (readonly ItemChange[])[]) => {
    await this.#write(({ hold }) => this.#contents.itemChanges.add(hold, batches.flat()))
    return batches.map(() => undefined)
  })

  /** Returns how many changes of items went. */
  withdraw(isWithdrawn: (change: ItemChange) => boolean): Promise<number> {
    return this.#writes.take(async () => {
      const all = this.#contents.itemChanges
      const itemChanges = await this.#write(({ hold }) => all.without(hold, isWithdrawn))
      this.#contents = { ...this.#contents, itemChanges }
      return all.size - itemChanges.size
    })
  }

  /** Erases all that these users have done so far, while events go on. Returns how much, by user. */
  erase(users: ReadonlySet<string>): Promise<Map<string, number>> {
    return this.#erasures.take(async () => {
      const { hold, end } = await this.#writes.take(() =>
        this.#write(async ({ hold, writer }) => ({ hold, end: await writer.closeFile() })),
      )
      const counts = await eraseFromFiles(hold, users, end).catch((error: unknown) => {
        throw new LogWriteError(this.folder, error)
      })
      this.#contents.recent.erase(users, end)
      return counts
    })
  }

  /** Ends the writes that are under way, and leaves the log to others. */
  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#timer)
    await this.#lookingAfter
    await this.#erasures.ended()
    await this.#writes.take(() => this.#letGo())
  }

  async #write<Result>(work: (tenure: Tenure) => Promise<Result>): Promise<Result> {
    const tenure = this.#tenure
    if (!tenure || !this.#isSound) {
      throw this.#failure ?? new LogWriteError(this.folder, new Error('it is not held at present'))
    }
    try {
      const result = await work(tenure)
      this.#noteSuccess()
      return result
    } catch (error) {
      throw this.#noteFailure(error)
    }
  }

  get #isSound(): boolean {
    return this.#tenure?.writer.isSound === true && this.#contents.itemChanges.isSound
  }

  /** Takes the log again if it was lost, and erases whom other processes have asked to. */
  async #lookAfter(): Promise<void> {
    try {
      await this.#writes.take(() => this.#regain())
      if (this.#tenure) await answerRequests(this.folder, (users) => this.erase(users))
    } catch (error) {
      warn(this.#task, `A request to forget users failed. ${messageOf(error)}`)
    }
    if (this.#isClosed) return
    const lookAgain = (): void => {
      this.#lookingAfter = this.#lookAfter()
    }
    this.#timer = setTimeout(lookAgain, LOOK_AFTER_EVERY_MS).unref()
  }

  async #regain(): Promise<void> {
    if (this.#isClosed || (this.#isSound && (await this.#tenure?.hold.isHeld()))) return
    try {
      await this.#letGo()
      this.#tenure = await beginTenure(this.folder, this.#task)
      // Others may have written or erased meanwhile.
      this.#contents = await readContents(this.#settings, this.#task)
      this.#noteSuccess()
    } catch (error) {
      await this.#letGo()
      this.#noteFailure(error)
    }
  }

  async #letGo(): Promise<void> {
    const tenure = this.#tenure
    this.#tenure = undefined
    await this.#contents.itemChanges.close()
    if (tenure) await endTenure(tenure)
  }

  #noteSuccess(): void {
    if (this.#failure) inform(this.#task, `The event log ${this.folder} is being written again.`)
    this.#failure = undefined
  }

  /** Warns once for each run of failures. */
  #noteFailure(cause: unknown): LogWriteError {
    const failure = new LogWriteError(this.folder, cause)
    const isNews = !this.#failure && !this.#task.signal?.aborted
    if (isNews) warn(this.#task, `${failure.message} Writes are refused; lists are still served.`)
    this.#failure = failure
    return failure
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
