// The items that pass a filter. A shop asks with the same few filters all day, so they are kept.
import type { IdIndex } from '../../data/id-index.js'
import { once, onceForEach } from '../../support/once.js'
import type { Attribute } from './attribute.js'
import type { Test } from './conditions.js'
import { countFlags, createFlags, flaggedItems, flagsInBoth, oppositeFlags } from './flags.js'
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
  readonly size: number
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
const MOST_BYTES = 256e6
/** Its index, and its place in the routes that rankings derive from a selection. */
const BYTES_PER_SELECTED_ITEM = 16
const BYTES_PER_CHARACTER = 2

/** The entries that were used most recently, as far as they fit. */
class Cache {
  /** The least recently used first. */
  readonly #entries = new Map<string, Entry>()
  #bytes = 0

  get(key: string): Entry | undefined {
    return this.#entries.get(key)
  }

  keep(entry: Entry): Selection {
    this.#drop(entry.selection.key)
    this.#entries.set(entry.selection.key, entry)
    this.#bytes += bytesOf(entry)
    while (this.#entries.size > MOST_ENTRIES || this.#bytes > MOST_BYTES) {
      const [oldest] = this.#entries.keys()
      this.#drop(oldest)
    }
    return entry.selection
  }

  #drop(key: string): void {
    const entry = this.#entries.get(key)
    if (entry) this.#bytes -= bytesOf(entry)
    this.#entries.delete(key)
  }
}

function bytesOf({ selection: { key, flags, size } }: Entry): number {
  return BYTES_PER_CHARACTER * key.length + flags.length + BYTES_PER_SELECTED_ITEM * size
}

/** All models that have these very items share one, whatever changes their attributes have had. */
const cacheOf = onceForEach((_: IdIndex) => new Cache())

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
  const key = `(${one.key}&${other.key})`
  return derive(table, key, [one, other], () => flagsInBoth(one.flags, other.flags))
}

/** The items that are not in a selection. */
export function selectOthers(table: AttributeTable, part: Selection): Selection {
  return derive(table, `!${part.key}`, [part], () => oppositeFlags(part.flags))
}

function selectByTest(table: AttributeTable, test: Test): Selection {
  const attribute = attributeNamed(table, test.attribute)
  const key = JSON.stringify(test)
  const cache = cacheOf(table.itemIds)
  const known = cache.get(key)
  if (known?.attribute === attribute) return cache.keep(known)

  const matcher = matcherFor(attribute, test)
  if (known?.attribute?.cells === attribute.cells) {
    const changed = attribute.changes.differencesFrom(known.attribute.changes)
    const items = changed.filter((item) => typeof item === 'number')
    return cache.keep({ attribute, selection: retested(known.selection, items, matcher) })
  }
  const flags = matcher.flagsOfAll(table.itemIds.size)
  return cache.keep({ attribute, selection: toSelection(key, flags) })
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
  combine: () => Uint8Array,
): Selection {
  const cache = cacheOf(table.itemIds)
  const known = cache.get(key)
  if (known?.parts?.every((part, at) => part === parts[at])) return cache.keep(known)
  const flags = combine()
  const isUnchanged = known !== undefined && Buffer.compare(known.selection.flags, flags) === 0
  return cache.keep({ parts, selection: isUnchanged ? known.selection : toSelection(key, flags) })
}

function toSelection(key: string, flags: Uint8Array): Selection {
  const size = countFlags(flags)
  return { key, flags, size, items: once(() => flaggedItems(flags, size)) }
}
