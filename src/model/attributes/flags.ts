// A flag for each item: 1 or 0. Their buffer holds whole words, to be read four at a time.

const FLAGS_PER_WORD = Int32Array.BYTES_PER_ELEMENT
/** A word whose flags are all 1. */
const ALL_SET = 0x01010101
const HIGHEST_BYTE_SHIFT = 24

/** Flags that are all 0. Only those made here can be given to the functions below. */
export function createFlags(count: number): Uint8Array {
  return new Uint8Array(new Int32Array(Math.ceil(count / FLAGS_PER_WORD)).buffer, 0, count)
}

/** The flags that are set in both. */
export function flagsInBoth(one: Uint8Array, other: Uint8Array): Uint8Array {
  const flags = createFlags(one.length)
  const words = wordsOf(flags)
  const ours = wordsOf(one)
  const theirs = wordsOf(other)
  for (let at = 0; at < words.length; at++) words[at] = ours[at] & theirs[at]
  return flags
}

/** The flags that are not set. */
export function oppositeFlags(given: Uint8Array): Uint8Array {
  const flags = createFlags(given.length)
  const words = wordsOf(flags)
  const theirs = wordsOf(given)
  for (let at = 0; at < words.length; at++) words[at] = theirs[at] ^ ALL_SET
  // What fills the last word is no item.
  new Uint8Array(flags.buffer).fill(0, flags.length)
  return flags
}

/** How many are set. */
export function countFlags(flags: Uint8Array): number {
  const words = wordsOf(flags)
  let count = 0
  // The product has the sum of a word's bytes as its highest byte.
  for (let at = 0; at < words.length; at++) {
    count += Math.imul(words[at], ALL_SET) >>> HIGHEST_BYTE_SHIFT
  }
  return count
}

/** The indexes of the `count` flags that are set, ascending. */
export function flaggedItems(flags: Uint8Array, count: number): Int32Array {
  const words = wordsOf(flags)
  const bytes = new Uint8Array(flags.buffer)
  const items = new Int32Array(count + 1)
  let found = 0
  for (let at = 0; at < words.length; at++) {
    if (words[at] === 0) continue
    // Always written, and kept only if flagged: a branch here could not be predicted.
    for (let item = at * FLAGS_PER_WORD; item < (at + 1) * FLAGS_PER_WORD; item++) {
      items[found] = item
      found += bytes[item]
    }
  }
  return items.subarray(0, count)
}

function wordsOf(flags: Uint8Array): Int32Array {
  return new Int32Array(flags.buffer)
}
