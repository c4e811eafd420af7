import { setTimeout } from 'node:timers/promises'
import { MS_PER_SECOND } from '../../support/durations.js'
import { UndertoneError } from '../../support/errors.js'
import { type TaskOptions, warn } from '../../support/task.js'
import { formatSeconds } from '../../support/text.js'
import type { Channel } from './channel.js'
import { connectionFailureIn } from './errors.js'

const FIRST_PAUSE_MS = 100
const PAUSE_GROWTH = 2
const LONGEST_PAUSE_MS = 5000

/** A time in which one call keeps failing for want of a connection. It bounds the retries. */
export class Outage {
  readonly #channel: Channel
  readonly #task: TaskOptions
  readonly #deadline: number
  #pauseMs = FIRST_PAUSE_MS

  /** Begins now, and tells the user so. */
  constructor(channel: Channel, task: TaskOptions) {
    const { retrySeconds } = channel.address
    this.#channel = channel
    this.#task = task
    this.#deadline = performance.now() + retrySeconds * MS_PER_SECOND
    warn(
      task,
      'The connection to Spark broke. ' +
        `Reattaching to the job, for up to ${formatSeconds(retrySeconds)}.`,
    )
  }

  /** Resolves when the call that met `failure` is worth another try. Throws once time is up. */
  async waitToRetry(failure: unknown): Promise<void> {
    const { signal } = this.#task
    let latest = failure
    do {
      if (performance.now() >= this.#deadline) throw this.#lost(latest)
      await setTimeout(this.#pauseMs, undefined, { signal }).catch(() => signal?.throwIfAborted())
      this.#pauseMs = Math.min(LONGEST_PAUSE_MS, PAUSE_GROWTH * this.#pauseMs)
      latest = await this.#channel.probe(signal)
    } while (latest !== undefined)
  }

  #lost(failure: unknown): UndertoneError {
    const { target, retrySeconds } = this.#channel.address
    return new UndertoneError(
      `Lost the connection to Spark at ${target} (${connectionFailureIn(failure)}), ` +
        `and could not get it back in ${formatSeconds(retrySeconds)}. ` +
        'Check that the server is still running.',
    )
  }
}
