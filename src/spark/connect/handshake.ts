import { UndertoneError } from '../../support/errors.js'
import type { Channel } from './channel.js'
import { isBrokenStream, MODEL_SIZE_SETTINGS, readable, unreachable } from './errors.js'
import { pairsOf } from './settings.js'

const OLDEST_MAJOR_VERSION = 4
/** A server that has just started takes long over its first session. */
const OPENING_TIMEOUT_MS = 120_000

const SESSION_SETTINGS = {
  // Otherwise Spark would expand ${…} inside a column's name.
  'spark.sql.variable.substitute': 'false',
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.ansi.enabled': 'true',
}

/** Set silently: a server may keep these to itself, and still do most jobs. */
const WISHED_SETTINGS = {
  // From 4.1 this refuses a model above 1 GiB, and has the driver collect every other.
  [`${MODEL_SIZE_SETTINGS}.enabled`]: 'false',
}

interface VersionAnswer {
  readonly version?: { text: string }
  readonly serverSessionId?: string
}

/** Opens the channel's session on the server, or says why that cannot be done. */
export async function shakeHands(channel: Channel, signal?: AbortSignal): Promise<void> {
  try {
    await checkReachable(channel, signal)
    await openSession(channel, signal)
    await applySettings(channel, signal)
  } catch (error) {
    signal?.throwIfAborted()
    if (error instanceof UndertoneError) throw error
    if (isBrokenStream(error)) throw unreachable(error, channel.address)
    throw readable(error, channel.address)
  }
}

/** Even a server that is slow to open a session answers this at once, if only with an error. */
async function checkReachable(channel: Channel, signal?: AbortSignal): Promise<void> {
  try {
    await channel.call('ReleaseSession', { sessionId: '' }, { signal })
  } catch (error) {
    if (isBrokenStream(error)) throw error
  }
}

async function openSession(channel: Channel, signal?: AbortSignal): Promise<void> {
  const { version, serverSessionId } = await channel.call<VersionAnswer>(
    'AnalyzePlan',
    { version: {} },
    { timeoutMs: OPENING_TIMEOUT_MS, signal },
  )
  channel.insistOn(serverSessionId)
  const major = Number.parseInt(version?.text ?? '', 10)
  if (major >= OLDEST_MAJOR_VERSION) return
  throw new UndertoneError(
    `${channel.address.target} runs Spark ${version?.text}, ` +
      `and ALS over Spark Connect needs ${OLDEST_MAJOR_VERSION}.0 or later.`,
  )
}

async function applySettings(channel: Channel, signal?: AbortSignal): Promise<void> {
  const needed = { pairs: pairsOf(SESSION_SETTINGS) }
  const wished = { pairs: pairsOf(WISHED_SETTINGS), silent: true }
  for (const set of [needed, wished]) {
    await channel.call('Config', { operation: { set } }, { timeoutMs: OPENING_TIMEOUT_MS, signal })
  }
}
