// The settings of a session on the server.
import type { TaskOptions } from '../../support/task.js'
import type { Channel } from './channel.js'
import { isBrokenStream, readable } from './errors.js'
import { Outage } from './outage.js'

/** Values by the names of Spark's settings. */
export type Settings = Readonly<Record<string, string>>

interface Pair {
  readonly key: string
  readonly value?: string
}

type ConfigOperation = { get: { keys: string[] } } | { set: { pairs: Pair[] } }

/** Settings as they travel. */
export function pairsOf(settings: Settings): Pair[] {
  return Object.entries(settings).map(([key, value]) => ({ key, value }))
}

/** Reads or changes settings, through an outage too: either is safe to repeat. */
export async function callConfig(
  channel: Channel,
  operation: ConfigOperation,
  task: TaskOptions,
): Promise<Pair[]> {
  const { signal } = task
  let outage: Outage | undefined
  while (true) {
    try {
      signal?.throwIfAborted()
      const answer = await channel.call<{ pairs?: Pair[] }>('Config', { operation }, { signal })
      return answer.pairs ?? []
    } catch (error) {
      signal?.throwIfAborted()
      if (!isBrokenStream(error)) throw readable(error, channel.address)
      outage ??= new Outage(channel, task)
      await outage.waitToRetry(error)
    }
  }
}
