import { randomUUID } from 'node:crypto'
import { MS_PER_SECOND } from '../../support/durations.js'
import { messageOf } from '../../support/errors.js'
import type { TaskOptions } from '../../support/task.js'
import type { Channel } from './channel.js'
import { ignore, isBrokenStream, readable } from './errors.js'
import { Outage } from './outage.js'
import type { Plan, Response } from './protocol.js'

/** How long to wait for a call that only frees something on the server. */
export const RELEASE_TIMEOUT_MS = 5000

/** A stream that lasts this share of the time between two pings was open, and not refused. */
const OPEN_STREAM_SHARE = 0.2

/** One run of a plan. It lives on the server, so a broken stream is picked up where it ended. */
export class Operation {
  readonly #id = randomUUID()
  readonly #channel: Channel
  readonly #plan: Plan
  readonly #task: TaskOptions
  #isSubmitted = false
  #isComplete = false
  #lastResponseId: string | undefined
  /** From a break until the job is next heard of. */
  #outage: Outage | undefined

  constructor(channel: Channel, plan: Plan, task: TaskOptions) {
    this.#channel = channel
    this.#plan = plan
    this.#task = task
  }

  /** The plan's responses, each once. */
  async *responses(): AsyncGenerator<Response> {
    try {
      while (!this.#isComplete) {
        this.#task.signal?.throwIfAborted()
        yield* this.#readOneStream()
      }
    } finally {
      // Releasing an operation also cancels it, if it is still running.
      const request = { operationId: this.#id, all: {} }
      await this.#channel
        .call('ReleaseExecute', request, { timeoutMs: RELEASE_TIMEOUT_MS })
        .catch(ignore)
    }
  }

  async *#readOneStream(): AsyncGenerator<Response> {
    const { signal } = this.#task
    const isReattaching = this.#isSubmitted
    const lastBefore = this.#lastResponseId
    const openedAt = performance.now()
    let failure: unknown
    try {
      yield* this.#read(isReattaching ? this.#reattach() : this.#submit())
    } catch (error) {
      signal?.throwIfAborted()
      if (isReattaching && this.#neverArrived(error)) this.#isSubmitted = false
      else if (!isBrokenStream(error)) throw readable(error, this.#channel.address)
      failure = error
    }
    if (this.#isComplete) return

    const wasSilent = this.#lastResponseId === lastBefore
    const endedWell = wasSilent ? await this.#wasOnlyIdle(openedAt) : failure === undefined
    // A plan that is slow to send, and never arrives, looks idle too.
    const serverHasJob = !wasSilent || (endedWell && isReattaching)
    if (serverHasJob) this.#outage = undefined
    if (endedWell) return
    this.#outage ??= new Outage(this.#channel, this.#task)
    await this.#outage.waitToRetry(failure)
  }

  async *#read(stream: ReturnType<Channel['stream']>): AsyncGenerator<Response> {
    const { signal } = this.#task
    const cancel = (): void => stream.cancel()
    signal?.addEventListener('abort', cancel)
    // The loop below gets the errors that matter. Cancelling raises one more.
    stream.on('error', ignore)
    try {
      for await (const response of stream as AsyncIterable<Response>) {
        signal?.throwIfAborted()
        this.#lastResponseId = response.responseId
        this.#isComplete ||= response.complete !== undefined
        yield response
        if (response.batch) this.#acknowledge(response)
      }
    } finally {
      signal?.removeEventListener('abort', cancel)
      cancel()
    }
  }

  /** Spark and proxies both end a stream that is long silent, however well the job is doing. */
  async #wasOnlyIdle(openedAt: number): Promise<boolean> {
    const seconds = (performance.now() - openedAt) / MS_PER_SECOND
    if (seconds < OPEN_STREAM_SHARE * this.#channel.address.keepaliveSeconds) return false
    return (await this.#channel.probe(this.#task.signal)) === undefined
  }

  #submit(): ReturnType<Channel['stream']> {
    this.#isSubmitted = true
    return this.#channel.stream('ExecutePlan', {
      operationId: this.#id,
      plan: this.#plan,
      options: [{ reattach: { reattachable: true } }],
    })
  }

  #reattach(): ReturnType<Channel['stream']> {
    return this.#channel.stream('ReattachExecute', {
      operationId: this.#id,
      lastResponseId: this.#lastResponseId,
    })
  }

  /** Until told, the server keeps each batch in case it must be sent again. */
  #acknowledge({ responseId }: Response): void {
    const request = { operationId: this.#id, until: { responseId } }
    this.#channel.call('ReleaseExecute', request).catch(ignore)
  }

  /** Whether the connection broke before the server got the plan, so that it must be sent again. */
  #neverArrived(error: unknown): boolean {
    return this.#lastResponseId === undefined && /OPERATION_NOT_FOUND/.test(messageOf(error))
  }
}
