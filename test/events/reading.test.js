import { cpSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { readInteractions, train } from '../../src/index.js'
import { listener } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { eventOf, loggedItems, NOON, writeLog } from './logs.js'

const path = scratchFolder()
let count = 0
const logOf = (...events) => writeLog(path(`log-${count++}`), events)
const rowsIn = async (source, options) => [...(await readInteractions(source, options))]

function fileOf(...lines) {
  const file = path(`file-${count++}.csv`)
  writeFileSync(file, `${lines.join('\n')}\n`)
  return file
}

const plain = eventOf('ann', 'a')
const full = eventOf('bob', 'b', { value: 3, event: 'purchase', time: NOON + 1 })

describe('a log alone', () => {
  test('gives ids just as they were sent', async () => {
    const ids = [' 007 ', '1.0', '__proto__', 'a,"b"\n', 'null', '😀']
    const log = await logOf(...ids.map((id) => eventOf(id, id)))
    const rows = await rowsIn(log, { where: 'value IS NULL' })
    expect(rows.map(({ user, item }) => [user, item])).toEqual(ids.map((id) => [id, id]))
  })

  test('counts an event without a value as 1, and as of no kind', async () => {
    expect(await rowsIn(await logOf(plain, full))).toEqual([
      { ...plain, value: 1, event: '' },
      full,
    ])
  })

  test('has neither values nor kinds unless an event does', async () => {
    const { columns } = await readInteractions(await logOf(plain))
    expect(columns).toMatchObject({ values: undefined, times: Float64Array.of(NOON) })
    expect(columns.events).toBeUndefined()
  })

  test('leaves out the columns that are declined', async () => {
    const options = { valueColumn: 'none', timeColumn: 'none', eventColumn: 'none' }
    expect(await rowsIn(await logOf(full), options)).toEqual([{ user: 'bob', item: 'b', value: 1 }])
  })

  test('that is still empty has no rows, and nothing to train on', async () => {
    const data = await readInteractions(await logOf())
    expect(data.size).toBe(0)
    await expect(train(data)).rejects.toThrow('has no rows')
  })

  test('counts once, though it is named twice or beside a copy', async () => {
    const log = await logOf(plain)
    cpSync(log, `${log}-copy`, { recursive: true })
    await writeLog(log, [full])
    expect(await loggedItems([`${log}-copy`, log, log])).toEqual(['a', 'b'])
  })

  test('is told from another with the same numbers', async () => {
    expect(await loggedItems([await logOf(plain), await logOf(full)])).toEqual(['a', 'b'])
  })

  test.each([
    ["event = 'purchase'", ['b']],
    ['value > 2', ['b']],
    ["user <> 'bob'", ['a']],
    ["time <= TIMESTAMP '2024-06-01 12:00:00'", ['a']],
  ])('obeys the condition %s', async (where, items) => {
    expect(await loggedItems(await logOf(plain, full), { where })).toEqual(items)
  })

  test('refuses a condition on a column that it lacks', async () => {
    const reading = readInteractions(await logOf(plain), { where: 'rating > 2' })
    await expect(reading).rejects.toThrow('has no column "rating"')
  })
})

describe('beside files, a log', () => {
  test('comes last, whatever the files call their columns', async () => {
    const file = fileOf('who,what,plays,date', 'cy,c,2,2024-01-01')
    const rows = await rowsIn([await logOf(full), file], { userColumn: 'who', itemColumn: 'what' })
    const time = Date.UTC(2024, 0, 1)
    expect(rows).toEqual([{ user: 'cy', item: 'c', value: 2, time, event: '' }, full])
  })

  test('loses its times if they have none, and says so', async () => {
    const heard = listener()
    const rows = await rowsIn([fileOf('user,item', 'cy,c'), await logOf(plain)], heard.options)
    expect(rows.at(-1)).toEqual({ user: 'ann', item: 'a', value: 1 })
    expect(heard.text()).toContain('The files have no times')
  })

  test("gives each user's next step if they count steps", async () => {
    const file = fileOf('user,item,step', 'ann,x,1', 'ann,y,2', 'cy,x,1', 'cy,y,2', 'cy,z,3')
    const data = await readInteractions([file, await logOf(plain, full)], { timeColumn: 'step' })
    const model = await train(data, { algorithm: 'sequence' })
    expect(model.timeline('ann').map(({ time }) => time)).toEqual([1, 2, 3])
    expect(model.timeline('bob').map(({ time }) => time)).toEqual([1])
  })

  test('is not held to a condition that suits only them, and says so', async () => {
    const heard = listener()
    const file = fileOf('user,item,rating', 'cy,low,1', 'cy,high,5')
    const options = { where: 'rating > 3', ...heard.options }
    expect(await loggedItems([file, await logOf(full)], options)).toEqual(['high', 'b'])
    expect(heard.text()).toContain('warning: --where applies to the files alone')
  })

  test('gives a model of ratings only the events that have a value', async () => {
    const sources = [fileOf('user,item,rating', 'ann,x,4'), await logOf(plain, full)]
    const model = await train(await readInteractions(sources), { algorithm: 'bias' })
    expect(model.history('ann')).toEqual([{ item: 'x', value: 4 }])
    expect(model.history('bob')).toEqual([{ item: 'b', value: 3 }])
  })

  test('counts towards the minimum counts', async () => {
    const sources = [fileOf('user,item', 'ann,x', 'cy,x'), await logOf(plain, full)]
    expect(await loggedItems(sources, { minPerUser: 2 })).toEqual(['x', 'a'])
  })
})
