// Columns of numbers. Ranks and ratings have few distinct values, and so get a dictionary.
import {
  type Bounds,
  bytesOf,
  type Dictionary,
  type EncodedValues,
  encodeCodes,
  type ValueEncoder,
  type Values,
} from './values.js'

/** With more distinct numbers than this, the rest of a group is written out. */
const MOST_ENTRIES = 1 << 12
/** The hash table is at most a quarter full. */
const SLOT_BITS = 14
const SLOT_MASK = (1 << SLOT_BITS) - 1
const WORD_BITS = 32
/** 2³² over the golden ratio, which spreads numbers well. */
const HASH_FACTOR = 0x9e3779b1

/** Gives codes to numbers of 32 bits, by their bits. */
class WordDictionary {
  size = 0
  readonly words = new Int32Array(MOST_ENTRIES)
  /** In each slot, 1 more than a code, or 0. */
  readonly #slots = new Int32Array(SLOT_MASK + 1)

  /** Undefined, with nothing added, if the words do not all fit. It is then of no more use. */
  codesOf(given: Int32Array): Int32Array | undefined {
    const { words, size: sizeBefore } = this
    const slots = this.#slots
    const codes = new Int32Array(given.length)
    for (let at = 0; at < given.length; at++) {
      const word = given[at]
      let slot = Math.imul(word, HASH_FACTOR) >>> (WORD_BITS - SLOT_BITS)
      while (slots[slot] !== 0 && words[slots[slot] - 1] !== word) slot = (slot + 1) & SLOT_MASK
      if (slots[slot] === 0) {
        if (this.size === MOST_ENTRIES) {
          this.size = sizeBefore
          return undefined
        }
        words[this.size++] = word
        slots[slot] = this.size
      }
      codes[at] = slots[slot] - 1
    }
    return codes
  }
}

type Narrow = Int32Array | Float32Array
type Wide = Float64Array | BigInt64Array

/** The least and the greatest of the numbers so far, in the type of the arrays that held them. */
class Range {
  #ends: Values | undefined

  widen(values: Values): void {
    this.#ends ??= pairOf(values)
    let least = this.#ends[0]
    let most = this.#ends[1]
    for (let at = 0; at < values.length; at++) {
      if (values[at] < least) least = values[at]
      if (values[at] > most) most = values[at]
    }
    // Some readers tell −0 from 0, so a bound of either must cover both.
    Object.assign(this.#ends, [least === 0 ? -0 : least, most === 0 ? 0 : most])
  }

  bounds(): Bounds | undefined {
    if (!this.#ends) return undefined
    return { least: bytesOf(this.#ends.subarray(0, 1)), most: bytesOf(this.#ends.subarray(1)) }
  }
}

/** An array of the same type, which holds the first value twice. */
function pairOf(values: Values): Values {
  const Type = values.constructor as new (entries: unknown[]) => Values
  return new Type([values[0], values[0]])
}

/** Numbers as they are in memory. */
function writtenOut(values: Values): EncodedValues {
  return { usesDictionary: false, parts: [bytesOf(values)] }
}

/** Numbers of 64 bits. */
export class WideEncoder implements ValueEncoder<Wide> {
  readonly #range = new Range()

  encode(values: Wide): EncodedValues {
    this.#range.widen(values)
    return writtenOut(values)
  }

  bounds(): Bounds | undefined {
    return this.#range.bounds()
  }
}

/** Numbers of 32 bits. */
export class NarrowEncoder implements ValueEncoder<Narrow> {
  readonly #range = new Range()
  readonly #dictionary = new WordDictionary()
  #hasTooMany = false

  encode(values: Narrow): EncodedValues {
    const knownBefore = this.#dictionary.size
    const words = new Int32Array(values.buffer, values.byteOffset, values.length)
    const codes = this.#hasTooMany ? undefined : this.#dictionary.codesOf(words)
    this.#hasTooMany = !codes
    const hasNewValues = !codes || this.#dictionary.size > knownBefore
    if (hasNewValues) this.#range.widen(values)
    return codes ? encodeCodes(codes, this.#dictionary.size) : writtenOut(values)
  }

  dictionary(): Dictionary {
    const { size, words } = this.#dictionary
    return { size, bytes: bytesOf(words.subarray(0, size)) }
  }

  bounds(): Bounds | undefined {
    return this.#range.bounds()
  }
}
