import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { sample } from '../../src/data/sample.js'
import { rowsOf, tuplesOf } from '../helpers/data.js'
import { distinct, itemOf, numberOf, seeds, tables, userOf } from './tables.js'

const sampleOf = (rows, options) => tuplesOf(sample(rowsOf(...rows), options))

/** Checks a property of the samples that a method takes of any table. */
function forAnySample(method, check) {
  const anyOptions = fc.record({ method: fc.constant(method), count: fc.nat(10), seed: seeds })
  const checkSample = (rows, options) => check({ rows, options, taken: sampleOf(rows, options) })
  fc.assert(fc.property(tables, anyOptions, checkSample))
}

describe.each([
  ['rows', numberOf],
  ['users', userOf],
  ['popular-items', itemOf],
])('a sample of %s', (method, unitOf) => {
  test('takes as many as asked, or all that there are', () => {
    forAnySample(method, ({ rows, options, taken }) => {
      const available = distinct(rows, unitOf).size
      expect(distinct(taken, unitOf).size).toBe(Math.min(options.count, available))
    })
  })

  test('takes each whole, and keeps the order of the rows', () => {
    forAnySample(method, ({ rows, taken }) => {
      const units = distinct(taken, unitOf)
      expect(taken).toEqual(rows.filter((row) => units.has(unitOf(row))))
    })
  })

  test('lies within a larger one under the same seed', () => {
    forAnySample(method, ({ rows, options, taken }) => {
      const larger = sampleOf(rows, { ...options, count: options.count + 1 })
      expect(larger).toEqual(expect.arrayContaining(taken))
    })
  })

  test('adds all rows of the users that it is told to keep', () => {
    forAnySample(method, ({ rows, options, taken }) => {
      const units = distinct(taken, unitOf)
      const expected = rows.filter((row) => units.has(unitOf(row)) || userOf(row) === 'u1')
      expect(sampleOf(rows, { ...options, keepUsers: ['u1', 'absent'] })).toEqual(expected)
    })
  })
})

describe('a sample of a hundred users with one row each', () => {
  const rows = Array.from({ length: 100 }, (_, user) => [`u${user}`, 'item'])

  test('is a tenth of them unless told otherwise', () => {
    expect(sampleOf(rows)).toHaveLength(10)
  })

  test('is the share that was asked for, rounded', () => {
    expect(sampleOf(rows, { share: 0.257 })).toHaveLength(26)
  })

  test('refuses a share together with a count', () => {
    expect(() => sampleOf(rows, { share: 0.5, count: 3 })).toThrow('not both')
  })

  test.each(['rows', 'users'])('by %s differs under another seed', (method) => {
    expect(sampleOf(rows, { method, seed: 1 })).not.toEqual(sampleOf(rows, { method, seed: 0 }))
  })
})

test('no item left out of a sample of popular items has more users than one in it', () => {
  forAnySample('popular-items', ({ rows, taken }) => {
    const audienceOf = (item) => {
      const own = rows.filter((row) => itemOf(row) === item)
      return distinct(own, userOf).size
    }
    const inside = [...distinct(taken, itemOf)]
    const outside = [...distinct(rows, itemOf)].filter((item) => !inside.includes(item))
    const smallestInside = Math.min(...inside.map(audienceOf))
    const largestOutside = Math.max(...outside.map(audienceOf))
    expect(smallestInside).toBeGreaterThanOrEqual(largestOutside)
  })
})

test.each([
  ['u1', 'keepUsers must be a list'],
  [[1], 'id must be a string, not number'],
])('keepUsers of %j is refused', (keepUsers, message) => {
  expect(() => sampleOf([['u1', 'i1', 1]], { keepUsers })).toThrow(message)
})
