import { writeFile } from 'node:fs/promises'
import { basename, join } from 'node:path'
import { UndertoneError } from '../support/errors.js'
import { flush, kindOf } from '../support/files.js'
import { withLock } from '../support/lock.js'
import { move, remove } from '../support/move.js'

/** Another process writes the log. */
export class LogInUseError extends UndertoneError {
  constructor(folder: string) {
    super(
      `Another process is writing the event log ${folder}. ` +
        'Stop it, or give each server a folder of its own.',
    )
  }
}

/**
 * The right to write a log. A kill cannot leave it held: it is taken from an owner that has ended
 * or stands still. So whatever its owner writes counts only if it `isHeld` afterwards.
 */
export class Hold {
  readonly folder: string
  /** Resolves once others can take the log. */
  readonly release: () => Promise<void>
  readonly #workspace: string

  private constructor(folder: string, workspace: string, release: () => Promise<void>) {
    this.folder = folder
    this.release = release
    this.#workspace = workspace
  }

  /** Throws a `LogInUseError` as soon as another owner shows a sign of life. */
  static take(folder: string, signal?: AbortSignal): Promise<Hold> {
    function onHeartbeat(): never {
      throw new LogInUseError(folder)
    }
    return new Promise((resolve, reject) => {
      const untilReleased = (workspace: string): Promise<void> =>
        new Promise((endWork) => {
          const release = (): Promise<void> => {
            endWork()
            return locking
          }
          resolve(new Hold(folder, workspace, release))
        })
      const locking = withLock(folder, { signal, onHeartbeat }, untilReleased)
      locking.catch(reject)
    })
  }

  /** False once the log has been taken over or removed. */
  async isHeld(): Promise<boolean> {
    return (await kindOf(this.#workspace)) !== 'missing'
  }

  /** Puts a whole file in place, on the disk, or else changes nothing. */
  async replace(path: string, contents: Parameters<typeof writeFile>[1]): Promise<void> {
    const draft = join(this.#workspace, basename(path))
    try {
      await writeFile(draft, contents, { flush: true })
      await move(draft, path)
    } finally {
      await remove(draft)
    }
    await flush(this.folder)
  }
}
