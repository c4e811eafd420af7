// Sorts texts by their bytes: a radix sort from the first byte on, down to short ranges.
import { allIndexes } from '../matrix/indexes.js'
import { type Steps, slices } from '../support/pauses.js'
import type { TextList } from './text-list.js'

/** Texts that agree in their first `depth` bytes, and stand at `start..end` of the order. */
interface Group {
  readonly start: number
  readonly end: number
  readonly depth: number
}

/** A digit is a byte plus 1, or this for a text that has ended. */
const ENDED = 0
const DIGITS = 257
const MOST_FOR_INSERTION = 24

/** The indexes of a list's texts, in the order of their bytes. Equal texts are all there. */
export function* sortedOrder(list: TextList): Steps<Int32Array> {
  const sorter = new Sorter(list)
  const pending: Group[] = [{ start: 0, end: list.size, depth: 0 }]
  for (let group = pending.pop(); group; group = pending.pop()) {
    if (group.end - group.start <= MOST_FOR_INSERTION) sorter.sortByInsertion(group)
    else pending.push(...(yield* sorter.split(group)))
  }
  return sorter.order
}

/** Negative if text `a` comes first, 0 if they are equal. They agree in the first `depth` bytes. */
export function compareTexts(list: TextList, a: number, b: number, depth = 0): number {
  const { bytes, offsets } = list
  const aLength = offsets[a + 1] - offsets[a]
  const bLength = offsets[b + 1] - offsets[b]
  const shared = Math.min(aLength, bLength)
  for (let at = depth; at < shared; at++) {
    const difference = bytes[offsets[a] + at] - bytes[offsets[b] + at]
    if (difference !== 0) return difference
  }
  return aLength - bLength
}

class Sorter {
  readonly order: Int32Array
  readonly #list: TextList
  readonly #moved: Int32Array
  readonly #digits: Uint16Array
  /** For each digit: its count, and then where its next text goes. */
  readonly #places = new Uint32Array(DIGITS)

  constructor(list: TextList) {
    this.order = allIndexes(list.size)
    this.#list = list
    this.#moved = new Int32Array(list.size)
    this.#digits = new Uint16Array(list.size)
  }

  /** Orders a group by its next byte, and returns the parts that are not yet sorted. */
  *split({ start, end, depth }: Group): Steps<Group[]> {
    const places = this.#places.fill(0)
    yield* slices(end - start, (from, to) => this.#countDigits(start + from, start + to, depth))
    const parts: Group[] = []
    let next = start
    for (let digit = 0; digit < DIGITS; digit++) {
      const count = places[digit]
      places[digit] = next
      if (count > 1 && digit !== ENDED) {
        parts.push({ start: next, end: next + count, depth: depth + 1 })
      }
      if (count === end - start) return parts
      next += count
    }
    yield* slices(end - start, (from, to) => this.#move(start + from, start + to))
    this.order.set(this.#moved.subarray(start, end), start)
    return parts
  }

  sortByInsertion({ start, end, depth }: Group): void {
    const { order } = this
    for (let next = start + 1; next < end; next++) {
      const text = order[next]
      let at = next
      for (; at > start && compareTexts(this.#list, order[at - 1], text, depth) > 0; at--) {
        order[at] = order[at - 1]
      }
      order[at] = text
    }
  }

  #countDigits(start: number, end: number, depth: number): void {
    const { bytes, offsets } = this.#list
    for (let at = start; at < end; at++) {
      const text = this.order[at]
      const byteAt = offsets[text] + depth
      const digit = byteAt < offsets[text + 1] ? bytes[byteAt] + 1 : ENDED
      this.#digits[at] = digit
      this.#places[digit]++
    }
  }

  #move(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      this.#moved[this.#places[this.#digits[at]]++] = this.order[at]
    }
  }
}
