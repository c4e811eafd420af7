// Writes Parquet. Texts stay indexes, which become the codes of a dictionary, so a row costs a few
// nanoseconds and a few bytes. That leaves little to compress, and nothing is compressed.
import { open } from 'node:fs/promises'
import { setImmediate } from 'node:timers/promises'
import { version } from '../../support/package.js'
import type { TaskOptions } from '../../support/task.js'
import { type Batch, type OutputColumn, type OutputTable, rowCount, vectorWidth } from './output.js'
import { shredderOf } from './parquet/cells.js'
import { ColumnChunk, lengthOf } from './parquet/chunk.js'
import { schemaOf } from './parquet/schema.js'
import { binary, i32, i64, list, struct, type Thrift } from './parquet/thrift.js'
import { bytesOf } from './parquet/values.js'

const MAGIC = Buffer.from('PAR1')
const FORMAT_VERSION = 1
/** Says that a column's bounds are in the natural order of its type. */
const NATURAL_ORDER = struct({ 1: struct() })

/** A page has at most this many values, unless one vector is longer. */
const PAGE_VALUES = 1 << 15
/** A row group is built in memory, and ends when it has reached either of these. */
const GROUP_ROWS = 1 << 21
const GROUP_BYTES = 1 << 26

/** Writes a table as Parquet, one row group at a time. */
export async function writeParquet(
  path: string,
  table: OutputTable,
  task: TaskOptions,
): Promise<void> {
  task.signal?.throwIfAborted()
  const content = new ParquetFile(table.columns)
  const file = await open(path, 'w')
  // Unlike `writev`, this reports a disk that fills up part of the way through.
  const append = (parts: Uint8Array[]): Promise<void> => file.appendFile(Buffer.concat(parts))
  try {
    await append([MAGIC])
    for await (const page of pagesOf(table)) {
      task.signal?.throwIfAborted()
      content.addPage(page)
      if (content.isGroupFull) await append(content.endGroup())
    }
    await append([...content.endGroup(), ...content.footer()])
  } finally {
    await file.close()
  }
}

/** The table's batches, cut to the size of pages. The event loop turns after each. */
async function* pagesOf({ columns, batches }: OutputTable): AsyncGenerator<Batch> {
  const widths = columns.map((column) => vectorWidth(column) ?? 1)
  const pageRows = Math.ceil(PAGE_VALUES / Math.max(...widths))
  for await (const batch of batches) {
    const rows = rowCount(columns, batch)
    for (let start = 0; start < rows; start += pageRows) {
      const end = Math.min(rows, start + pageRows)
      yield batch.map((cells, at) => cells.subarray(start * widths[at], end * widths[at]))
      await setImmediate()
    }
  }
}

/** The row group that is being built, and what the footer will say of those before it. */
class ParquetFile {
  readonly #columns: readonly OutputColumn[]
  readonly #newChunks: () => ColumnChunk[]
  readonly #groups: Thrift[] = []
  #chunks: ColumnChunk[]
  #groupRows = 0
  #allRows = 0
  #offset = MAGIC.length

  constructor(columns: readonly OutputColumn[]) {
    const shredders = columns.map(shredderOf)
    this.#columns = columns
    this.#newChunks = () => columns.map((column, at) => new ColumnChunk(column, shredders[at]))
    this.#chunks = this.#newChunks()
  }

  get isGroupFull(): boolean {
    const bytes = this.#chunks.reduce((sum, chunk) => sum + chunk.byteLength, 0)
    return this.#groupRows >= GROUP_ROWS || bytes >= GROUP_BYTES
  }

  addPage(page: Batch): void {
    for (const [at, chunk] of this.#chunks.entries()) chunk.addPage(page[at])
    this.#groupRows += rowCount(this.#columns, page)
  }

  /** The bytes of the group, if it has any rows. */
  endGroup(): Uint8Array[] {
    if (this.#groupRows === 0) return []
    const start = this.#offset
    const chunks = this.#chunks.map((chunk) => {
      const finished = chunk.finish(this.#offset)
      this.#offset += lengthOf(finished.parts)
      return finished
    })
    const descriptions = list(chunks.map(({ description }) => description))
    this.#groups.push(
      struct({ 1: descriptions, 2: i64(this.#offset - start), 3: i64(this.#groupRows) }),
    )
    this.#allRows += this.#groupRows
    this.#groupRows = 0
    this.#chunks = this.#newChunks()
    return chunks.flatMap(({ parts }) => parts)
  }

  footer(): Uint8Array[] {
    const { bytes } = struct({
      1: i32(FORMAT_VERSION),
      2: list(schemaOf(this.#columns)),
      3: i64(this.#allRows),
      4: list(this.#groups),
      6: binary(`undertone version ${version()}`),
      7: list(this.#columns.map(() => NATURAL_ORDER)),
    })
    return [bytes, bytesOf(Int32Array.of(bytes.length)), MAGIC]
  }
}
