// One column of one row group. The ids of fields are those of parquet.thrift.
import type { Batch, OutputColumn } from '../output.js'
import type { Shredder } from './cells.js'
import { holdsLists, pathOf, storedType } from './schema.js'
import { binary, type Fields, i32, i64, list, struct, type Thrift } from './thrift.js'
import { bytesOf, type ValueEncoder } from './values.js'

const PAGE_TYPES = { data: 0, dictionary: 2 } as const
const ENCODINGS = { plain: 0, runs: 3, dictionary: 8 } as const
const UNCOMPRESSED = 0

/** A chunk as it stands in the file, and its entry in the footer. */
export interface FinishedChunk {
  readonly parts: readonly Uint8Array[]
  readonly description: Thrift
}

/** The bytes of all parts together. */
export function lengthOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0)
}

function pageHeader(type: number, bodyBytes: number, details: Fields): Uint8Array {
  return struct({ 1: i32(type), 2: i32(bodyBytes), 3: i32(bodyBytes), ...details }).bytes
}

function afterItsLength(parts: readonly Uint8Array[]): Uint8Array {
  return Buffer.concat([bytesOf(Int32Array.of(lengthOf(parts))), ...parts])
}

/** Collects pages. They must wait for the last, since the dictionary stands before them. */
export class ColumnChunk {
  readonly #column: OutputColumn
  readonly #shredder: Shredder
  readonly #encoder: ValueEncoder
  readonly #pages: Uint8Array[] = []
  readonly #encodings = new Set<number>([ENCODINGS.plain, ENCODINGS.runs])
  #pageBytes = 0
  #places = 0
  #missing = 0

  constructor(column: OutputColumn, shredder: Shredder) {
    this.#column = column
    this.#shredder = shredder
    this.#encoder = shredder.newEncoder()
  }

  /** About how large it is so far. */
  get byteLength(): number {
    return this.#pageBytes + (this.#encoder.dictionaryBytes ?? 0)
  }

  addPage(cells: Batch[number]): void {
    const { places, levels, values } = this.#shredder.shred(cells)
    const encoded = values.length > 0 ? this.#encoder.encode(values) : undefined
    const encoding = encoded?.usesDictionary ? ENCODINGS.dictionary : ENCODINGS.plain
    const body = [...levels.map(afterItsLength), ...(encoded?.parts ?? [])]
    const levelEncoding = i32(ENCODINGS.runs)
    const details = struct({ 1: i32(places), 2: i32(encoding), 3: levelEncoding, 4: levelEncoding })
    const header = pageHeader(PAGE_TYPES.data, lengthOf(body), { 5: details })
    const page = Buffer.concat([header, ...body])

    this.#pages.push(page)
    this.#encodings.add(encoding)
    this.#pageBytes += page.length
    this.#places += places
    this.#missing += places - values.length
  }

  /** `offset` is where in the file it will begin. */
  finish(offset: number): FinishedChunk {
    const dictionary = this.#dictionaryPage()
    const parts = [...dictionary, ...this.#pages]
    const byteLength = i64(lengthOf(parts))
    const metadata = struct({
      1: i32(storedType(this.#column)),
      2: list(Array.from(this.#encodings, i32)),
      3: list(pathOf(this.#column).map(binary)),
      4: i32(UNCOMPRESSED),
      5: i64(this.#places),
      6: byteLength,
      7: byteLength,
      9: i64(offset + lengthOf(dictionary)),
      11: dictionary.length > 0 ? i64(offset) : undefined,
      12: holdsLists(this.#column) ? undefined : this.#statistics(),
    })
    return { parts, description: struct({ 2: i64(0), 3: metadata }) }
  }

  #dictionaryPage(): Uint8Array[] {
    const dictionary = this.#encoder.dictionary?.()
    if (!dictionary?.size) return []
    const details = struct({ 1: i32(dictionary.size), 2: i32(ENCODINGS.plain) })
    const header = pageHeader(PAGE_TYPES.dictionary, dictionary.bytes.length, { 7: details })
    return [header, dictionary.bytes]
  }

  #statistics(): Thrift {
    const bounds = this.#encoder.bounds()
    return struct({
      3: i64(this.#missing),
      5: bounds && binary(bounds.most),
      6: bounds && binary(bounds.least),
    })
  }
}
