// Our Parquet files, as pyarrow and Spark read them.
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { TextList } from '../../src/data/text-list.js'
import { writeTable } from '../../src/io/write/table.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'

const python = join(projectRoot, '.venv/peers/bin/python')
const script = join(projectRoot, 'test/peers/read_parquet.py')

/** Two pages, of which the second has too many scores for a dictionary. */
const ROWS = 40_000
const FIRST_PAGE_ROWS = 32_768
const TEXTS = ['Björk', '', '😀']
const LISTS = [['pop', 'rock'], [], ['ü']]
const START = Date.UTC(2024, 0, 1)

const rows = Array.from({ length: ROWS }, (_, row) => row)
/** −1, which stands for a missing cell, then 0, 1 and 2. */
const indexAt = (row) => (row % 4) - 1
const scoreAt = (row) => (row < FIRST_PAGE_ROWS ? row % 7 : row) / 4

const file = scratchFolder()('table.parquet')

beforeAll(() => {
  const indexes = Int32Array.from(rows, indexAt)
  const columns = [
    { name: 'text', type: 'text', texts: TextList.of(TEXTS) },
    { name: 'list', type: 'list', lists: { size: LISTS.length, at: (at) => LISTS[at] } },
    { name: 'flag', type: 'boolean' },
    { name: 'rank', type: 'integer' },
    { name: 'score', type: 'float' },
    { name: 'price', type: 'double' },
    { name: 'vector', type: 'vector', width: 2 },
    { name: 'time', type: 'time' },
  ]
  const batch = [
    indexes,
    indexes,
    indexes,
    Int32Array.from(rows, (row) => Math.floor(row / 500)),
    Float32Array.from(rows, scoreAt),
    Float64Array.from(rows, (row) => (row % 3 === 0 ? Number.NaN : row / 10)),
    Float32Array.from(rows.flatMap((row) => [row, 0.5])),
    Float64Array.from(rows, (row) => START + row * 1000),
  ]
  return writeTable(file, { columns, batches: [batch] })
})

const expectedRow = (row) => ({
  text: TEXTS[indexAt(row)] ?? null,
  list: LISTS[indexAt(row)] ?? null,
  flag: indexAt(row) < 0 ? null : indexAt(row) > 0,
  rank: Math.floor(row / 500),
  score: scoreAt(row),
  price: row % 3 === 0 ? null : row / 10,
  vector: [row, 0.5],
  time: new Date(START + row * 1000).toISOString().replace('.000Z', ''),
})

test.each(['pyarrow', 'spark'])('%s reads every cell as it was written', async (reader) => {
  const env = { SPARK_LOCAL_IP: '127.0.0.1' }
  const { stdout } = await exec(python, [script, reader, file], { env })
  expect(JSON.parse(stdout.trim().split('\n').at(-1))).toEqual(rows.map(expectedRow))
})
