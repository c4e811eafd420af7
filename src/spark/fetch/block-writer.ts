import { appendFile } from 'node:fs/promises'
import type { Database } from '../../io/duckdb.js'
import { countLineFeeds } from '../../io/read/tables/text/file.js'
import { explainTemporaryError } from '../../io/temporary-folder.js'
import { UndertoneError } from '../../support/errors.js'
import type { Lines } from '../engine/read/lines.js'
import type { Block } from './blocks.js'

/** Appends lines, in the order of their arrival, to a temporary file for each block. */
export class BlockWriter {
  /** How much has been written. */
  rows = 0
  bytes = 0
  /** Whether a cell has held one. */
  hasLineBreaks = false
  readonly #blocks: readonly Block[]
  readonly #pathOfBlock: ReadonlyMap<Block, string>
  #blockAt = 0
  #rowsInBlock = 0

  constructor(db: Database, blocks: readonly Block[]) {
    this.#blocks = blocks
    this.#pathOfBlock = new Map(blocks.map((block) => [block, db.temporaryFile()]))
  }

  pathOf(block: Block): string {
    return this.#pathOfBlock.get(block) as string
  }

  async write(lines: Lines): Promise<void> {
    let start = 0
    while (start < lines.count) {
      const block = this.#blocks.at(this.#blockAt)
      if (!block) throw changedError()
      const count = Math.min(lines.count - start, block.rows - this.#rowsInBlock)
      await this.#append(block, lines.bytesOf(start, start + count), count)
      start += count
      this.#rowsInBlock += count
      if (this.#rowsInBlock < block.rows) continue
      this.#blockAt++
      this.#rowsInBlock = 0
    }
  }

  /** Fails unless every row that was counted has come. */
  checkComplete(): void {
    if (this.#blockAt < this.#blocks.length) throw changedError()
  }

  async #append(block: Block, bytes: Buffer, rows: number): Promise<void> {
    this.rows += rows
    this.bytes += bytes.length
    this.hasLineBreaks ||= bytes.includes('\r') || countLineFeeds(bytes) > rows
    try {
      await appendFile(this.pathOf(block), bytes)
    } catch (error) {
      throw explainTemporaryError(error)
    }
  }
}

function changedError(): UndertoneError {
  return new UndertoneError(
    'The cluster sent other rows than it had counted: the data changed meanwhile, ' +
      'or --where does not always keep the same rows.',
  )
}
