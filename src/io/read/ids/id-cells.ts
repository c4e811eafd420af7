import type { Kernels } from '../../../compute/kernels.js'
import { TextSet, type TextSpans } from '../../../compute/text-set.js'
import { checkLimit, LIMITS } from '../../../data/limits.js'
import type { IdRole } from '../../../data/name-words.js'
import { rowSlices } from '../../../data/steps.js'
import { TextList, type TextListBuilder } from '../../../data/text-list.js'
import type { Steps } from '../../../support/pauses.js'
import { type IdRule, idOf, isPlainId } from './cleaning.js'

const NO_ID = -1

/** What to tell whoever has ids past a limit. */
export const TOO_MANY_IDS_ADVICE = 'Check the column, or use --engine spark.'

/** Refuses more distinct ids than the limit. */
export function checkIdCount(count: number, role: IdRole): void {
  checkLimit(count, LIMITS.ids, `or more distinct ${role}s`, TOO_MANY_IDS_ADVICE)
}

/** The distinct cells of a role in all tables that follow one rule, numbered as they come. */
export class IdCells {
  readonly #role: IdRole
  readonly #rule: IdRule
  readonly #set: TextSet
  readonly #blanks = new Set<number>()
  /** Cells that cleaning changes. All others are distinct ids. */
  #changedCount = 0

  constructor(kernels: Kernels, role: IdRole, rule: IdRule) {
    this.#set = new TextSet(kernels)
    this.#role = role
    this.#rule = rule
  }

  get size(): number {
    return this.#set.size
  }

  /** The number of each cell; negative where it is blank, or `isLeftOut` is not 0. */
  numbersOf(cells: TextSpans, isLeftOut: Uint8Array): Int32Array {
    const known = this.size
    const numbers = this.#set.numbersOf(cells, isLeftOut)
    if (this.size > known) this.#examineFrom(known)
    if (this.#blanks.size === 0) return numbers
    return numbers.map((number) => (this.#blanks.has(number) ? NO_ID : number))
  }

  /** The id in the cell with this number. */
  idOf(number: number): string {
    return idOf(this.#cells().at(number), this.#rule)
  }

  /** The same with the spaces around it. */
  spellingOf(number: number): string {
    return idOf(this.#cells().at(number), { ...this.#rule, idSpaces: 'keep' })
  }

  /** The cells, if each is its own id. */
  unchanged(): TextList | undefined {
    return this.#changedCount === 0 ? this.#cells() : undefined
  }

  /** Adds the id of each cell to a list, and an empty text for a blank one. */
  addIdsTo(ids: TextListBuilder): Steps<void> {
    const cells = this.#cells()
    return rowSlices(cells.size, (start, end) => {
      for (let number = start; number < end; number++) {
        if (this.#isPlain(cells, number)) ids.copy(cells, number)
        else ids.add(idOf(cells.at(number), this.#rule))
      }
    })
  }

  /** Gives back the memory. */
  close(): void {
    this.#set.close()
  }

  #cells(): TextList {
    return new TextList(this.#set.bytes, this.#set.offsets)
  }

  #examineFrom(first: number): void {
    const cells = this.#cells()
    for (let number = first; number < cells.size; number++) {
      if (this.#isPlain(cells, number)) continue
      const cell = cells.at(number)
      const id = idOf(cell, this.#rule)
      if (id === '') this.#blanks.add(number)
      if (id !== cell) this.#changedCount++
    }
    const unchangedCount = cells.size - this.#changedCount
    checkIdCount(unchangedCount - this.#blanks.size, this.#role)
  }

  #isPlain({ bytes, offsets }: TextList, number: number): boolean {
    return isPlainId(bytes, offsets[number], offsets[number + 1], this.#rule)
  }
}
