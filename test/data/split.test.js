import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { dealFolds, split } from '../../src/data/split.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { rowsOf, tastes, tuplesOf } from '../helpers/data.js'
import { distinct, itemOf, numberOf, pairOf, seeds, tables, timeOf, userOf } from './tables.js'

/** The rows of each part, as tuples. */
function partsOf(rows, options) {
  const { train, validation, test } = split(rowsOf(...rows), options)
  return { train: tuplesOf(train), validation: tuplesOf(validation), test: tuplesOf(test) }
}

const forAnyTable = (check) => fc.assert(fc.property(tables, seeds, check))
const rowsOfUser = (rows, user) => rows.filter((row) => userOf(row) === user)
const inFileOrder = (a, b) => numberOf(a) - numberOf(b)

/** One user's items 0, 1, …, each later than the one before. */
function history(length) {
  return Array.from({ length }, (_, at) => ['u', String(at), at, at])
}

/** The items of each part, joined. */
function itemsOfParts(rows, options) {
  const parts = Object.values(partsOf(rows, options))
  return parts.map((part) => part.map(itemOf).join(''))
}

test('shares that leave nothing to train on are refused', () => {
  const halves = { validationShare: 0.5, testShare: 0.5 }
  expect(() => partsOf(history(10), halves)).toThrow('must add up to less than 1')
})

describe.each(['per-user', 'rows', 'time', 'last', 'users'])('a split by %s', (method) => {
  test('puts every row in exactly one part', () => {
    forAnyTable((rows, seed) => {
      const parts = Object.values(partsOf(rows, { method, seed }))
      expect(parts.flat().sort(inFileOrder)).toEqual(rows)
    })
  })

  test('repeats under a seed', () => {
    forAnyTable((rows, seed) => {
      expect(partsOf(rows, { method, seed })).toEqual(partsOf(rows, { method, seed }))
    })
  })
})

test.each(['per-user', 'rows', 'last', 'users'])('a split by %s keeps a pair whole', (method) => {
  forAnyTable((rows, seed) => {
    const parts = Object.values(partsOf(rows, { method, seed }))
    const pairsOfParts = parts.flatMap((part) => [...distinct(part, pairOf)])
    expect(pairsOfParts).toHaveLength(distinct(rows, pairOf).size)
  })
})

test.each(['per-user', 'last', 'users'])('a split by %s trains on every user', (method) => {
  forAnyTable((rows, seed) => {
    const { train } = partsOf(rows, { method, seed })
    expect(distinct(train, userOf)).toEqual(distinct(rows, userOf))
  })
})

test.each(['per-user', 'rows', 'users'])('a split by %s ignores the order of rows', (method) => {
  forAnyTable((rows, seed) => {
    const forwards = Object.values(partsOf(rows, { method, seed }))
    const backwards = Object.values(partsOf(rows.toReversed(), { method, seed }))
    expect(backwards.map((part) => part.toReversed())).toEqual(forwards)
  })
})

describe.each(['per-user', 'rows'])('a split of many rows by %s', (method) => {
  const data = tastes({ users: 1000 })

  test('holds out a tenth for validation and a fifth for testing', () => {
    const parts = split(data, { method })
    expect(parts.validation.size / data.size).toBeCloseTo(0.1, 2)
    expect(parts.test.size / data.size).toBeCloseTo(0.2, 2)
  })

  test('differs under another seed', () => {
    const tested = (seed) => tuplesOf(split(data, { method, seed }).test)
    expect(tested(1)).not.toEqual(tested(0))
  })
})

describe('a split by users', () => {
  const data = tastes({ users: 1000 })
  const parts = split(data, { method: 'users' })

  test('holds out a fifth of the users for each part', () => {
    expect(parts.train.userCount).toBe(1000)
    expect(parts.validation.userCount).toBe(200)
    expect(parts.test.userCount).toBe(200)
  })

  test('gives half of the rows of such a user to one part', () => {
    const [{ user }] = parts.test
    const countIn = (part) => rowsOfUser(tuplesOf(part), user).length
    expect(countIn(parts.test)).toBe(Math.floor(countIn(data) / 2))
    expect(countIn(parts.validation)).toBe(0)
  })

  test('picks that half at random, not by the ids of the items', () => {
    const options = { method: 'users', validationShare: 0, testShare: 0.9 }
    const halves = [1, 2, 3].map((seed) => partsOf(history(20), { ...options, seed }).test)
    expect(distinct(halves, String).size).toBe(halves.length)
  })
})

describe('a split by time', () => {
  test('cuts at the shares', () => {
    const options = { method: 'time', validationShare: 0.3, testShare: 0.2 }
    expect(itemsOfParts(history(10), options)).toEqual(['01234', '567', '89'])
  })

  test('needs a time column', () => {
    expect(() => partsOf([['u', 'i']], { method: 'time' })).toThrow('--time-column')
  })

  test('makes each part later than the one before', () => {
    forAnyTable((rows) => {
      const parts = partsOf(rows, { method: 'time' })
      const earliest = (part) => Math.min(...part.map(timeOf))
      const latest = (part) => Math.max(...part.map(timeOf))
      expect(latest(parts.train)).toBeLessThan(earliest(parts.validation.concat(parts.test)))
      expect(latest(parts.validation)).toBeLessThan(earliest(parts.test))
    })
  })
})

describe('leaving the last out', () => {
  const inTimeOrder = (a, b) => timeOf(a) - timeOf(b) || inFileOrder(a, b)

  test("tests on each user's latest item, unless it is the only one", () => {
    forAnyTable((rows) => {
      const parts = partsOf(rows, { method: 'last' })
      for (const user of distinct(rows, userOf)) {
        const own = rowsOfUser(rows, user).sort(inTimeOrder)
        const expected = distinct(own, pairOf).size > 1 ? [pairOf(own.at(-1))] : []
        const tested = distinct(rowsOfUser(parts.test, user), pairOf)
        expect([...tested]).toEqual(expected)
      }
    })
  })

  test('validates on the item before the latest', () => {
    expect(itemsOfParts(history(4), { method: 'last' })).toEqual(['01', '2', '3'])
  })

  test.each([
    ['validationShare', ['012', '', '3']],
    ['testShare', ['012', '3', '']],
  ])('leaves a part empty where %s is 0', (share, expected) => {
    expect(itemsOfParts(history(4), { method: 'last', [share]: 0 })).toEqual(expected)
  })
})

describe('folds', () => {
  const FOLDS = [0, 1, 2]

  test("get equal numbers of each user's pairs, give or take one", () => {
    forAnyTable((rows, seed) => {
      const foldOfRow = runAtOnce(dealFolds(rowsOf(...rows), FOLDS.length, seed))
      for (const user of distinct(rows, userOf)) {
        const own = rowsOfUser(rows, user)
        const rowsIn = (fold) => own.filter((row) => foldOfRow[numberOf(row)] === fold)
        const sizes = FOLDS.map((fold) => distinct(rowsIn(fold), pairOf).size)
        expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1)
      }
    })
  })

  test('differ under another seed', () => {
    const data = rowsOf(...history(20))
    const foldsUnder = (seed) => runAtOnce(dealFolds(data, FOLDS.length, seed))
    expect(foldsUnder(1)).not.toEqual(foldsUnder(0))
  })
})
