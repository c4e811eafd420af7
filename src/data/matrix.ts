import { groupOffsets } from '../matrix/reshape.js'
import type { SparseMatrix, SparsePattern } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'
import { runWithPauses, type Steps, slices } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import { quoted } from '../support/text.js'
import type { InteractionColumns, Interactions } from './interactions.js'
import { eachUser } from './steps.js'

/** What becomes of repeated (user, item) rows: counts add up; a rating replaces an earlier one. */
export type RepeatRule = 'sum' | 'latest'

/** The users × items matrix, with one entry for each distinct pair. */
export function toMatrix(
  data: Interactions,
  rule: RepeatRule,
  task: TaskOptions = {},
): Promise<SparseMatrix> {
  return runWithPauses(matrixSteps(data, rule), task)
}

/** The distinct (user, item) pairs. */
export function distinctPairs(data: Interactions): Steps<SparsePattern> {
  return matrixSteps(data, 'latest')
}

function* matrixSteps(data: Interactions, rule: RepeatRule): Steps<SparseMatrix> {
  const sorted = yield* sortRows(data.columns, rule)
  return yield* mergeRepeats(data.columns, sorted, rule)
}

/** Each row becomes a 64-bit key with its item as the high half, which a native sort can order. */
function* sortRows(columns: InteractionColumns, rule: RepeatRule): Steps<SparseMatrix> {
  const { userIds, itemIds, users, items } = columns
  const offsets = yield* groupOffsets(users, userIds.size)
  const keys = new BigUint64Array(users.length)
  const halves = new Int32Array(keys.buffer)
  const valueBits = rule === 'sum' && columns.values ? bitsOf(columns.values) : undefined
  const next = offsets.slice()
  yield* slices(users.length, (start, end) => {
    for (let row = start; row < end; row++) {
      const low = 2 * next[users[row]]++
      halves[low] = valueBits ? valueBits[row] : row
      halves[low + 1] = items[row]
    }
  })

  const indexes = new Int32Array(keys.length)
  const values = new Float32Array(keys.length)
  const bits = bitsOf(values)
  yield* eachUser(offsets, (user) => {
    const end = offsets[user + 1]
    keys.subarray(offsets[user], end).sort()
    for (let at = offsets[user]; at < end; at++) {
      bits[at] = halves[2 * at]
      indexes[at] = halves[2 * at + 1]
    }
  })
  return { rows: userIds.size, columns: itemIds.size, offsets, indexes, values }
}

/**
 * Makes one entry of each run of the same item, in place. `sorted` has an entry for each row, by
 * user and then by item. Its value is the row's own if there are values to sum. If not, its bits
 * are the row's position, and those of a run ascend.
 */
export function* mergeRepeats(
  columns: InteractionColumns,
  sorted: SparseMatrix,
  rule: RepeatRule,
): Steps<SparseMatrix> {
  const { userIds, itemIds } = columns
  const { offsets: starts, indexes, values } = sorted
  const bits = bitsOf(values)
  const offsets = new Uint32Array(starts.length)

  function valueOfRun(first: number, end: number): number {
    if (rule === 'latest') return latestValue(columns, bits, first, end)
    if (!columns.values) return end - first
    // Adding 0 turns −0 into 0, as any sum does.
    return end - first === 1 ? values[first] + 0 : sumOf(values, bits, first, end)
  }

  yield* eachUser(starts, (user) => {
    let entry = offsets[user]
    let at = starts[user]
    const stop = starts[user + 1]
    while (at < stop) {
      const first = at++
      const item = indexes[first]
      while (at < stop && indexes[at] === item) at++
      values[entry] = valueOfRun(first, at)
      indexes[entry] = item
      if (!Number.isFinite(values[entry])) throw overflow(userIds.at(user), itemIds.at(item))
      entry++
    }
    offsets[user + 1] = entry
  })

  const count = offsets[userIds.size]
  return {
    ...sorted,
    offsets,
    indexes: indexes.subarray(0, count),
    values: values.subarray(0, count),
  }
}

function bitsOf({ buffer, byteOffset, length }: Float32Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, length)
}

/** The rounding must not depend on the order of the rows, so values are sorted by their bits. */
function sumOf(values: Float32Array, bits: Uint32Array, first: number, end: number): number {
  let isSorted = true
  for (let at = first + 1; at < end; at++) isSorted &&= bits[at - 1] <= bits[at]
  if (!isSorted) bits.subarray(first, end).sort()
  let sum = 0
  for (let at = first; at < end; at++) sum += values[at]
  return sum
}

/** Of the rows at `first..end`, in file order: the latest value by time, else the last. */
function latestValue(
  { values, times }: InteractionColumns,
  rows: Uint32Array,
  first: number,
  end: number,
): number {
  if (!values) return 1
  let latest = rows[first]
  for (let at = first + 1; at < end; at++) {
    if (!times || times[rows[at]] >= times[latest]) latest = rows[at]
  }
  return values[latest]
}

function overflow(user: string, item: string): UndertoneError {
  return new UndertoneError(
    `The values of user ${quoted(user)} and item ${quoted(item)} add up to more than ` +
      'a 32-bit float holds. Scale them down.',
  )
}
