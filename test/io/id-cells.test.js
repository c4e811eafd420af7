import { copyFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { TextList } from '../../src/data/text-list.js'
import { sortedOrder } from '../../src/data/text-order.js'
import { Database } from '../../src/io/duckdb.js'
import { idText, isBlankSql } from '../../src/io/read/cell-sql.js'
import { idOf } from '../../src/io/read/ids/cleaning.js'
import { sqlText } from '../../src/io/sql.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { readTuples, scratchFiles, writeQuery } from './samples.js'

const { path, save } = scratchFiles()

const PIECES = [' ', '\u00a0', '\u3000', '\u200b', '\t', '\u0001', '17', '.0', '-', 'é', 'a']
const texts = (pieces, maxLength) => fc.string({ unit: fc.constantFrom(...pieces), maxLength })

test('a cell is cleaned as DuckDB cleans it, under every rule', async () => {
  const cells = fc.sample(texts(PIECES, 5), { numRuns: 500, seed: 1 })
  const column = { name: 'user', type: 'VARCHAR', sql: 'c0' }
  const rules = [undefined, 'trim', 'keep'].flatMap((idSpaces) =>
    [false, true].flatMap((wholeIds) =>
      [false, true].map((isPadded) => ({ idSpaces, wholeIds, isPadded })),
    ),
  )
  await Database.use({}, async (db) => {
    await db.run(`CREATE TABLE cells AS SELECT unnest([${cells.map(sqlText)}]) AS c0`)
    for (const rule of rules) {
      const id = idText(rule, column, rule)
      const rows = await db.rows(`SELECT if(${isBlankSql(id)}, '', ${id}) FROM cells`)
      expect(cells.map((cell) => idOf(cell, rule))).toEqual(rows.flat())
    }
  })
})

test('texts are ordered by their bytes, with repeats, prefixes and zero bytes', () => {
  const all = fc.sample(texts(['\0', 'a', 'é', '😀', '\uffff'], 8), { numRuns: 3000, seed: 1 })
  const order = runAtOnce(sortedOrder(TextList.of(all)))
  const expected = all.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
  expect(Array.from(order, (at) => all[at])).toEqual(expected)
})

test('ids of every length come through many chunks unchanged', async () => {
  const rows = 10_000
  const query = `SELECT repeat('u', range % 37) || range % 1500 AS "user", range AS item
    FROM range(${rows})`
  const tuples = await readTuples(await writeQuery(query, path('lengths.parquet')))
  const tupleAt = (_, row) => ['u'.repeat(row % 37) + (row % 1500), String(row), 1]
  expect(tuples).toEqual(Array.from({ length: rows }, tupleAt))
})

test('spaces are layout in text and part of the id in Parquet, when both are read', async () => {
  const parquet = await writeQuery(`SELECT ' u' AS "user", 7 AS item`, path('spaced.parquet'))
  expect(await readTuples([save('user,item\n u,7\n'), parquet])).toEqual([
    ['u', '7', 1],
    [' u', '7', 1],
  ])
})

test('a file that grows while it is read is refused for that', async () => {
  const rowsOf = (count) => `SELECT range AS "user", 1 AS item FROM range(${count})`
  const file = await writeQuery(rowsOf(3), path('growing.parquet'))
  const longer = await writeQuery(rowsOf(5), path('longer.parquet'))
  // The notice of the columns comes after the rows are counted.
  const reading = readTuples(file, { onNotice: () => copyFileSync(longer, file) })
  await expect(reading).rejects.toThrow('changed while it was read')
})

test('an id that is stored as JSON is held to the limit of its length', async () => {
  const query = `SELECT to_json(repeat('u', 2000)) AS "user", 1 AS item`
  const reading = readTuples(await writeQuery(query, path('json.parquet')))
  await expect(reading).rejects.toThrow('longer than the limit of 1024 bytes')
})
