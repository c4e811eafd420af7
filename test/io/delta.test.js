// The tables were written by the deltalake package: see scripts/record-delta.py.
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { sqlText } from '../../src/io/sql.js'
import { fixture } from '../helpers/files.js'
import { readTuples, scratchFiles, writeQuery } from './samples.js'

const { path } = scratchFiles()
const ROWS = JSON.parse(readFileSync(fixture('delta/rows.json'), 'utf8'))

const readSorted = async (source) => (await readTuples(source)).sort()
const logFile = (table, version, ending = 'json') =>
  join(table, '_delta_log', `${String(version).padStart(20, '0')}.${ending}`)

let copyCount = 0
function copyOf(name) {
  const table = path(`lake-${copyCount++}`, name)
  cpSync(fixture(`delta/${name}`), table, { recursive: true })
  return table
}

test.each(['edited', 'checkpointed', 'partitioned', 'vectors-allowed'])(
  'the table "%s" has the rows that deltalake reads',
  async (name) => {
    expect(await readSorted(fixture(`delta/${name}`))).toEqual(ROWS[name])
  },
)

test.each(['..', '**/*.parquet'])('dead files are also left out of table/%s', async (end) => {
  expect(await readSorted(join(copyOf('edited'), end))).toEqual(ROWS.edited)
})

test('one partition of a table can be read alone', async () => {
  expect(await readTuples(fixture('delta/checkpointed/item=a'))).toEqual([['ann', 'a', 1]])
})

test('a file of a table that is named by itself brings a warning', async () => {
  const name = readdirSync(fixture('delta/edited')).find((one) => one.endsWith('.parquet'))
  const notices = []
  await readTuples(fixture(`delta/edited/${name}`), {
    onNotice: (one) => notices.push(one.message),
  })
  expect(notices.join()).toContain('may hold rows that were deleted')
})

test('a checkpoint may come in parts, and one that lacks a part is passed over', async () => {
  const table = copyOf('checkpointed')
  const whole = path('whole.parquet')
  renameSync(logFile(table, 1, 'checkpoint.parquet'), whole)
  const part = (version, number) =>
    logFile(table, version, `checkpoint.000000000${number}.0000000002.parquet`)
  await writeQuery(`FROM ${sqlText(whole)} WHERE "add" IS NULL`, part(1, 1))
  await writeQuery(`FROM ${sqlText(whole)} WHERE "add" IS NOT NULL`, part(1, 2))
  cpSync(part(1, 1), part(3, 1))
  expect(await readSorted(table)).toEqual(ROWS.checkpointed)
})

describe('a table is refused', () => {
  const NEXT_VERSION = 4

  test('for column mapping', async () => {
    await expect(readTuples(fixture('delta/column-mapping'))).rejects.toThrow('column mapping')
  })

  test.each([
    ['deletion vectors', { add: { path: 'a.parquet', deletionVector: { cardinality: 1 } } }],
    ['"v2Checkpoint"', { protocol: { minReaderVersion: 3, readerFeatures: ['v2Checkpoint'] } }],
    ['reader version 4', { protocol: { minReaderVersion: 4 } }],
    ['files outside its folder', { add: { path: '../other.parquet' } }],
    ['lost.parquet: it does not exist', { add: { path: 'lost.parquet' } }],
  ])('for %s', async (cause, action) => {
    const table = copyOf('edited')
    writeFileSync(logFile(table, NEXT_VERSION), JSON.stringify(action))
    await expect(readTuples(table)).rejects.toThrow(cause)
  })

  test('for a gap in its log', async () => {
    const table = copyOf('edited')
    rmSync(logFile(table, 2))
    await expect(readTuples(table)).rejects.toThrow('version 2 is missing')
  })

  test('for a commit that is cut short', async () => {
    const table = copyOf('edited')
    writeFileSync(logFile(table, NEXT_VERSION), '{"remove":{"pa')
    await expect(readTuples(table)).rejects.toThrow('is not JSON')
  })
})
