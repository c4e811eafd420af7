import { beforeAll, describe, expect, test } from 'vitest'
import { checkLimit, LIMITS } from '../../src/data/limits.js'
import { readTuples, scratchFiles, writeQuery } from './samples.js'

const { path, read } = scratchFiles()

test('the limits are above the largest known data', () => {
  expect(LIMITS.rows).toBeGreaterThan(228e6)
  expect(LIMITS.ids).toBeGreaterThan(2.4e6)
})

test('a count past a limit is refused with the figures', () => {
  expect(() => checkLimit(2 ** 31, LIMITS.rows, 'rows', '')).toThrow(
    '2,147,483,648 rows is more than the limit of 2,000,000,000',
  )
})

test.for([
  ['value', '9'.repeat(500)],
  ['value', `0.${'1'.repeat(99)}`],
  ['time', `1700000000.${'1'.repeat(90)}`],
])('a %s of over 100 characters is refused, naming the limit (%#)', async ([role, cell]) => {
  const reading = read(`user,item,x\nu,i,${cell}\n`, { [`${role}Column`]: 'x' })
  await expect(reading).rejects.toThrow('the limit of 100 characters')
})

test('a number of 100 characters is read', async () => {
  expect(await read(`user,item,count\nu,i,2.5${'0'.repeat(97)}\n`)).toEqual([['u', 'i', 2.5]])
})

describe('with a limit of 100,000 ids', () => {
  const { ids } = LIMITS
  beforeAll(() => {
    LIMITS.ids = 100_000
    return () => Object.assign(LIMITS, { ids })
  })
  const readUsers = async (count, options) => {
    const query = `SELECT range % ${count} AS user, 1 AS item FROM range(200_000)`
    return readTuples(await writeQuery(query, path(`${count}.parquet`)), options)
  }

  test('far more are refused by an estimate, before they are collected', async () => {
    const rowsRead = []
    const onProgress = ({ completed }) => rowsRead.push(completed)
    await expect(readUsers(200_000, { onProgress })).rejects.toThrow(
      'or more distinct users is more than the limit',
    )
    expect(rowsRead).toEqual([0])
  })

  test('as many rows of fewer ids are read', async () => {
    expect(await readUsers(50_000)).toHaveLength(200_000)
  })
})
