import { expect, test } from 'vitest'
import { readTuples, scratchFiles, writeQuery } from './samples.js'

const { path, read } = scratchFiles()

const jsonLines = (...records) => records.map((record) => JSON.stringify(record)).join('\n')
const event = (event_name, ...items) => ({ event_name, user_pseudo_id: 'ann', items })

test('the fields of a record are columns, where only they hold the items', async () => {
  const properties = { distinct_id: 'ann', product_id: '007', quantity: 2, time: 1_700_000_000 }
  const rows = await read(jsonLines({ context: { ip: 'x' }, properties }))
  expect(rows).toEqual([['ann', '007', 2, 1_700_000_000_000]])
})

test('a list of records gives a row for each, in order', async () => {
  const content = jsonLines(
    event('page_view'),
    event('purchase', { item_id: 'b"}|{', quantity: 2 }, { item_id: 'a', quantity: 3 }),
    event('view_item', { item_id: 'c', 'odd/~key': 1 }),
  )
  expect(await read(content)).toEqual([
    ['ann', 'b"}|{', 2],
    ['ann', 'a', 3],
    ['ann', 'c', 1],
  ])
})

test('a bad record is refused with the line of its event', async () => {
  const content = jsonLines(
    event('purchase', { item_id: 'a' }, { item_id: 'b' }, { item_id: 'c' }),
    event('purchase', { item_id: '' }),
  )
  await expect(read(content)).rejects.toThrow('line 2: the id in column "item_id" is empty')
})

test('a flag may name a field', async () => {
  const rows = await read(jsonLines({ user: 'ann', about: { ware: 7 } }), { itemColumn: 'ware' })
  expect(rows).toEqual([['ann', '7', 1]])
})

test('a table with items of its own is left as it is', async () => {
  const content = jsonLines({ user: 'ann', item: 'a', also: [{ item: 'b' }, { item: 'c' }] })
  expect(await read(content)).toEqual([['ann', 'a', 1]])
})

test("Parquet's lists of records keep their partitions", async () => {
  const query = `SELECT 'u' || range AS user, [{item_id: range}, {item_id: 9}] AS items FROM range(2)`
  await writeQuery(query, path('events'), 'FORMAT parquet, PARTITION_BY (user)')
  const rows = await readTuples(path('events'))
  expect(rows.map(([user, item]) => `${user} ${item}`)).toEqual(['u0 0', 'u0 9', 'u1 1', 'u1 9'])
})
