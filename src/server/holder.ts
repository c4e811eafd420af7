import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { eraseFromModel } from '../erasure/from-model.js'
import { loadModel, type Recommender } from '../model/recommender.js'
import { MODEL_FOLDER } from '../model/store/model.js'
import { messageOf, UndertoneError } from '../support/errors.js'
import { inform, type TaskOptions, warn } from '../support/task.js'

const WATCH_EVERY_MS = 1000
/** A folder being copied in is not whole at once, so a load is tried again, ever more rarely. */
const RETRY_GROWTH = 2
const LONGEST_RETRY_MS = 60_000
const NO_MANIFEST = ''

/** The last load, if it failed. */
interface Failure {
  readonly manifest: string
  readonly waitMs: number
  readonly retryAt: number
}

/** Makes a model ready for service, or throws if it is unfit. */
type Prepare = (model: Recommender) => Promise<void>

/**
 * The text of a manifest tells models apart, as it holds the checksums of their arrays. It is read
 * at one go, because Windows lets nobody replace a file that is open.
 */
function readManifest(folder: string): string {
  try {
    return readFileSync(join(folder, MODEL_FOLDER.manifest), 'utf8')
  } catch {
    return NO_MANIFEST
  }
}

/** The model in service. A request keeps the one that it began with, so a swap disturbs none. */
export class ModelHolder {
  current: Recommender
  loadedAt = new Date()
  readonly reloads = { succeeded: 0, failed: 0 }
  readonly #task: TaskOptions
  readonly #prepare: Prepare
  readonly #folder: string | undefined
  #manifest: string
  #failure: Failure | undefined
  /** Resolves once every load that was asked for has ended, well or badly. */
  #loadsEnded: Promise<unknown> = Promise.resolve()
  /** A load that has not begun yet, which further callers can share. */
  #nextLoad: Promise<void> | undefined
  #timer: NodeJS.Timeout | undefined

  private constructor(
    model: Recommender,
    prepare: Prepare,
    task: TaskOptions,
    origin?: { folder: string; manifest: string },
  ) {
    this.current = model
    this.#prepare = prepare
    this.#task = task
    this.#folder = origin?.folder
    this.#manifest = origin?.manifest ?? NO_MANIFEST
  }

  /** Holds a model, or loads one from a folder. */
  static async open(
    source: string | Recommender,
    prepare: Prepare,
    task: TaskOptions,
  ): Promise<ModelHolder> {
    const isFolder = typeof source === 'string'
    const origin = isFolder ? { folder: source, manifest: readManifest(source) } : undefined
    const model = isFolder ? await loadModel(source, task) : source
    await prepare(model)
    return new ModelHolder(model, prepare, task, origin)
  }

  /** Resolves once these users, whose events have left the log, are in no model or folder. */
  async forget(users: ReadonlySet<string>, log: string): Promise<void> {
    const folder = this.#folder
    if (folder === undefined) return this.#takeUp(await this.current.forget(users, this.#task))
    // On one thread, and to its end even if the server is closing.
    await eraseFromModel(folder, users, [log], { threads: 1 })
    await this.#loadsEnded
    if (readManifest(folder) !== this.#manifest) await this.reload()
  }

  /** Rejects, and keeps the current model, if the folder has no sound one. Loads take turns. */
  reload(): Promise<void> {
    this.#nextLoad ??= this.#loadsEnded.then(() => {
      this.#nextLoad = undefined
      return this.#load()
    })
    this.#loadsEnded = this.#nextLoad.catch(() => {})
    return this.#nextLoad
  }

  /** Polls, because file events miss a swapped symbolic link and do not cross network mounts. */
  watch(): void {
    const folder = this.#folder
    if (folder === undefined || this.#task.signal?.aborted) return
    const poll = async (): Promise<void> => {
      await this.#reloadIfChanged(folder)
      this.watch()
    }
    this.#timer = setTimeout(poll, WATCH_EVERY_MS).unref()
  }

  /** Stops watching, and waits for a load that is under way. */
  async stop(): Promise<void> {
    clearTimeout(this.#timer)
    await this.#loadsEnded
  }

  async #reloadIfChanged(folder: string): Promise<void> {
    await this.#loadsEnded
    const manifest = readManifest(folder)
    if (manifest === NO_MANIFEST || manifest === this.#manifest) return
    const failure = this.#failureOf(manifest)
    if (failure && Date.now() < failure.retryAt) return
    // The load reports its own failure.
    await this.reload().catch(() => {})
  }

  async #load(): Promise<void> {
    const folder = this.#folder
    if (folder === undefined) {
      throw new UndertoneError(
        'This server was given a model, not a folder, so there is nothing to load again.',
      )
    }
    const manifest = readManifest(folder)
    try {
      await this.#takeUp(await loadModel(folder, this.#task))
    } catch (error) {
      throw this.#noteFailure(manifest, error)
    }
    this.#manifest = manifest
    this.#failure = undefined
    this.loadedAt = new Date()
    this.reloads.succeeded++
    inform(this.#task, `Loaded the new model from ${folder}.`)
  }

  async #takeUp(model: Recommender): Promise<void> {
    await this.#prepare(model)
    this.current = model
  }

  #failureOf(manifest: string): Failure | undefined {
    return this.#failure?.manifest === manifest ? this.#failure : undefined
  }

  /** Puts off the next try, warns once for each broken model, and returns the error to throw. */
  #noteFailure(manifest: string, cause: unknown): UndertoneError {
    const earlier = this.#failureOf(manifest)
    const lastWaitMs = earlier?.waitMs ?? WATCH_EVERY_MS
    const waitMs = Math.min(LONGEST_RETRY_MS, RETRY_GROWTH * lastWaitMs)
    this.#failure = { manifest, waitMs, retryAt: Date.now() + waitMs }
    this.reloads.failed++

    const outcome = 'The new model was not loaded, and the old one goes on serving.'
    const message = `${outcome} ${messageOf(cause)}`
    if (!earlier && !this.#task.signal?.aborted) warn(this.#task, message)
    return new UndertoneError(message, { cause })
  }
}
