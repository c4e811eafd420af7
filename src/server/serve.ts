import type { AddressInfo } from 'node:net'
import type { FastifyInstance } from 'fastify'
import { modelOf, type Recommender } from '../model/recommender.js'
import { codeOf, messageOf, UndertoneError, UsageError } from '../support/errors.js'
import { refuseUnknownOptions, resolveOptions } from '../support/options.js'
import { type TaskOptions, taskOptionNames, warn } from '../support/task.js'
import { allowedHostsOf, isLoopback } from './addresses.js'
import { ModelHolder } from './holder.js'
import { checkTakesEvents } from './live/intake.js'
import { Live } from './live/live.js'
import { type ServeOptions, type ServeSettings, serveOptions } from './options.js'
import { warmUp } from './work/warm-up.js'

/** A server that is listening. */
export interface Server {
  readonly url: string
  /** Loads the model folder again. If that fails, this rejects and the old model serves on. */
  reload(): Promise<void>
  /** Stops listening, and resolves once the requests under way are answered. */
  close(): Promise<void>
}

/** How long a slow client may hold up a shutdown. */
const GRACE_MS = 10_000
/** How often a shutdown looks for connections that have fallen idle since it began. */
const SWEEP_EVERY_MS = 50

const PRINTABLE_ASCII = /^[\x21-\x7e]+$/

function settingsOf(options: ServeOptions): ServeSettings {
  refuseUnknownOptions(options, Object.keys(serveOptions), 'serve', taskOptionNames)
  const settings = resolveOptions(serveOptions, options)
  if (settings.token !== undefined && !PRINTABLE_ASCII.test(settings.token)) {
    throw new UsageError('The token must be printable ASCII with no spaces, and not empty.')
  }
  if (settings.host === '') {
    throw new UsageError('--host must not be empty. Use 0.0.0.0 to listen on every address.')
  }
  if (settings.events === '') throw new UsageError('--events must name a folder.')
  // Throws for a name that is none, before the model is loaded.
  allowedHostsOf(settings)
  return settings
}

/** The server's own work, which ends at the caller's signal or when the server closes. */
function taskUntil(closing: AbortSignal, { threads, onNotice, signal }: ServeOptions): TaskOptions {
  return { threads, onNotice, signal: signal ? AbortSignal.any([signal, closing]) : closing }
}

async function listen(app: FastifyInstance, { host, port }: ServeSettings): Promise<AddressInfo> {
  try {
    await app.listen({ host, port })
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') {
      throw new UndertoneError(`Port ${port} on ${host} is in use. Give another --port.`)
    }
    throw new UndertoneError(`Cannot listen on ${host}, port ${port}: ${messageOf(error)}.`)
  }
  return app.server.address() as AddressInfo
}

function warnIfExposed(task: TaskOptions, { address }: AddressInfo, settings: ServeSettings): void {
  if (settings.token !== undefined || isLoopback(address)) return
  const writes = settings.events === undefined ? '' : ', send events, change items and erase users'
  warn(
    task,
    `Listening on ${address} with no token: ` +
      `anyone who can reach it can read every user's history${writes}. Set UNDERTONE_TOKEN.`,
  )
}

function urlOf({ address, family, port }: AddressInfo): string {
  const host = family === 'IPv6' ? `[${address}]` : address
  return `http://${host}:${port}`
}

async function shutDown(app: FastifyInstance, holder: ModelHolder, live?: Live): Promise<void> {
  const sweep = setInterval(() => app.server.closeIdleConnections(), SWEEP_EVERY_MS)
  const deadline = setTimeout(() => app.server.closeAllConnections(), GRACE_MS)
  await Promise.all([app.close(), holder.stop()])
  clearInterval(sweep)
  clearTimeout(deadline)
  await live?.close()
}

function openHolder(
  model: string | Recommender,
  { events }: ServeSettings,
  task: TaskOptions,
): Promise<ModelHolder> {
  async function prepare(recommender: Recommender): Promise<void> {
    if (events !== undefined) checkTakesEvents(recommender.model)
    await warmUp(recommender)
  }
  return ModelHolder.open(model, prepare, task)
}

async function openLive(
  holder: ModelHolder,
  { events, recentEvents }: ServeSettings,
  task: TaskOptions,
): Promise<Live | undefined> {
  if (events === undefined) return undefined
  return Live.open(holder, { folder: events, capacity: recentEvents }, task)
}

/** Serves a model, or a model folder, over HTTP until `close` is called or the signal fires. */
export async function serve(
  model: string | Recommender,
  options: ServeOptions = {},
): Promise<Server> {
  const settings = settingsOf(options)
  // Throws for anything that is neither a folder nor a model.
  if (typeof model !== 'string') modelOf(model)
  options.signal?.throwIfAborted()

  const closing = new AbortController()
  const task = taskUntil(closing.signal, options)
  // The HTTP libraries are loaded here, so that a program that only recommends never pays for them.
  const [holder, { createApp }] = await Promise.all([
    openHolder(model, settings, task),
    import('./app.js'),
  ])
  const live = await openLive(holder, settings, task)
  let app: FastifyInstance
  let address: AddressInfo
  try {
    app = await createApp({ holder, live }, settings, task)
    address = await listen(app, settings)
  } catch (error) {
    await live?.close()
    throw error
  }
  warnIfExposed(task, address, settings)
  if (settings.watch) holder.watch()

  let closed: Promise<void> | undefined
  const close = (): Promise<void> => {
    closing.abort()
    closed ??= shutDown(app, holder, live)
    return closed
  }
  if (options.signal?.aborted) await close()
  options.signal?.addEventListener('abort', () => void close(), { once: true })
  return { url: urlOf(address), reload: () => holder.reload(), close }
}
