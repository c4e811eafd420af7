// Our Parquet files, as DuckDB reads them.
import { existsSync, statSync } from 'node:fs'
import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { IdIndex } from '../../src/data/id-index.js'
import { TextList } from '../../src/data/text-list.js'
import { Database } from '../../src/io/duckdb.js'
import { sqlText } from '../../src/io/sql.js'
import { writeTable } from '../../src/io/write/table.js'
import { scratchFolder } from '../helpers/files.js'

const TEXTS = ['', 'Björk', '__proto__', 'a\0b', 'Björk', '😀', 'z'.repeat(300)]
const LISTS = [[], ['rock'], ['pop', 'rock', ''], ['ü']]
const WIDTH = 3
const MISSING = -1

const indexOf = (entries) => fc.integer({ min: MISSING, max: entries.length - 1 })
const finiteOrNull = (number) => (Number.isFinite(number) ? number : null)

/** For each type: a column, its array, any cell, and what a reader should make of that cell. */
const KINDS = [
  {
    column: { name: 'text "ü"', type: 'text', texts: TextList.of(TEXTS) },
    Type: Int32Array,
    cell: indexOf(TEXTS),
    read: (index) => TEXTS[index] ?? null,
  },
  {
    column: { name: 'list', type: 'list', lists: { size: LISTS.length, at: (at) => LISTS[at] } },
    Type: Int32Array,
    cell: indexOf(LISTS),
    read: (index) => LISTS[index] ?? null,
  },
  {
    column: { name: 'vector', type: 'vector', width: WIDTH },
    Type: Float32Array,
    cell: fc.array(fc.float(), { minLength: WIDTH, maxLength: WIDTH }),
    read: (vector) => vector,
  },
  { column: { name: 'rank', type: 'integer' }, Type: Int32Array, cell: fc.integer(), read: Number },
  {
    column: { name: 'flag', type: 'boolean' },
    Type: Int32Array,
    cell: fc.integer({ min: MISSING, max: 2 }),
    read: (flag) => (flag === MISSING ? null : flag > 0),
  },
  {
    column: { name: 'f', type: 'float' },
    Type: Float32Array,
    cell: fc.float(),
    read: finiteOrNull,
  },
  {
    column: { name: 'd', type: 'double' },
    Type: Float64Array,
    cell: fc.double(),
    read: finiteOrNull,
  },
  {
    column: { name: 'time', type: 'time' },
    Type: Float64Array,
    cell: fc.integer({ min: -4e12, max: 4e12 }),
    read: (time) => new Date(time),
  },
]
const COLUMNS = KINDS.map(({ column }) => column)

const path = scratchFolder()
const file = path('table.parquet')
const FILE = sqlText(file)

const batchOf = (rows) => KINDS.map(({ Type }, at) => Type.from(rows.flatMap((row) => row[at])))

async function rowsIn(db, sql) {
  return (await db.connection.runAndReadAll(sql)).getRowsJS()
}

const ask = (sql) => Database.use({}, (db) => rowsIn(db, sql))

test('cells of every type read back as they were, in order, however they come in batches', () => {
  const row = fc.tuple(...KINDS.map(({ cell }) => cell))
  const batches = fc.array(fc.array(row, { maxLength: 40, size: 'max' }), { maxLength: 4 })
  return Database.use({}, (db) => {
    const readsBack = fc.asyncProperty(batches, async (given) => {
      await writeTable(file, { columns: COLUMNS, batches: given.map(batchOf) })
      const expected = given.flat().map((cells) => cells.map((cell, at) => KINDS[at].read(cell)))
      expect(await rowsIn(db, `FROM ${FILE}`)).toEqual(expected)
    })
    return fc.assert(readsBack)
  })
})

test('a table without rows keeps the names and types of its columns', async () => {
  await writeTable(file, { columns: COLUMNS, batches: [] })
  expect(await ask(`SELECT column_name, column_type FROM (DESCRIBE FROM ${FILE})`)).toEqual([
    ['text "ü"', 'VARCHAR'],
    ['list', 'VARCHAR[]'],
    ['vector', 'FLOAT[]'],
    ['rank', 'INTEGER'],
    ['flag', 'BOOLEAN'],
    ['f', 'FLOAT'],
    ['d', 'DOUBLE'],
    ['time', 'TIMESTAMP'],
  ])
})

test('a column whose cells are all missing reads as nulls', async () => {
  const batches = [[new Int32Array(100).fill(MISSING)]]
  await writeTable(file, { columns: [COLUMNS[0]], batches })
  expect(await ask(`SELECT count(*)::INT, count(COLUMNS(*))::INT FROM ${FILE}`)).toEqual([[100, 0]])
})

test('a time in nanoseconds is refused, and does not wrap round to another date', async () => {
  const table = { columns: [{ name: 'time', type: 'time' }], batches: [[Float64Array.of(1.7e18)]] }
  await expect(writeTable(file, table)).rejects.toThrow('milliseconds since 1970')
})

test('vectors that are longer than a page stay whole', async () => {
  const width = 40_000
  const numbers = Float32Array.from({ length: 2 * width }, (_, at) => at)
  await writeTable(file, { columns: [{ ...COLUMNS[2], width }], batches: [[numbers]] })
  expect(await ask(`SELECT len(vector)::INT, vector[1], vector[-1] FROM ${FILE}`)).toEqual([
    [width, 0, width - 1],
    [width, width, 2 * width - 1],
  ])
})

describe('lists that fill several row groups', () => {
  const USERS = 4300
  const ITEMS = 70_001
  const K = 500
  const ROWS = USERS * K
  const ITEM_STEP = 31
  const lists = path('lists.parquet')
  const LISTS_FILE = sqlText(lists)
  const named = (count) => TextList.of(Array.from({ length: count }, (_, at) => `é${at}`))
  const cellsOf = (Type, cellAt) => new Type(ROWS).map((_, row) => cellAt(row))
  const FIRST_USER = 1000
  const userNames = Array.from({ length: USERS }, (_, at) => `é${FIRST_USER + at}`)
  const table = {
    columns: [
      { name: 'user', type: 'text', texts: IdIndex.from(userNames) },
      { name: 'item', type: 'text', texts: named(ITEMS) },
      { name: 'rank', type: 'integer' },
      { name: 'score', type: 'float' },
    ],
    batches: [
      [
        cellsOf(Int32Array, (row) => Math.floor(row / K)),
        cellsOf(Int32Array, (row) => (row * ITEM_STEP) % ITEMS),
        cellsOf(Int32Array, (row) => 1 + (row % K)),
        // These outgrow their dictionary in the middle of a group.
        cellsOf(Float32Array, (row) => 100 - Math.floor(row / 16)),
      ],
    ],
  }
  const NUMBERED = `read_parquet(${LISTS_FILE}, file_row_number = true) t(u, i, r, s, n)`

  beforeAll(() => writeTable(lists, table))

  test('have every row in its place', async () => {
    const isRight = `u = 'é' || ${FIRST_USER} + n // ${K}
      AND i = 'é' || n * ${ITEM_STEP} % ${ITEMS}
      AND r = 1 + n % ${K} AND s = 100 - n // 16`
    const counts = `SELECT count(*)::INT, count_if(${isRight})::INT FROM ${NUMBERED}`
    expect(await ask(counts)).toEqual([[ROWS, ROWS]])
  })

  test('state the true bounds of each group, by which readers skip', async () => {
    const stated = await ask(`
      SELECT any_value(row_group_num_rows)::INT,
        flatten(list([stats_min_value, stats_max_value] ORDER BY column_id))
      FROM parquet_metadata(${LISTS_FILE}) GROUP BY row_group_id ORDER BY row_group_id`)
    const bounds = [...'uirs'].map((name) => `min(${name})::TEXT, max(${name})::TEXT`)
    const [[firstRows]] = stated
    const found = await ask(`
      SELECT count(*)::INT, [${bounds}] FROM ${NUMBERED}
      GROUP BY n >= ${firstRows} ORDER BY min(n)`)
    expect(stated).toHaveLength(2)
    expect(stated).toEqual(found)
  })

  test('take under nine bytes a row', () => {
    expect(statSync(lists).size / ROWS).toBeLessThan(9)
  })
})

test('a write that is cancelled stops asking for rows, and leaves no file', async () => {
  const controller = new AbortController()
  const cancelled = path('cancelled.parquet')
  let made = 0
  function* batches() {
    while (made < 1000) {
      if (++made === 3) controller.abort()
      yield [Int32Array.of(made)]
    }
  }
  const table = { columns: [COLUMNS[3]], batches: batches() }
  const writing = writeTable(cancelled, table, { signal: controller.signal })
  await expect(writing).rejects.toMatchObject({ name: 'AbortError' })
  expect(made).toBe(3)
  expect(existsSync(cancelled)).toBe(false)
})
