// Long loops over rows, cut into steps that each take a few milliseconds.

import { type Steps, slices } from '../support/pauses.js'
import { mix32 } from '../support/random.js'

/** Few enough for work that searches, sorts or allocates for each row. */
const ROWS_PER_STEP = 2 ** 15

type RangeWork = (start: number, end: number) => void
type Column = Int32Array | Float32Array | Float64Array | Uint8Array
type Places = Uint8Array | Int32Array | Uint32Array
type Sortable = Uint32Array | Float32Array | Float64Array

/** Calls `work` on consecutive ranges of `count` rows. */
export function rowSlices(count: number, work: RangeWork): Steps<void> {
  return slices(count, work, ROWS_PER_STEP)
}

/** Calls `visit` for each user. Steps are measured in rows, since a few users may have them all. */
export function* eachUser(offsets: Uint32Array, visit: (user: number) => void): Steps<void> {
  let user = 0
  while (user + 1 < offsets.length) {
    user = visitSome(offsets, user, visit)
    yield
  }
}

/** Visits one step's worth of users, and returns the next. */
function visitSome(offsets: Uint32Array, first: number, visit: (user: number) => void): number {
  const limit = offsets[first] + ROWS_PER_STEP
  let user = first
  while (user + 1 < offsets.length && offsets[user] < limit) visit(user++)
  return user
}

/** Fills `to` from its start with the entries of `from` at `places`. */
export function* gather<Own extends Column>(from: Own, places: Places, to: Own): Steps<Own> {
  yield* rowSlices(places.length, (start, end) => gatherRange(from, places, to, start, end))
  return to
}

function gatherRange(from: Column, places: Places, to: Column, start: number, end: number): void {
  for (let at = start; at < end; at++) to[at] = from[places[at]]
}

/** A copy of some finite numbers, ascending. Quicksort, down to ranges for the native sort. */
export function* sortedCopy<Numbers extends Sortable>(numbers: Numbers): Steps<Numbers> {
  const sorted = numbers.slice() as Numbers
  const pending: Sortable[] = [sorted]
  while (true) {
    const range = pending.pop()
    if (!range) return sorted
    if (range.length <= ROWS_PER_STEP) {
      range.sort()
    } else {
      const middle = partition(range)
      pending.push(range.subarray(0, middle), range.subarray(middle))
    }
    yield
  }
}

/** Moves the smaller numbers before the returned place. Neither side is left empty. */
function partition(range: Sortable): number {
  // A scattered place makes a good pivot in sorted input too. The last could leave a side empty.
  const pivot = range[mix32(range.length) % (range.length - 1)]
  let low = 0
  let high = range.length - 1
  while (true) {
    while (range[low] < pivot) low++
    while (range[high] > pivot) high--
    if (low >= high) return high + 1
    const held = range[low]
    range[low++] = range[high]
    range[high--] = held
  }
}
