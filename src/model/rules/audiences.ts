// Compares items by the users who have them, on a sample where those are many.
import type { Kernels } from '../../compute/kernels.js'
import { endUpTo } from '../../matrix/indexes.js'
import { ROW_SLICE, type SparsePattern } from '../../matrix/sparse.js'
import { type Steps, slices } from '../../support/pauses.js'
import { Random } from '../../support/random.js'

/** Of a larger audience, a sample of this many users is compared. */
const MOST_SAMPLED_USERS = 256
const SAMPLE_SEED = 0
const NO_ITEM = -1

/** Each item's first users in one random order of all users, as ascending places in that order. */
export class Audiences {
  readonly #sizes: Uint32Array
  readonly #offsets: Uint32Array
  readonly #places: Int32Array
  /** 1 at the places of one item's sample. Callers compare one item with many in a row. */
  readonly #marks: Uint8Array
  #markedItem = NO_ITEM

  private constructor(kernels: Kernels, userCount: number, sizes: Uint32Array) {
    const offsets = new Uint32Array(sizes.length + 1)
    for (let item = 0; item < sizes.length; item++) {
      offsets[item + 1] = offsets[item] + Math.min(MOST_SAMPLED_USERS, sizes[item])
    }
    this.#sizes = sizes
    this.#offsets = offsets
    // It is filled at random places, which is far quicker on the kernels' huge pages.
    this.#places = new Int32Array(kernels.allocate(offsets[sizes.length]).buffer)
    this.#marks = new Uint8Array(userCount)
  }

  /** `sizes` says how many users each item has. */
  static *sample(kernels: Kernels, history: SparsePattern, sizes: Uint32Array): Steps<Audiences> {
    const audiences = new Audiences(kernels, history.rows, sizes)
    // Most entries find their item's sample full, and so touch only this, which stays in the cache.
    const vacancies = new Uint16Array(sizes.length)
    for (let item = 0; item < sizes.length; item++) {
      vacancies[item] = Math.min(MOST_SAMPLED_USERS, sizes[item])
    }
    const order = new Random(SAMPLE_SEED).permutation(history.rows)
    const addUsers = (start: number, end: number): void => {
      for (let place = start; place < end; place++) {
        audiences.#add(history, order[place], place, vacancies)
      }
    }
    yield* slices(history.rows, addUsers, ROW_SLICE)
    return audiences
  }

  /** |A ∩ B| / √(|A|·|B|), among the users up to the last place that both samples cover. */
  cosine(one: number, other: number): number {
    const offsets = this.#offsets
    const places = this.#places
    const marks = this.#marksOf(one)
    const last = Math.min(this.#lastCovered(one), this.#lastCovered(other))
    const ourSize = this.#endUpTo(last, one) - offsets[one]
    const theirEnd = this.#endUpTo(last, other)
    const sizes = ourSize * (theirEnd - offsets[other])
    let shared = 0
    for (let at = offsets[other]; at < theirEnd; at++) shared += marks[places[at]]
    return sizes > 0 ? shared / Math.sqrt(sizes) : 0
  }

  /** Adds a user's place to the sample of each of their items that still has room. */
  #add(history: SparsePattern, user: number, place: number, vacancies: Uint16Array): void {
    const offsets = this.#offsets
    const places = this.#places
    const { indexes } = history
    const end = history.offsets[user + 1]
    for (let at = history.offsets[user]; at < end; at++) {
      const item = indexes[at]
      if (vacancies[item] > 0) places[offsets[item + 1] - vacancies[item]--] = place
    }
  }

  #marksOf(item: number): Uint8Array {
    if (item !== this.#markedItem) {
      if (this.#markedItem !== NO_ITEM) this.#mark(this.#markedItem, { as: 0 })
      this.#mark(item, { as: 1 })
      this.#markedItem = item
    }
    return this.#marks
  }

  #mark(item: number, { as: value }: { as: number }): void {
    const end = this.#offsets[item + 1]
    for (let at = this.#offsets[item]; at < end; at++) this.#marks[this.#places[at]] = value
  }

  /** The last place up to which the item's sample has all of its users. */
  #lastCovered(item: number): number {
    const isWhole = this.#sizes[item] <= MOST_SAMPLED_USERS
    return isWhole ? this.#marks.length : this.#places[this.#offsets[item + 1] - 1]
  }

  /** Where the item's places up to `last` end. */
  #endUpTo(last: number, item: number): number {
    return endUpTo(this.#places, last, this.#offsets[item], this.#offsets[item + 1])
  }
}
