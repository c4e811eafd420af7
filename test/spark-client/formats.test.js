import { expect, test } from 'vitest'
import { formatOf } from '../../src/spark/engine/read/formats.js'

const folderOf = (path, ...names) => ({ path, files: names.map((name) => ({ path: name })) })

test.each([
  ['plays', 'part-0.csv.gz', 'csv'],
  ['plays', '000000_0', 'parquet'],
  ['plays.csv', '000000_0', 'csv'],
  ['plays.json/', 'part-0.json.snappy', 'json'],
  ['plays.csv', 'part-0.snappy.parquet', 'parquet'],
  ['shop.db', 'part-0.orc', 'orc'],
])('the folder %s with the file %s is %s', (folder, name, format) => {
  expect(formatOf(folderOf(folder, name))).toBe(format)
})

test('a folder with two formats is refused', () => {
  expect(() => formatOf(folderOf('plays', 'a.csv', 'b.orc'))).toThrow('both csv and orc')
})

test('a workbook is refused', () => {
  expect(() => formatOf(folderOf('plays', 'a.xlsx'))).toThrow('a.xlsx: the cluster reads only')
})
