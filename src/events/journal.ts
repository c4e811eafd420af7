import { type FileHandle, open, stat } from 'node:fs/promises'
import { UndertoneError } from '../support/errors.js'
import type { Hold } from './hold.js'
import { lineOf } from './lines.js'

const PIECE_BYTES = 2 ** 16

/** A file of a log that is being added to, by one caller at a time. */
export class Journal {
  readonly #hold: Hold
  readonly #path: string
  readonly #file: FileHandle
  #bytes: number
  #isSound = true

  private constructor(hold: Hold, path: string, file: FileHandle, bytes: number) {
    this.#hold = hold
    this.#path = path
    this.#file = file
    this.#bytes = bytes
  }

  /**
   * Always a new file, even where one of that name exists: a former owner of the log may still have
   * the old one open.
   */
  static async begin(hold: Hold, path: string, entries: Iterable<object> = []): Promise<Journal> {
    await hold.replace(path, linesOf(entries))
    const file = await open(path, 'r+')
    const { size } = await file.stat()
    return new Journal(hold, path, file, size)
  }

  get bytes(): number {
    return this.#bytes
  }

  /** False once it is closed, or a failure has left it unfit for more entries. */
  get isSound(): boolean {
    return this.#isSound
  }

  /**
   * Resolves once the entry is on the disk. If that fails, what it left is taken back.
   * `onReadable` is called as soon as a reader could have seen it.
   */
  async append(entry: object, onReadable?: () => void): Promise<void> {
    const line = await lineOf(entry)
    try {
      await this.#write(line)
      onReadable?.()
      await this.#file.datasync()
    } catch (error) {
      await this.#takeBack()
      throw error
    }
    this.#bytes += line.length
    await this.#checkIsInPlace()
  }

  close(): Promise<void> {
    this.#isSound = false
    return this.#file.close()
  }

  async #write(line: Buffer): Promise<void> {
    let written = 0
    while (written < line.length) {
      const rest = line.subarray(written)
      const { bytesWritten } = await this.#file.write(rest, 0, rest.length, this.#bytes + written)
      written += bytesWritten
    }
  }

  async #takeBack(): Promise<void> {
    try {
      await this.#file.truncate(this.#bytes)
      await this.#file.datasync()
    } catch {
      this.#isSound = false
    }
  }

  /** A write to an open file succeeds even if nobody will ever read that file. */
  async #checkIsInPlace(): Promise<void> {
    try {
      const byName = stat(this.#path).catch(() => undefined)
      const [found, isHeld] = await Promise.all([byName, this.#hold.isHeld()])
      if (found?.size === this.#bytes && isHeld) return
      throw new UndertoneError(`${this.#path} was removed, or taken over by another process.`)
    } catch (error) {
      this.#isSound = false
      throw error
    }
  }
}

/** The lines of some entries, in pieces that are each made when they are about to be written. */
export async function* linesOf(entries: Iterable<object>): AsyncGenerator<Buffer> {
  let piece: Buffer[] = []
  let bytes = 0
  for (const entry of entries) {
    const line = await lineOf(entry)
    piece.push(line)
    bytes += line.length
    if (bytes < PIECE_BYTES) continue
    yield Buffer.concat(piece)
    piece = []
    bytes = 0
  }
  yield Buffer.concat(piece)
}
