// Small whole numbers in few bits: Parquet's hybrid of runs and bit-packing.
import { varint } from './thrift.js'

const WORD_BITS = 32
const BYTE_BITS = 8
/** Packed numbers come in groups of this many. */
const GROUP = 8
/** Runs are smaller than packed numbers where they are this long on average. */
const SHORTEST_MEAN_RUN = 32

/** The bits that hold any number from 0 to `most`. At least 1. */
export function bitsFor(most: number): number {
  return WORD_BITS - Math.clz32(Math.max(1, most))
}

/** `length` times the same number. */
export function oneRun(value: number, length: number, bits: number): Uint8Array {
  const bytes = varint(2 * length)
  for (let shift = 0; shift < bits; shift += BYTE_BITS) bytes.push(value >>> shift)
  return Uint8Array.from(bytes)
}

/** Numbers of `bits` each, low bits first, filled up with zeros to a whole group. */
export function packBits(values: Int32Array, bits: number): Uint8Array {
  const byteCount = Math.ceil(values.length / GROUP) * bits
  const words = new Int32Array(Math.floor(byteCount / Int32Array.BYTES_PER_ELEMENT) + 1)
  let filled = 0
  let word = 0
  let used = 0
  for (let at = 0; at < values.length; at++) {
    const value = values[at]
    word |= value << used
    used += bits
    if (used < WORD_BITS) continue
    words[filled++] = word
    used -= WORD_BITS
    word = value >>> (bits - used)
  }
  words[filled] = word
  return new Uint8Array(words.buffer, 0, byteCount)
}

/** The numbers as runs if those are long, and otherwise packed. */
export function runsOrBits(values: Int32Array, bits: number): Uint8Array[] {
  const ends = endsOfRuns(values, values.length / SHORTEST_MEAN_RUN)
  if (ends) return ends.map((end, run) => oneRun(values[end - 1], end - (ends[run - 1] ?? 0), bits))
  const groups = Math.ceil(values.length / GROUP)
  return [Uint8Array.from(varint(2 * groups + 1)), packBits(values, bits)]
}

/** Where each run of equal numbers ends, or undefined if there are more than `most` runs. */
function endsOfRuns(values: Int32Array, most: number): number[] | undefined {
  const ends: number[] = []
  for (let end = 1; end <= values.length; end++) {
    if (end < values.length && values[end] === values[end - 1]) continue
    if (ends.push(end) > most) return undefined
  }
  return ends
}
