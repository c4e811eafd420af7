// What --engine spark-read decides without a cluster.
import { tableFromArrays, utf8 } from '@uwdata/flechette'
import { describe, expect, test } from 'vitest'
import { readInteractions, readOnSpark } from '../../src/index.js'
import { Database } from '../../src/io/duckdb.js'
import { inReadingOrder, locatorOf, partsOf } from '../../src/spark/fetch/blocks.js'
import { download } from '../../src/spark/fetch/download.js'
import { purposeOf } from '../../src/spark/fetch/purpose.js'
import { tastes, writeCsv } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()

describe('repeats', () => {
  test.each([{}, { algorithm: 'item-knn' }])('may be merged for %j', (training) => {
    expect(purposeOf(training, {}).onlySums).toBe(true)
  })

  test.each([
    ['any use but training', undefined, {}],
    ['ratings', { feedback: 'explicit' }, {}],
    ['an algorithm that reads their order', { algorithm: 'sequence' }, {}],
    ['an algorithm that holds rows out', { algorithm: 'blend' }, {}],
    ['a minimum value', {}, { minValue: 2 }],
    ['a minimum count', {}, { minPerItem: 2 }],
  ])('are kept for %s', (_why, training, settings) => {
    expect(purposeOf(training, settings).onlySums).toBe(false)
  })
})

describe('blocks that arrive out of order', () => {
  const PARTITION = 2 ** 33
  const blocks = [
    { file: 'b', start: 900, firstPlace: 0, rows: 5 },
    { file: 'a', start: 0, firstPlace: 5, rows: 2 },
    { file: 'b', start: 0, firstPlace: 3 * PARTITION, rows: 4 },
  ]
  const table = { label: 'folder', files: ['a', 'b'] }
  const places = blocks.flatMap(({ firstPlace, rows }) =>
    Array.from({ length: rows }, (_, row) => firstPlace + row),
  )

  test.each([1, 2, 3, 11, 50])('are cut into at most %i parts with each row once', (count) => {
    const parts = partsOf(blocks, count).map((condition) => {
      const [start, end = Infinity] = condition.match(/\d+/g).map(Number)
      return places.filter((place) => place >= start && place < end)
    })
    expect(parts.flat()).toEqual(places)
    const longest = Math.max(...parts.map((part) => part.length))
    expect(longest).toBe(Math.ceil(places.length / count))
  })

  test('have their rows counted from the start of each file', async () => {
    const locate = locatorOf(inReadingOrder(blocks, table), table, { isFiltered: false })
    const found = await Promise.all([1, 2, 6].map(locate))
    expect(found).toEqual(['a, row 2', 'b, row 1', 'b, row 5'])
  })
})

test('a path of this machine needs no cluster', async () => {
  const file = writeCsv(path('plays.csv'), tastes())
  const options = { minPerItem: 20 }
  const rows = await readOnSpark(file, options)
  expect([...rows]).toEqual([...(await readInteractions(file, options))])
})

test('an unknown option is refused', async () => {
  await expect(readOnSpark('table:plays', { rank: 8 })).rejects.toThrow('rank')
})

test('a download that fails closes the streams of both its parts', async () => {
  const line = ['1,"a"\n', '1,"b"\n', '1,"one too many"\n']
  let closedCount = 0
  const spark = {
    task: {},
    // Under this limit on a result, each of the two rows is a part.
    setting: async () => '48',
    async *batches() {
      try {
        yield tableFromArrays({ line }, { types: { line: utf8() } })
      } finally {
        closedCount++
      }
    },
  }
  const user = { name: 'user', type: 'VARCHAR', sql: 'c0' }
  const plan = { roles: { user }, sample: () => undefined }
  const counted = {
    source: { table: { columns: [user] }, plan },
    blocks: [{ file: 'a', start: 0, firstPlace: 0, rows: 2 }],
    cached: 'view',
  }
  const downloading = Database.use({}, (db) => download(spark, db, counted, {}))
  await expect(downloading).rejects.toThrow('other rows than it had counted')
  expect(closedCount).toBe(2)
})
