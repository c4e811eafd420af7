// The items that pass a filter. A shop asks with the same few filters all day, so they are kept.
import { onceForEach } from '../../compute/once-for-each.js'
import type { IdIndex } from '../../data/id-index.js'
import { once } from '../../support/once.js'
import type { Attribute } from './attribute.js'
import type { Test } from './conditions.js'
import { type Matcher, matcherFor } from './matching.js'
import { type AttributeTable, attributeNamed } from './table.js'

/**
 * Some of a model's items. It stays the same object for as long as it holds the same items, and
 * so does all that a ranking has derived from it.
 */
export interface Selection {
  /** What was asked for. */
  readonly key: string
  /** For each item, 1 if it is selected and 0 if not. */
  readonly flags: Uint8Array
  /** The same as ascending indexes, made on first use. */
  readonly items: () => Int32Array
}

/** A selection, with what it was made from: an attribute, or other selections. */
interface Entry {
  readonly selection: Selection
  readonly attribute?: Attribute
  readonly parts?: readonly Selection[]
}

const MOST_ENTRIES = 1024
const FEWEST_ENTRIES = 64
/** In all of a model's entries together. With what rankings derive, each takes up to 14 bytes. */
const MOST_FLAGS = 32e6
/** Longer filters are lists of values that hardly come twice. */
const LONGEST_KEPT_KEY = 16_384

/** A word whose four bytes are each 1. */
const FOUR_FLAGS = 0x01010101
const HIGH_BYTE = 24

/** The entries of models with these items, the least recently used first. */
const cacheOf = onceForEach((_: IdIndex) => new Map<string, Entry>())

/** The items that pass all the tests. Undefined if there is no test. */
export function selectByTests(
  table: AttributeTable,
  tests: readonly Test[],
): Selection | undefined {
  const parts = tests.map((test) => selectByTest(table, test))
  if (parts.length <= 1) return parts[0]
  const [first, ...others] = parts.sort((a, b) => (a.key < b.key ? -1 : 1))
  return others.reduce((all, part) => selectBoth(table, all, part), first)
}

/** The items that are in both. Undefined stands for all items. */
export function selectBoth(
  table: AttributeTable,
  one: Selection | undefined,
  other: Selection,
): Selection {
  if (!one) return other
  return derive(table, `(${one.key}&${other.key})`, [one, other], (words) => {
    const ours = wordsOf(one.flags)
    const theirs = wordsOf(other.flags)
    for (let at = 0; at < words.length; at++) words[at] = ours[at] & theirs[at]
  })
}

/** The items that are not in a selection. */
export function selectOthers(table: AttributeTable, part: Selection): Selection {
  return derive(table, `!${part.key}`, [part], (words) => {
    const theirs = wordsOf(part.flags)
    for (let at = 0; at < words.length; at++) words[at] = theirs[at] ^ FOUR_FLAGS
  })
}

function selectByTest(table: AttributeTable, test: Test): Selection {
  const attribute = attributeNamed(table, test.attribute)
  const key = JSON.stringify(test)
  const known = cacheOf(table.itemIds).get(key)
  if (known?.attribute === attribute) return keep(table, known)

  const matcher = matcherFor(attribute, test)
  if (known?.attribute?.cells === attribute.cells) {
    const changed = attribute.changes.differencesFrom(known.attribute.changes)
    const items = changed.filter((item) => typeof item === 'number')
    return keep(table, { attribute, selection: retested(known.selection, items, matcher) })
  }
  const flags = createFlags(table.itemIds.size)
  matcher.markAll(flags)
  return keep(table, { attribute, selection: toSelection(key, flags) })
}

/** The selection after a change to some items. Most changes move no item in or out. */
function retested(selection: Selection, items: readonly number[], matcher: Matcher): Selection {
  const { key, flags } = selection
  const hasMoved = (item: number): boolean => Number(matcher.passes(item)) !== flags[item]
  const moved = items.filter((item) => item < flags.length && hasMoved(item))
  if (moved.length === 0) return selection
  const copy = createFlags(flags.length)
  copy.set(flags)
  for (const item of moved) copy[item] ^= 1
  return toSelection(key, copy)
}

function derive(
  table: AttributeTable,
  key: string,
  parts: readonly Selection[],
  fill: (words: Int32Array) => void,
): Selection {
  const known = cacheOf(table.itemIds).get(key)
  if (known?.parts?.every((part, at) => part === parts[at])) return keep(table, known)
  const flags = createFlags(table.itemIds.size)
  fill(wordsOf(flags))
  const isUnchanged = known !== undefined && Buffer.compare(known.selection.flags, flags) === 0
  return keep(table, { parts, selection: isUnchanged ? known.selection : toSelection(key, flags) })
}

function keep({ itemIds }: AttributeTable, entry: Entry): Selection {
  const { selection } = entry
  if (selection.key.length > LONGEST_KEPT_KEY) return selection
  const cache = cacheOf(itemIds)
  cache.delete(selection.key)
  cache.set(selection.key, entry)
  const capacity = Math.max(FEWEST_ENTRIES, Math.min(MOST_ENTRIES, MOST_FLAGS / itemIds.size))
  if (cache.size > capacity) {
    const [oldest] = cache.keys()
    cache.delete(oldest)
  }
  return selection
}

/** Their buffer holds whole words, so that flags can be combined four at a time. */
function createFlags(count: number): Uint8Array {
  const words = new Int32Array(Math.ceil(count / Int32Array.BYTES_PER_ELEMENT))
  return new Uint8Array(words.buffer, 0, count)
}

function wordsOf(flags: Uint8Array): Int32Array {
  return new Int32Array(flags.buffer)
}

function toSelection(key: string, flags: Uint8Array): Selection {
  return { key, flags, items: once(() => flaggedItems(flags)) }
}

function flaggedItems(flags: Uint8Array): Int32Array {
  let size = 0
  // Multiplying sums a word's four bytes into its highest.
  const words = wordsOf(flags)
  for (let at = 0; at < words.length; at++) size += Math.imul(words[at], FOUR_FLAGS) >>> HIGH_BYTE
  // Always written, and kept only if flagged: a branch here could not be predicted.
  const items = new Int32Array(size + 1)
  let count = 0
  for (let item = 0; item < flags.length; item++) {
    items[count] = item
    count += flags[item]
  }
  return items.subarray(0, count)
}
