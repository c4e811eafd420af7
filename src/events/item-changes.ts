import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { UndertoneError } from '../support/errors.js'
import { unlessMissing } from '../support/files.js'
import type { TaskOptions } from '../support/task.js'
import { formatCount } from '../support/text.js'
import type { Hold } from './hold.js'
import { Journal } from './journal.js'
import { damagedLine, parseLines, warnOfTail } from './lines.js'

/** A new value for one attribute of one item. Null clears it. */
export interface ItemChange {
  readonly item: string
  readonly attribute: string
  readonly value: string | number | boolean | readonly string[] | null
  /** When it was made, in milliseconds since 1970. */
  readonly time: number
}

const FILE_NAME = 'item-changes.jsonl'
const MOST_CHANGES = 2_000_000
/** The file is written anew once it holds this many more outdated changes than current ones. */
const SPARE_CHANGES = 10_000
const CHANGES_PER_LINE = 1000

function keyOf({ item, attribute }: ItemChange): string {
  return `${item.length} ${item}${attribute}`
}

/** The latest change of each attribute of each item. Its writes take one call at a time. */
export class ItemChanges {
  readonly #latest = new Map<string, ItemChange>()
  /** Begun at the first write, so that a server starts on a full disk too. */
  #journal: Journal | undefined
  #changesInFile = 0

  private constructor(changes: Iterable<ItemChange>) {
    this.#note(changes)
  }

  static async read(folder: string, task: TaskOptions): Promise<ItemChanges> {
    const path = join(folder, FILE_NAME)
    const bytes = (await unlessMissing(readFile(path))) ?? Buffer.alloc(0)
    const { entries, damaged, tail } = await parseLines<ItemChange[]>(bytes)
    if (damaged.length > 0) throw damagedLine(path, damaged[0])
    if (tail !== undefined) warnOfTail(task, path, tail)
    return new ItemChanges(entries.flat())
  }

  get size(): number {
    return this.#latest.size
  }

  all(): ItemChange[] {
    return [...this.#latest.values()]
  }

  /** False if a failure has left it unknown what the file holds. */
  get isSound(): boolean {
    return this.#journal?.isSound ?? true
  }

  /** Throws if these would take it past its limit. */
  checkRoomFor(changes: readonly ItemChange[]): void {
    const added = changes.filter((change) => !this.#latest.has(keyOf(change)))
    if (added.length === 0 || this.size + added.length <= MOST_CHANGES) return
    throw new UndertoneError(
      `At most ${formatCount(MOST_CHANGES)} attributes of items can be changed. ` +
        'Train with a newer --items file, and withdraw the changes that it holds.',
    )
  }

  /** Resolves once the changes are on the disk. */
  async add(hold: Hold, changes: readonly ItemChange[]): Promise<void> {
    const isMostlyOutdated = this.#changesInFile > 2 * this.size + SPARE_CHANGES
    const journal = this.#journal && !isMostlyOutdated ? this.#journal : await this.#rewrite(hold)
    await journal.append(changes)
    this.#changesInFile += changes.length
    this.#note(changes)
  }

  /** Takes some changes out of the file, and returns what remains. */
  async without(hold: Hold, isWithdrawn: (change: ItemChange) => boolean): Promise<ItemChanges> {
    const remaining = new ItemChanges(this.all().filter((change) => !isWithdrawn(change)))
    if (remaining.size === this.size) return this
    await this.close()
    await remaining.#rewrite(hold)
    return remaining
  }

  async close(): Promise<void> {
    const journal = this.#journal
    this.#journal = undefined
    await journal?.close()
  }

  #note(changes: Iterable<ItemChange>): void {
    for (const change of changes) this.#latest.set(keyOf(change), change)
  }

  async #rewrite(hold: Hold): Promise<Journal> {
    await this.close()
    this.#journal = await Journal.begin(hold, join(hold.folder, FILE_NAME), inLines(this.all()))
    this.#changesInFile = this.size
    return this.#journal
  }
}

function* inLines(changes: readonly ItemChange[]): Generator<ItemChange[]> {
  for (let start = 0; start < changes.length; start += CHANGES_PER_LINE) {
    yield changes.slice(start, start + CHANGES_PER_LINE)
  }
}
