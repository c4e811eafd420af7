import { constants } from 'node:buffer'
import { expect, test } from 'vitest'
import { checkFitsInMemory } from '../../src/model/memory.js'

const huge = { users: 1e8, items: 1e8, entries: 2e9 }

test('a job that cannot fit is refused with the figure, and pointed to Spark', () => {
  const request = { algorithm: 'als', settings: { rank: 1024 } }
  expect(() => checkFitsInMemory(request, huge, {})).toThrow(
    /rank 1024.*needs about 1\.1 TB.*Lower --rank.*--engine spark/,
  )
})

test('an algorithm with no option to lower is told to take a sample', () => {
  const request = { algorithm: 'popularity', settings: {} }
  const endless = { ...huge, entries: 1e13 }
  expect(() => checkFitsInMemory(request, endless, {})).toThrow(/popularity on .*Take a sample/)
})

test.runIf(constants.MAX_LENGTH === 2 ** 32)(
  'a matrix too long for Node 20 names that limit',
  () => {
    const request = { algorithm: 'als', settings: { rank: 1024 } }
    const size = { users: 4_500_000, items: 100, entries: 4_500_000 }
    expect(() => checkFitsInMemory(request, size, {})).toThrow('the limit of 16 GiB on Node')
  },
)
