import { constants } from 'node:buffer'
import { describe, expect, test } from 'vitest'
import { Interactions } from '../../src/index.js'
import { preparationOf } from '../../src/model/fit.js'
import { checkFitsInMemory, memoryToTrain, sizeOf } from '../../src/model/memory.js'
import { prepare } from '../../src/model/training-data.js'
import { toFitRequest } from '../../src/study/train.js'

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
  expect(() => checkFitsInMemory(request, endless, {})).toThrow(
    /popularity on .*Take a sample, or train ALS on a cluster/,
  )
})

test.runIf(constants.MAX_LENGTH === 2 ** 32)(
  'a matrix too long for Node 20 names that limit',
  () => {
    const request = { algorithm: 'als', settings: { rank: 1024 } }
    const size = { users: 4_500_000, items: 100, entries: 4_500_000 }
    expect(() => checkFitsInMemory(request, size, {})).toThrow('the limit of 16 GiB on Node')
  },
)

describe('the estimate for a log', () => {
  const ROWS = 1000
  const rowsWith = (extra) =>
    Interactions.from(
      Array.from({ length: ROWS }, (_, at) => ({ user: at % 7, item: at, value: 2, ...extra })),
    )
  const plain = rowsWith({})
  const popularity = toFitRequest({ algorithm: 'popularity' })

  /** The bytes that are held for each row beside its ids, its value and its entry in the matrix. */
  async function heldBytes(request, data) {
    const { log } = await prepare(data, preparationOf(request, data, {}), {})
    const { times, events } = data.columns
    const arrays = [times, events, log.items, log.values, log.times, log.events]
    return arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 0)
  }

  test.each([
    ['times', { time: 1.7e12 }],
    ['events', { event: 'view' }],
    ['both', { time: 1.7e12, event: 'view' }],
  ])('covers the arrays that rows with %s add', async (_, extra) => {
    const data = rowsWith(extra)
    const added = memoryToTrain(popularity, sizeOf(data)) - memoryToTrain(popularity, sizeOf(plain))
    expect(added).toBeGreaterThanOrEqual(await heldBytes(popularity, data))
  })

  test('covers the order that a model keeps of rows without times', async () => {
    const updating = { ...popularity, init: { log: {} } }
    const added = memoryToTrain(updating, sizeOf(plain)) - memoryToTrain(popularity, sizeOf(plain))
    expect(added).toBe(await heldBytes(updating, plain))
  })
})
