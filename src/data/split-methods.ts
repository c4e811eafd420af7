// Each method returns one part for each distinct (user, item) pair, or else for each row.
import { findEntry, rowLength, rowSpan, type SparsePattern } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import type { Steps } from '../support/pauses.js'
import type { Random } from '../support/random.js'
import { lastTimeBefore } from './clock.js'
import type { Interactions } from './interactions.js'
import { distinctPairs } from './matrix.js'
import { eachUser, rowSlices, sortedCopy } from './steps.js'

/** The part that is learnt from. It is 0, so a new array of parts holds nothing out. */
const TRAIN = 0
/** The part that settings are chosen on. */
const VALIDATION = 1
/** The part for the final measurement. */
export const TEST = 2

/** How much to hold out, each from 0 to 1. */
export interface Shares {
  readonly validation: number
  readonly test: number
}

/** What is held out unless the caller says. */
export const USUAL_SHARES: Shares = { validation: 0.1, test: 0.2 }

/** Rows to learn from, rows to choose settings on, and rows for the one final measurement. */
export interface Split {
  readonly train: Interactions
  readonly validation: Interactions
  readonly test: Interactions
}

/** The rows of each part, given the part of each row. */
export function* splitInto(data: Interactions, parts: Uint8Array): Steps<Split> {
  const rowsIn = (part: number): Steps<Interactions> =>
    data.selectSteps((row) => parts[row] === part)
  return {
    train: yield* rowsIn(TRAIN),
    validation: yield* rowsIn(VALIDATION),
    test: yield* rowsIn(TEST),
  }
}

/**
 * Gives each row the part that `choose` gave its pair. Pairs come in the order of their ids, so
 * the order of the rows plays no role.
 */
export function* partsOfRows(
  data: Interactions,
  choose: (pairs: SparsePattern) => Steps<Uint8Array>,
): Steps<Uint8Array> {
  const { users, items } = data.columns
  const pairs = yield* distinctPairs(data)
  const pairParts = yield* choose(pairs)
  const parts = new Uint8Array(data.size)
  yield* rowSlices(data.size, (start, end) => {
    for (let row = start; row < end; row++) {
      parts[row] = pairParts[findEntry(pairs, users[row], items[row])]
    }
  })
  return parts
}

/** Holds out random pairs, whoever they belong to. */
export function dealPairs(pairs: SparsePattern, shares: Shares, random: Random): Steps<Uint8Array> {
  return dealShares(pairs.indexes.length, shares, random)
}

/** Holds out a share of each user's pairs. One pair always stays to train on. */
export function* dealPerUser(
  pairs: SparsePattern,
  shares: Shares,
  random: Random,
): Steps<Uint8Array> {
  const parts = new Uint8Array(pairs.indexes.length)
  yield* eachUser(pairs.offsets, (user) => {
    const own = rowSpan(pairs, user, parts)
    // Rounding at random keeps the overall shares right where users have few rows.
    const jitter = random.uniform()
    const round = (count: number): number => Math.min(own.length - 1, Math.floor(count + jitter))
    deal(own, shares, round, random)
  })
  return parts
}

/** Picks a share of the users for each held-out part, which gets half of their pairs. */
export function* dealUsers(
  pairs: SparsePattern,
  shares: Shares,
  random: Random,
): Steps<Uint8Array> {
  const userParts = yield* dealShares(pairs.rows, shares, random)
  const parts = new Uint8Array(pairs.indexes.length)
  yield* eachUser(pairs.offsets, (user) => {
    const own = rowSpan(pairs, user, parts)
    const half = Math.floor(own.length / 2)
    own.fill(userParts[user], 0, half)
    random.shuffle(own)
  })
  return parts
}

function* dealShares(count: number, shares: Shares, random: Random): Steps<Uint8Array> {
  const parts = new Uint8Array(count)
  deal(parts, shares, Math.round, random)
  yield
  return parts
}

/** Marks the shares of `parts` as held out, at random places. */
function deal(
  parts: Uint8Array,
  { validation, test }: Shares,
  round: (count: number) => number,
  random: Random,
): void {
  const tested = round(parts.length * test)
  const heldOut = round(parts.length * (validation + test))
  parts.fill(TEST, 0, tested)
  parts.fill(VALIDATION, tested, heldOut)
  random.shuffle(parts)
}

/** Whether one row is later than another. */
type RowOrder = (row: number, other: number) => boolean

/**
 * Holds out each user's latest pair for testing, and the one before for validation. A share of 0
 * leaves its part empty. One pair always stays to train on.
 */
export function* leaveLastOut(
  data: Interactions,
  pairs: SparsePattern,
  shares: Shares,
): Steps<Uint8Array> {
  const isAfter = rowOrderOf(data)
  const lastRows = yield* lastRowOfEachPair(data, pairs, isAfter)
  const parts = new Uint8Array(pairs.indexes.length)
  const latestInTraining = (user: number): number => {
    let latest = -1
    for (let pair = pairs.offsets[user]; pair < pairs.offsets[user + 1]; pair++) {
      if (parts[pair] !== TRAIN) continue
      if (latest < 0 || isAfter(lastRows[pair], lastRows[latest])) latest = pair
    }
    return latest
  }

  const heldOut: number[] = []
  if (shares.test > 0) heldOut.push(TEST)
  if (shares.validation > 0) heldOut.push(VALIDATION)
  yield* eachUser(pairs.offsets, (user) => {
    const spare = rowLength(pairs, user) - 1
    for (const part of heldOut.slice(0, spare)) parts[latestInTraining(user)] = part
  })
  return parts
}

/** By time where there is one, else by position in the file. */
function rowOrderOf(data: Interactions): RowOrder {
  const { times } = data.columns
  return (row, other) => {
    if (times && times[row] !== times[other]) return times[row] > times[other]
    return row > other
  }
}

function* lastRowOfEachPair(
  data: Interactions,
  pairs: SparsePattern,
  isAfter: RowOrder,
): Steps<Int32Array> {
  const { users, items } = data.columns
  const lastRows = new Int32Array(pairs.indexes.length).fill(-1)
  yield* rowSlices(data.size, (start, end) => {
    for (let row = start; row < end; row++) {
      const pair = findEntry(pairs, users[row], items[row])
      if (lastRows[pair] < 0 || isAfter(row, lastRows[pair])) lastRows[pair] = row
    }
  })
  return lastRows
}

/**
 * Holds out the latest rows, and returns a part for each row. Rows with the same time stay
 * together, so every part is strictly later than the one before.
 */
export function* byTime(data: Interactions, { validation, test }: Shares): Steps<Uint8Array> {
  const { times } = data.columns
  if (!times) {
    throw new UsageError('A split by time needs a time column. Name it with --time-column.')
  }
  const sorted = yield* sortedCopy(times)
  const trainEnd = lastTimeBefore(sorted, validation + test)
  const validationEnd = lastTimeBefore(sorted, test)
  const partAt = (time: number): number => {
    if (time > validationEnd) return TEST
    return time > trainEnd ? VALIDATION : TRAIN
  }
  const parts = new Uint8Array(times.length)
  yield* rowSlices(times.length, (start, end) => {
    for (let row = start; row < end; row++) parts[row] = partAt(times[row])
  })
  return parts
}

/** The parts of a study, in the order of their use. */
export const PART_NAMES = ['train', 'validation', 'test'] as const
