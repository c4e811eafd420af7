import { explainFileError } from '../support/file-errors.js'
import { inform, type TaskOptions, warn } from '../support/task.js'
import { isLackOfRoom, LogWriteError } from './failures.js'
import { idOfLog, isEventLog } from './folder.js'
import { ItemChanges } from './item-changes.js'
import { RecentEvents } from './recent.js'
import { beginTenure, endTenure, type Tenure } from './tenure.js'

/** Which log to keep, and how many of its latest events in memory. */
export interface Keeping {
  readonly folder: string
  readonly capacity: number
}

/** What is in memory of a log. */
export interface Contents {
  readonly id: string
  readonly recent: RecentEvents
  readonly itemChanges: ItemChanges
}

async function readContents({ folder, capacity }: Keeping, task: TaskOptions): Promise<Contents> {
  return {
    id: await idOfLog(folder),
    recent: await RecentEvents.read(folder, capacity, task.signal),
    itemChanges: await ItemChanges.read(folder, task),
  }
}

/**
 * Holds a log for a server, through failures. While it cannot be held, what was read of it stays at
 * hand and writes fail. It takes one call at a time.
 */
export class Keeper {
  /** It is replaced whenever the log is read again. */
  contents: Contents
  readonly #keeping: Keeping
  readonly #task: TaskOptions
  #tenure: Tenure | undefined
  /** Why writes fail, until one succeeds. */
  #failure: LogWriteError | undefined

  private constructor(keeping: Keeping, contents: Contents, task: TaskOptions) {
    this.contents = contents
    this.#keeping = keeping
    this.#task = task
  }

  /** Throws unless the log can be held, or lacks only room for that. */
  static async open(keeping: Keeping, task: TaskOptions): Promise<Keeper> {
    const { folder } = keeping
    const tenure = await beginTenure(folder, task).catch(async (error: unknown) => {
      if (isLackOfRoom(error) && (await isEventLog(folder))) return undefined
      throw explainFileError(error, 'write', folder)
    })
    try {
      const keeper = new Keeper(keeping, await readContents(keeping, task), task)
      keeper.#tenure = tenure
      return keeper
    } catch (error) {
      if (tenure) await endTenure(tenure)
      throw error
    }
  }

  get isHolding(): boolean {
    return this.#tenure !== undefined
  }

  /** False from a failure until the next success. */
  get isWritable(): boolean {
    return this.#failure === undefined
  }

  /** Runs `work` on the log. Every failure comes as a `LogWriteError`. */
  async write<Result>(work: (tenure: Tenure) => Promise<Result>): Promise<Result> {
    const tenure = this.#soundTenure()
    if (!tenure) throw this.#failure ?? new LogWriteError(this.#keeping.folder, 'it is closed')
    try {
      const result = await work(tenure)
      this.#noteSuccess()
      return result
    } catch (error) {
      throw this.#noteFailure(error)
    }
  }

  /** Tries to take the log anew, unless all is well with it. */
  async regain(): Promise<void> {
    try {
      if (await this.#soundTenure()?.hold.isHeld()) return
      await this.letGo()
      this.#tenure = await beginTenure(this.#keeping.folder, this.#task)
      // Others may have written or erased meanwhile.
      this.contents = await readContents(this.#keeping, this.#task)
      this.#noteSuccess()
    } catch (error) {
      this.#noteFailure(error)
      await this.letGo()
    }
  }

  async letGo(): Promise<void> {
    const tenure = this.#tenure
    this.#tenure = undefined
    await this.contents.itemChanges.close()
    if (tenure) await endTenure(tenure)
  }

  #soundTenure(): Tenure | undefined {
    const isSound = this.#tenure?.writer.isSound && this.contents.itemChanges.isSound
    return isSound ? this.#tenure : undefined
  }

  #noteSuccess(): void {
    if (this.#failure) inform(this.#task, `${this.#keeping.folder} can be written again.`)
    this.#failure = undefined
  }

  /** Warns once for each run of failures. */
  #noteFailure(cause: unknown): LogWriteError {
    const failure = new LogWriteError(this.#keeping.folder, cause)
    const isNews = !this.#failure && !this.#task.signal?.aborted
    if (isNews) warn(this.#task, `${failure.message} Writes are refused; lists are still served.`)
    this.#failure = failure
    return failure
  }
}
