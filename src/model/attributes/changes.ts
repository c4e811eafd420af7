import { mix32 } from '../../support/random.js'

/** An item's row, or its id if it has none. */
export type ItemKey = number | string

type Page<Value> = ReadonlyMap<ItemKey, Value>

/** With a million changed items, a page and the list of pages are about equally long. */
const PAGE_COUNT = 1024

/**
 * New values for some items. It never changes: `with` copies only the pages that it writes to, so
 * a change costs microseconds however many came before it, and older versions stay as they were.
 */
export class Changes<Value> {
  readonly #pages: readonly (Page<Value> | undefined)[]

  constructor(pages: readonly (Page<Value> | undefined)[] = []) {
    this.#pages = pages
  }

  get isEmpty(): boolean {
    return this.#pages.length === 0
  }

  get(key: ItemKey): Value | undefined {
    return this.#pages[pageOf(key)]?.get(key)
  }

  with(entries: Iterable<readonly [ItemKey, Value]>): Changes<Value> {
    const pages = this.isEmpty
      ? new Array<Page<Value> | undefined>(PAGE_COUNT)
      : this.#pages.slice()
    const copies = new Map<number, Map<ItemKey, Value>>()
    for (const [key, value] of entries) {
      const at = pageOf(key)
      const copy = copies.get(at) ?? new Map(pages[at])
      copies.set(at, copy.set(key, value))
      pages[at] = copy
    }
    return new Changes(pages)
  }

  *[Symbol.iterator](): IterableIterator<[ItemKey, Value]> {
    for (const page of this.#pages) yield* page ?? []
  }

  /** The keys whose values are not the same in another version. Shared pages are not read. */
  differencesFrom(other: Changes<Value>): ItemKey[] {
    const keys: ItemKey[] = []
    for (let at = 0; at < PAGE_COUNT; at++) {
      const ours = this.#pages[at]
      const theirs = other.#pages[at]
      if (ours === theirs) continue
      ours?.forEach((value, key) => {
        if (theirs?.get(key) !== value) keys.push(key)
      })
      for (const key of theirs?.keys() ?? []) {
        if (!ours?.has(key)) keys.push(key)
      }
    }
    return keys
  }
}

function pageOf(key: ItemKey): number {
  if (typeof key === 'number') return key % PAGE_COUNT
  let hash = 0
  for (let at = 0; at < key.length; at++) hash = mix32(hash + key.charCodeAt(at))
  return hash % PAGE_COUNT
}
