import { join } from 'node:path'
import type { DuckDBConnection, DuckDBDataChunk, DuckDBValue } from '@duckdb/node-api'
import type { TextSpans } from '../compute/text-set.js'
import { messageOf } from '../support/errors.js'
import { type TaskOptions, threadCount } from '../support/task.js'
import { withWorkingFolder } from './temporary-folder.js'
import { TextCopier } from './text-copier.js'

/** A few thousand rows of a result, stored by column. */
export type Chunk = DuckDBDataChunk

type Api = typeof import('@duckdb/node-api')
type Bindings = typeof import('@duckdb/node-bindings')
type Vector = ReturnType<Bindings['data_chunk_get_vector']>

interface TypedArrayType<List> {
  readonly BYTES_PER_ELEMENT: number
  new (buffer: ArrayBuffer): List
}

interface DatabaseParts {
  readonly api: Api
  readonly bindings: Bindings
  readonly connection: DuckDBConnection
  readonly folder: string
  readonly task: TaskOptions
}

/** The labels that begin a message, such as "Invalid Input Error: ". */
const ERROR_LABELS = /^([\w ]+ Error: )+/
/** The full stop or exclamation mark that ends a sentence. */
const FINAL_STOP = /[.!]$/

/** With less, DuckDB and its reader often wait for each other between two groups of rows. */
const READ_AHEAD = '64MB'
const CONNECTION_SETUP = `SET TimeZone = 'UTC'; SET streaming_buffer_size = '${READ_AHEAD}'`

/** The sentence of a DuckDB error that states the cause, without the SQL that it quotes. */
export function causeOf(error: unknown): string {
  const [firstLine] = messageOf(error).split('\n')
  return firstLine.replace(ERROR_LABELS, '').replace(FINAL_STOP, '')
}

/** A private DuckDB, with a temporary folder. Its queries stop when the task's signal fires. */
export class Database {
  readonly api: Api
  readonly connection: DuckDBConnection
  readonly task: TaskOptions
  readonly #bindings: Bindings
  readonly #folder: string
  #textCopier: TextCopier | undefined
  #fileCount = 0

  private constructor(parts: DatabaseParts) {
    this.api = parts.api
    this.connection = parts.connection
    this.task = parts.task
    this.#bindings = parts.bindings
    this.#folder = parts.folder
  }

  /** Opens a database for as long as `work` takes. */
  static async use<Result>(
    task: TaskOptions,
    work: (db: Database) => Promise<Result>,
  ): Promise<Result> {
    task.signal?.throwIfAborted()
    // Loaded here, so that a process that only serves never pays for it.
    const api = await import('@duckdb/node-api')
    const { default: bindings } = await import('@duckdb/node-bindings')
    return withWorkingFolder(async (folder) => {
      const settings = instanceSettings(folder, task)
      const instance = await api.DuckDBInstance.create(':memory:', settings)
      const connection = await instance.connect()
      const interrupt = (): void => connection.interrupt()
      task.signal?.addEventListener('abort', interrupt)
      try {
        await connection.run(CONNECTION_SETUP)
        return await work(new Database({ api, bindings, connection, folder, task }))
      } catch (error) {
        // An interrupted query fails with DuckDB's error, but the caller expects the signal's.
        task.signal?.throwIfAborted()
        throw error
      } finally {
        task.signal?.removeEventListener('abort', interrupt)
        connection.closeSync()
        instance.closeSync()
      }
    })
  }

  /** A fresh path. Whatever is written there is removed with the database. */
  temporaryFile(): string {
    return join(this.#folder, `file-${this.#fileCount++}`)
  }

  /** Runs statements for their effect. */
  async run(sql: string): Promise<void> {
    this.task.signal?.throwIfAborted()
    await this.connection.run(sql)
  }

  /** The whole of a small result. */
  async rows(sql: string): Promise<DuckDBValue[][]> {
    this.task.signal?.throwIfAborted()
    const result = await this.connection.runAndReadAll(sql)
    return result.getRows()
  }

  /** The result of a query that gives one number. */
  async number(sql: string): Promise<number> {
    const [[value]] = await this.rows(sql)
    return Number(value)
  }

  /** A large result, in order. No other query may run until it is read or abandoned. */
  async *chunks(sql: string): AsyncGenerator<Chunk> {
    const result = await this.connection.stream(sql)
    let next = result.fetchChunk()
    try {
      let chunk = await next
      while (chunk?.rowCount) {
        this.task.signal?.throwIfAborted()
        // DuckDB works on the next chunk while the caller works on this one.
        next = result.fetchChunk()
        next.catch(ignoreFailure)
        yield chunk
        // The collector cannot see how large a chunk is, and would let gigabytes of them pile up.
        chunk.reset()
        chunk = await next
      }
    } finally {
      await next.catch(ignoreFailure)
    }
    this.task.signal?.throwIfAborted()
  }

  /** A copy of a numeric column with no nulls. With `width`, it holds arrays of that length. */
  numbers<List>(chunk: Chunk, column: number, Type: TypedArrayType<List>, width?: number): List {
    const byteCount = chunk.rowCount * (width ?? 1) * Type.BYTES_PER_ELEMENT
    const vector = this.#vector(chunk, column, width)
    const copy = this.#bindings.vector_get_data(vector, byteCount).slice()
    return new Type(copy.buffer as ArrayBuffer)
  }

  /** The bytes of a text column with no nulls. The next call overwrites them. */
  texts(chunk: Chunk, column: number): TextSpans {
    this.#textCopier ??= new TextCopier(this.#bindings)
    return this.#textCopier.copy(this.#vector(chunk, column), chunk.rowCount)
  }

  #vector(chunk: Chunk, column: number, width?: number): Vector {
    const vector = this.#bindings.data_chunk_get_vector(chunk.chunk, column)
    return width ? this.#bindings.array_vector_get_child(vector) : vector
  }
}

function instanceSettings(folder: string, task: TaskOptions): Record<string, string> {
  return {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    enable_external_file_cache: 'false',
    temp_directory: join(folder, 'spill'),
    threads: String(threadCount(task)),
  }
}

/** For a fetch whose failure is reported where it is awaited, or no longer matters. */
function ignoreFailure(): void {}
