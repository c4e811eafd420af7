import { UndertoneError } from '../support/errors.js'
import { LIMITS } from './limits.js'

/** Many strings as two arrays. String i is the UTF-8 in `bytes[offsets[i]..offsets[i + 1]]`. */
export class TextList {
  readonly bytes: Buffer
  readonly offsets: Uint32Array

  constructor(bytes: Uint8Array, offsets: Uint32Array) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    this.offsets = offsets
  }

  /** Packs the texts, in their order. */
  static of(texts: Iterable<string>): TextList {
    const builder = new TextListBuilder()
    for (const text of texts) builder.add(text)
    return new TextList(...builder.finish())
  }

  get size(): number {
    return this.offsets.length - 1
  }

  /** Decodes one string, anew on each call. */
  at(index: number): string {
    return this.bytes.toString('utf8', this.offsets[index], this.offsets[index + 1])
  }

  *[Symbol.iterator](): IterableIterator<string> {
    for (let index = 0; index < this.size; index++) yield this.at(index)
  }
}

const INITIAL_BYTES = 1024
const INITIAL_OFFSETS = 16

/** Collects the two arrays of a `TextList`, where their size is not known beforehand. */
export class TextListBuilder {
  #bytes: Buffer
  #offsets = new Uint32Array(INITIAL_OFFSETS)
  #size = 0

  constructor(expectedBytes = INITIAL_BYTES) {
    this.#bytes = Buffer.alloc(expectedBytes)
  }

  get size(): number {
    return this.#size
  }

  add(text: string, encoding: BufferEncoding = 'utf8'): void {
    const length = Buffer.byteLength(text, encoding)
    const target = this.#extend(length)
    this.#bytes.write(text, target, length, encoding)
  }

  /** Adds a string of another list without decoding it. */
  copy({ bytes, offsets }: TextList, index: number): void {
    const start = offsets[index]
    const length = offsets[index + 1] - start
    const target = this.#extend(length)
    const own = this.#bytes
    for (let at = 0; at < length; at++) own[target + at] = bytes[start + at]
  }

  /** The strings so far, without a copy. */
  view(): TextList {
    const offsets = this.#offsets.subarray(0, this.#size + 1)
    return new TextList(this.#bytes.subarray(0, offsets[this.#size]), offsets)
  }

  /** The arguments for the constructor of `TextList` or `IdIndex`. */
  finish(): [bytes: Uint8Array, offsets: Uint32Array] {
    const { bytes, offsets } = this.view()
    const isFull = bytes.length === this.#bytes.length
    return [isFull ? bytes : new Uint8Array(bytes), offsets.slice()]
  }

  /** Makes room for one more string, and returns where it starts. */
  #extend(length: number): number {
    const start = this.#offsets[this.#size]
    if (start + length > this.#bytes.length) this.#growBytes(start + length)
    if (this.#size + 1 === this.#offsets.length) this.#growOffsets()
    this.#offsets[++this.#size] = start + length
    return start
  }

  #growBytes(needed: number): void {
    if (needed > LIMITS.allIdBytes) {
      throw new UndertoneError('The distinct ids add up to more than the limit of 4 GB of text.')
    }
    const larger = Buffer.alloc(Math.min(LIMITS.allIdBytes, 2 * needed))
    larger.set(this.#bytes)
    this.#bytes = larger
  }

  #growOffsets(): void {
    const longer = new Uint32Array(2 * this.#offsets.length)
    longer.set(this.#offsets)
    this.#offsets = longer
  }
}
