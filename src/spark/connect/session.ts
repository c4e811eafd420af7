import type { Table } from '@uwdata/flechette'
import type { TaskOptions } from '../../support/task.js'
import { parseAddress } from './address.js'
import type { Channel } from './channel.js'
import { ignore } from './errors.js'
import { shakeHands } from './handshake.js'
import { Operation, RELEASE_TIMEOUT_MS } from './operation.js'
import type { Command, Plan, Reference, Relation, Response } from './protocol.js'
import { sql, unshared } from './relations.js'
import { callConfig, pairsOf, type Settings } from './settings.js'

/** For deleting all of a session's models and cached tables. */
const TIDYING_TIMEOUT_MS = 10_000

/** A relation, or the SQL of one. */
type Query = Relation | string

/** A session on a Spark Connect server. What it creates there is released when it ends. */
export class SparkSession {
  /** Whose signal the next calls obey, and who hears of their progress. */
  task: TaskOptions
  /** What progress is reported as. */
  stage = 'working on Spark'
  readonly #channel: Channel
  readonly #models = new Set<Reference>()
  readonly #cachedViews = new Set<string>()
  #viewCount = 0

  private constructor(channel: Channel, task: TaskOptions) {
    this.#channel = channel
    this.task = task
  }

  /** Opens a session, lends it to `work`, and ends it however that turns out. */
  static async use<Result>(
    remote: string | undefined,
    task: TaskOptions,
    work: (spark: SparkSession) => Promise<Result>,
  ): Promise<Result> {
    const address = parseAddress(remote)
    task.signal?.throwIfAborted()
    const { Channel } = await import('./channel.js')
    const channel = new Channel(address)
    try {
      await shakeHands(channel, task.signal)
      const session = new SparkSession(channel, task)
      return await work(session).finally(() => session.#release())
    } finally {
      channel.close()
    }
  }

  /** Returns the model that the command made, if any. */
  async command(command: Command): Promise<Reference | undefined> {
    let model: Reference | undefined
    for await (const response of this.#run({ command })) {
      model ??= response.ml?.operator?.model
    }
    const mayMakeModel = 'ml' in command && !('delete' in command.ml)
    if (model && mayMakeModel) this.#models.add(model)
    return model
  }

  async deleteModel(model: Reference): Promise<void> {
    this.#models.delete(model)
    await this.command({ ml: { delete: { models: [model] } } })
  }

  /**
   * A result, a piece at a time. The server sends only a few pieces ahead of the loop that takes
   * them, and stops its work if that loop is left or the signal fires.
   */
  async *batches(query: Query): AsyncGenerator<Table> {
    const { tableFromIPC } = await import('@uwdata/flechette')
    const plan = { root: relationOf(query) }
    for await (const { batch } of this.#run(plan)) {
      // A copy, since typed arrays need an alignment that a slice of a message lacks.
      if (batch) yield tableFromIPC(new Uint8Array(batch.data))
    }
  }

  /** A small result, whole. */
  async rows<Row>(query: Query): Promise<Row[]> {
    const rows: Row[] = []
    for await (const table of this.batches(query)) rows.push(...(table.toArray() as Row[]))
    return rows
  }

  /** Returns a name by which SQL can use the query. */
  async view(query: Query): Promise<string> {
    const name = `undertone_${this.#viewCount}`
    this.#viewCount++
    await this.command({ view: { input: relationOf(query), name, replace: true } })
    return name
  }

  /** A view computed once. Unlike a local checkpoint, it is rebuilt if an executor is lost. */
  async cachedView(query: Query): Promise<string> {
    const name = await this.view(unshared(relationOf(query)))
    this.#cachedViews.add(name)
    await this.command(sql(`CACHE TABLE ${name}`))
    return name
  }

  async uncache(view: string): Promise<void> {
    this.#cachedViews.delete(view)
    await this.command(sql(`UNCACHE TABLE ${view}`))
  }

  /** Never replaces what is there. */
  async writeParquet(query: string, path: string): Promise<void> {
    await this.command({
      write: { input: sql(query), format: 'parquet', path, mode: 'ERROR_IF_EXISTS' },
    })
  }

  /** The value of one of the server's settings, if it has one. */
  async setting(key: string): Promise<string | undefined> {
    const [pair] = await callConfig(this.#channel, { get: { keys: [key] } }, this.task)
    return pair?.value
  }

  /** Changes settings, for this session alone. */
  async configure(settings: Settings): Promise<void> {
    await callConfig(this.#channel, { set: { pairs: pairsOf(settings) } }, this.task)
  }

  async *#run(plan: Plan): AsyncGenerator<Response> {
    this.task.onProgress?.({ stage: this.stage, completed: 0 })
    const operation = new Operation(this.#channel, plan, this.task)
    for await (const response of operation.responses()) {
      const { completed, total } = countTasks(response)
      if (total > 0) this.task.onProgress?.({ stage: this.stage, completed, total })
      yield response
    }
  }

  /** Never throws, so that it cannot hide the outcome of the work. */
  async #release(): Promise<void> {
    const briefly = { timeoutMs: RELEASE_TIMEOUT_MS }
    try {
      await this.#channel.call('Interrupt', { kind: 'ALL' }, briefly)
    } catch {
      // The server is out of reach, so the other calls would only time out as well.
      return
    }
    // The caller's own signal may have fired already.
    this.task = { signal: AbortSignal.timeout(TIDYING_TIMEOUT_MS) }
    await this.#tidy().catch(ignore)
    await this.#channel.call('ReleaseSession', {}, briefly).catch(ignore)
  }

  /** Cached tables belong to the whole server, and would outlive the session. */
  async #tidy(): Promise<void> {
    for (const model of this.#models) await this.deleteModel(model)
    const newestFirst = [...this.#cachedViews].reverse()
    for (const view of newestFirst) await this.uncache(view)
  }
}

function relationOf(query: Query): Relation {
  return typeof query === 'string' ? sql(query) : query
}

/** Spark's tasks, over all the stages that a response reports on. */
function countTasks({ progress }: Response): { completed: number; total: number } {
  let completed = 0
  let total = 0
  for (const stage of progress?.stages ?? []) {
    completed += stage.completed ?? 0
    total += stage.tasks ?? 0
  }
  return { completed, total }
}
