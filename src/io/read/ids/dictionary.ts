import type { Kernels } from '../../../compute/kernels.js'
import { IdIndex } from '../../../data/id-index.js'
import type { IdRole } from '../../../data/name-words.js'
import { gather, rowSlices } from '../../../data/steps.js'
import { type TextList, TextListBuilder } from '../../../data/text-list.js'
import { compareTexts, sortedOrder } from '../../../data/text-order.js'
import { UndertoneError } from '../../../support/errors.js'
import { runWithPauses, type Steps } from '../../../support/pauses.js'
import type { TaskOptions } from '../../../support/task.js'
import { quoted } from '../../../support/text.js'
import type { FormatSettings } from '../options.js'
import type { Table } from '../tables/table.js'
import { checkIdCount, IdCells } from './id-cells.js'
import { warnOfOddIds } from './odd-ids.js'

/** The rows of one table, from `firstSlot` to the next table's. */
interface TableRows {
  readonly cells: IdCells
  readonly firstSlot: number
}

/**
 * The ids of one role, in all the tables that are read as one. It takes a single pass: rows first
 * get the numbers of their cells, and once all ids are known and sorted, the indexes of those.
 *
 * A cell's *place* counts through the bare cells, and then through the padded ones.
 */
export class Dictionary {
  readonly #role: IdRole
  readonly #refusesMerging: boolean
  readonly #format: FormatSettings
  readonly #bare: IdCells
  readonly #padded: IdCells
  readonly #tables: TableRows[] = []

  constructor(kernels: Kernels, role: IdRole, format: FormatSettings) {
    const { idSpaces, wholeIds } = format
    this.#role = role
    this.#format = format
    this.#refusesMerging = idSpaces === undefined
    this.#bare = new IdCells(kernels, role, { idSpaces, wholeIds, isPadded: false })
    this.#padded = new IdCells(kernels, role, { idSpaces, wholeIds, isPadded: true })
  }

  /** What numbers the cells of the next table, whose rows start at `firstSlot`. */
  startTable({ isPadded }: Pick<Table, 'isPadded'>, firstSlot: number): IdCells {
    const cells = isPadded ? this.#padded : this.#bare
    this.#tables.push({ cells, firstSlot })
    return cells
  }

  /** The ids. It turns the numbers in `rows` into their indexes. `label` is for messages. */
  async finish(rows: Int32Array, label: string, task: TaskOptions): Promise<IdIndex> {
    const { ids, indexes } = await runWithPauses(this.#index(label), task)
    checkIdCount(ids.size, this.#role)
    await warnOfOddIds(ids, this.#role, this.#format, task)
    for (const [at, { cells, firstSlot }] of this.#tables.entries()) {
      const own = rows.subarray(firstSlot, this.#tables[at + 1]?.firstSlot)
      const firstPlace = cells === this.#padded ? this.#bare.size : 0
      await runWithPauses(gather(indexes.subarray(firstPlace), own, own), task)
    }
    return ids
  }

  /** Gives back the memory, whether or not it has finished. */
  close(): void {
    this.#bare.close()
    this.#padded.close()
  }

  /** The distinct ids, and the index of the id at each place. */
  *#index(label: string): Steps<{ ids: IdIndex; indexes: Int32Array }> {
    const texts = yield* this.#idsByPlace()
    const order = yield* sortedOrder(texts)
    const distinct = new TextListBuilder(texts.bytes.length)
    const indexes = new Int32Array(order.length)
    yield* rowSlices(order.length, (start, end) => {
      for (let at = start; at < end; at++) {
        const place = order[at]
        const isBlank = texts.offsets[place] === texts.offsets[place + 1]
        if (isBlank) continue
        const isRepeat = at > 0 && compareTexts(texts, order[at - 1], place) === 0
        if (!isRepeat) distinct.copy(texts, place)
        else if (this.#refusesMerging) this.#checkSpellings(order[at - 1], place, label)
        indexes[place] = distinct.size - 1
      }
    })
    return { ids: new IdIndex(...distinct.finish()), indexes }
  }

  *#idsByPlace(): Steps<TextList> {
    const used = [this.#bare, this.#padded].filter(({ size }) => size > 0)
    const unchanged = used.length === 1 && used[0].unchanged()
    if (unchanged) return unchanged
    const ids = new TextListBuilder()
    for (const cells of used) yield* cells.addIdsTo(ids)
    return ids.view()
  }

  /** Trimming must not make one id of two unless the caller has said so. */
  #checkSpellings(place: number, otherPlace: number, label: string): void {
    const spellings = [this.#spellingAt(place), this.#spellingAt(otherPlace)]
    if (spellings[0] === spellings[1]) return
    const [one, other] = spellings.sort().map((spelling) => quoted(spelling))
    throw new UndertoneError(
      `${label}: the ${this.#role} ids ${one} and ${other} differ only in the spaces around them. ` +
        'Pass --id-spaces trim if they are one id, or --id-spaces keep if they are two.',
    )
  }

  #spellingAt(place: number): string {
    const bare = this.#bare
    return place < bare.size ? bare.spellingOf(place) : this.#padded.spellingOf(place - bare.size)
  }
}
