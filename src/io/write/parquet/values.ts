// The values of one column in one row group, as the bodies of pages.
import { IdIndex } from '../../../data/id-index.js'
import type { TextList } from '../../../data/text-list.js'
import { compareTexts } from '../../../data/text-order.js'
import { bitsFor, packBits, runsOrBits } from './packing.js'

/** Values of which none is missing. Texts are indexes. */
export type Values = Int32Array | Float32Array | Float64Array | BigInt64Array

/** Some values, either written out or as codes of the dictionary. */
export interface EncodedValues {
  readonly usesDictionary: boolean
  readonly parts: readonly Uint8Array[]
}

/** What the codes of a group stand for. */
export interface Dictionary {
  readonly size: number
  readonly bytes: Uint8Array
}

/** The least and the greatest value, by which a reader can skip the group. */
export interface Bounds {
  readonly least: Uint8Array
  readonly most: Uint8Array
}

/** Encodes a group's values, a page at a time. */
export interface ValueEncoder<Given extends Values = Values> {
  /** There is at least one value. The result may share their memory. */
  encode(values: Given): EncodedValues
  /** How large the dictionary has grown, where that can be large. */
  readonly dictionaryBytes?: number
  dictionary?(): Dictionary
  bounds(): Bounds | undefined
}

/** A view of the memory of an array. */
export function bytesOf(values: Values): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength)
}

/** Codes of a dictionary that has `size` entries so far. */
export function encodeCodes(codes: Int32Array, size: number): EncodedValues {
  const bits = bitsFor(size - 1)
  return { usesDictionary: true, parts: [Uint8Array.of(bits), ...runsOrBits(codes, bits)] }
}

/** Booleans, given as 0 and 1. */
export class BooleanEncoder implements ValueEncoder<Int32Array> {
  encode(values: Int32Array): EncodedValues {
    return { usesDictionary: false, parts: [packBits(values, bitsFor(1))] }
  }

  bounds(): undefined {}
}

/** Each text of a dictionary follows its length. */
const LENGTH_BYTES = 4
const WORD_BYTES = Int32Array.BYTES_PER_ELEMENT
/** Bounds stand in the footer, which longer ones would swell. */
const LONGEST_BOUND = 256

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength)
}

/** Indexes of texts. Each text is copied once for a group, however many rows hold it. */
export class TextEncoder implements ValueEncoder<Int32Array> {
  dictionaryBytes = 0
  readonly #texts: TextList
  /** For each text, 1 more than its code, or 0 if it has none. */
  readonly #codes: Int32Array
  /** For each code, its text. */
  readonly #used: number[] = []

  constructor(texts: TextList) {
    this.#texts = texts
    this.#codes = new Int32Array(texts.size)
  }

  encode(indexes: Int32Array): EncodedValues {
    const known = this.#codes
    const codes = new Int32Array(indexes.length)
    for (let at = 0; at < indexes.length; at++) {
      // With no branch in this loop, its fetches from all over the table overlap.
      codes[at] = known[indexes[at]] - 1
    }
    for (let at = 0; at < indexes.length; at++) {
      if (codes[at] < 0) codes[at] = (known[indexes[at]] || this.#add(indexes[at])) - 1
    }
    return encodeCodes(codes, this.#used.length)
  }

  dictionary(): Dictionary {
    const { offsets } = this.#texts
    const bytes = Buffer.allocUnsafe(this.dictionaryBytes)
    const source = viewOf(this.#texts.bytes)
    const target = viewOf(bytes)
    let end = 0
    for (const index of this.#used) {
      let at = offsets[index]
      const last = offsets[index + 1]
      end = bytes.writeUInt32LE(last - at, end)
      // A call to `copy` costs more than a short id's bytes do.
      for (; at + WORD_BYTES <= last; at += WORD_BYTES, end += WORD_BYTES) {
        target.setInt32(end, source.getInt32(at))
      }
      while (at < last) bytes[end++] = source.getUint8(at++)
    }
    return { size: this.#used.length, bytes }
  }

  bounds(): Bounds | undefined {
    if (this.#used.length === 0) return undefined
    const least = this.#textOf(this.#used.reduce((a, b) => (this.#isBefore(b, a) ? b : a)))
    const most = this.#textOf(this.#used.reduce((a, b) => (this.#isBefore(a, b) ? b : a)))
    return Math.max(least.length, most.length) > LONGEST_BOUND ? undefined : { least, most }
  }

  #add(index: number): number {
    const { offsets } = this.#texts
    this.dictionaryBytes += LENGTH_BYTES + offsets[index + 1] - offsets[index]
    this.#codes[index] = this.#used.push(index)
    return this.#codes[index]
  }

  #textOf(index: number): Uint8Array {
    const { bytes, offsets } = this.#texts
    return bytes.subarray(offsets[index], offsets[index + 1])
  }

  #isBefore(one: number, other: number): boolean {
    // Ids are in order already.
    if (this.#texts instanceof IdIndex) return one < other
    return compareTexts(this.#texts, one, other) < 0
  }
}
