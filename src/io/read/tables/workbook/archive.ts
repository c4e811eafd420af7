import yauzl, { type Entry, type ZipFile } from 'yauzl'
import { checkLimit } from '../../../../data/limits.js'
import { messageOf, UndertoneError } from '../../../../support/errors.js'
import { gunzip } from '../compression/unpack.js'

/** The start of a gzip file with no name and no date. */
const GZIP_HEADER = Buffer.from('1f8b08000000000000ff', 'hex')

/** The zip archive that a workbook is. Its parts are unpacked as they are read. */
export class Archive {
  readonly label: string
  readonly #zip: ZipFile
  readonly #entryOfName = new Map<string, Entry>()

  private constructor(zip: ZipFile, label: string) {
    this.#zip = zip
    this.label = label
  }

  /** Opens an archive for as long as `work` takes. */
  static async use<Result>(
    path: string,
    label: string,
    work: (archive: Archive) => Promise<Result>,
  ): Promise<Result> {
    const refuse = (error: unknown): never => {
      throw notAWorkbook(label, messageOf(error))
    }
    const zip = await yauzl.openPromise(path, { autoClose: false }).catch(refuse)
    try {
      const archive = new Archive(zip, label)
      await archive.#listEntries().catch(refuse)
      return await work(archive)
    } finally {
      zip.close()
    }
  }

  has(name: string): boolean {
    return this.#entryOfName.has(name.toLowerCase())
  }

  /** The unpacked size that the archive declares for a part. */
  sizeOf(name: string): number {
    return this.#entryOfName.get(name.toLowerCase())?.uncompressedSize ?? 0
  }

  /** A part's bytes. One that would unpack to more than `byteLimit` is refused unread. */
  async *bytesOf(name: string, byteLimit: number): AsyncGenerator<Buffer> {
    const entry = this.#entryOfName.get(name.toLowerCase())
    if (!entry) throw notAWorkbook(this.label, `it has no ${name}`)
    const what = `unpacked bytes in ${name} of the workbook ${this.label}`
    checkLimit(entry.uncompressedSize, byteLimit, what, 'Save it as CSV.')
    let size = 0
    try {
      const stored = await this.#zip.openReadStreamPromise(entry, { decodeFileData: false })
      for await (const chunk of entry.isCompressed() ? gunzip(asGzip(stored, entry)) : stored) {
        size += chunk.length
        if (size > entry.uncompressedSize) throw new Error('it is larger than the archive says')
        yield chunk
      }
    } catch (error) {
      throw notAWorkbook(this.label, `${name}: ${messageOf(error)}`)
    }
  }

  async #listEntries(): Promise<void> {
    for await (const entry of this.#zip.eachEntry()) {
      this.#entryOfName.set(entry.fileName.toLowerCase(), entry)
    }
  }
}

/** yauzl checks no checksum. Zip and gzip have the same one, so zlib can, in this wrapping. */
async function* asGzip(deflated: AsyncIterable<Buffer>, entry: Entry): AsyncGenerator<Buffer> {
  const wordBytes = Uint32Array.BYTES_PER_ELEMENT
  const trailer = Buffer.alloc(2 * wordBytes)
  trailer.writeUInt32LE(entry.crc32)
  trailer.writeUInt32LE(entry.uncompressedSize, wordBytes)
  yield GZIP_HEADER
  yield* deflated
  yield trailer
}

/** The error for an archive that is damaged, or holds something else. */
export function notAWorkbook(label: string, problem: string): UndertoneError {
  return new UndertoneError(
    `${label} is a zip archive, but not a readable xlsx workbook (${problem}). ` +
      'Unpack it, or save it as CSV.',
  )
}
