import { setImmediate } from 'node:timers/promises'
import type { ListRequest } from '../model/list-request.js'
import type { Recommendation } from '../model/results.js'
import type { Served } from './live/served.js'
import { LARGEST_GROUP, listsFor } from './work/lists.js'

interface Waiting {
  readonly served: Served
  readonly user: string
  readonly request: ListRequest
  /** Equal for requests that differ only in their user. */
  readonly key: string
  resolve(items: Recommendation[]): void
  reject(error: unknown): void
}

function keyOf({ k, includeSeen, attributes, key }: ListRequest): string {
  return JSON.stringify([k, includeSeen, attributes?.map(({ name }) => name), key])
}

function canShareBatch(a: Waiting, b: Waiting): boolean {
  return a.served.model === b.served.model && a.key === b.key
}

/** Settles every request of the batch, and never rejects itself. */
async function answer(batch: readonly Waiting[]): Promise<void> {
  const [{ served, request, reject }] = batch
  const users = batch.map(({ user }) => user)
  try {
    const lists = await listsFor(served, users, request, { threads: 1 })
    for (const [at, { resolve }] of batch.entries()) resolve(lists[at])
  } catch (error) {
    if (batch.length === 1) return reject(error)
    // What is wrong with one user's history must not cost the others their lists.
    for (const waiting of batch) await answer([waiting])
  }
}

/**
 * Answers requests for users off the event loop. One request reads all the item vectors that it
 * needs from memory, and so would several together; so those that arrive while the cores are busy
 * go as one batch. Nothing waits for a batch to fill.
 */
export class Batcher {
  #waiting: Waiting[] = []
  #idleCores: number

  constructor(cores: number) {
    this.#idleCores = cores
  }

  /** The request must have no ids to allow or deny. */
  recommend(served: Served, user: string, request: ListRequest): Promise<Recommendation[]> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ served, user, request, key: keyOf(request), resolve, reject })
      if (this.#idleCores > 0) void this.#workUntilNoneWait()
    })
  }

  async #workUntilNoneWait(): Promise<void> {
    this.#idleCores--
    while (this.#waiting.length > 0) {
      await answer(this.#takeBatch())
      // Batches that need no other thread would otherwise all be answered in one turn.
      if (this.#waiting.length > 0) await setImmediate()
    }
    this.#idleCores++
  }

  /** The oldest request, and those that can go with it. */
  #takeBatch(): Waiting[] {
    const [oldest] = this.#waiting
    const batch: Waiting[] = []
    const others: Waiting[] = []
    for (const request of this.#waiting) {
      if (batch.length < LARGEST_GROUP && canShareBatch(oldest, request)) batch.push(request)
      else others.push(request)
    }
    this.#waiting = others
    return batch
  }
}
