import { describe, expect, test } from 'vitest'
import { TimeReader } from '../../src/io/times.js'
import { listener } from '../helpers/data.js'
import { scratchFiles } from './samples.js'

const { read } = scratchFiles()

const NOON = Date.parse('2024-02-13T12:00:00Z')

test.each([
  ['seconds', NOON / 1000],
  ['milliseconds', NOON],
  ['microseconds', NOON * 1000],
  ['ISO 8601', '2024-02-13T12:00:00Z'],
  ['another zone', '2024-02-13 13:00:00+01:00'],
  ['year/month/day', '2024/02/13 12:00'],
  ['day.month.year', '13.02.2024 12:00'],
  ['the American way', '2/13/2024 12:00 PM'],
  ['words', '13 Feb 2024 12:00'],
])('a time may be written in %s', async (_, time) => {
  expect(await read(`user;item;time\nu;i;${time}\n`)).toEqual([['u', 'i', 1, NOON]])
})

test.each([45335, 20240213])('%i under the name date is a day', async (day) => {
  const rows = await read(`user,item,date\nu,i,${day}\n`)
  expect(rows).toEqual([['u', 'i', 1, Date.parse('2024-02-13')]])
})

test('with no header, a third column of epoch seconds is the time', async () => {
  expect(await read('1,2,1700000000\n1,3,1700000001\n')).toEqual([
    ['1', '2', 1, 1_700_000_000_000],
    ['1', '3', 1, 1_700_000_001_000],
  ])
})

describe('a date that could have the day or the month first', () => {
  const content = 'user,item,date\nu,i,01/02/2024\n'

  test('is refused until --date-order settles it', async () => {
    await expect(read(content)).rejects.toThrow(/line 2.*--date-order/)
    const rows = await read(content, { dateOrder: 'dmy' })
    expect(rows).toEqual([['u', 'i', 1, Date.parse('2024-02-01')]])
  })

  test('is settled by a later date', async () => {
    const [firstRow] = await read(`${content}u,j,01/13/2024\n`)
    expect(firstRow).toEqual(['u', 'i', 1, Date.parse('2024-01-02')])
  })
})

describe('unreadable times', () => {
  const content = 'user,item,time\nu,i,soon\n'

  test('are given up with a warning', async () => {
    const heard = listener()
    expect(await read(content, heard.options)).toEqual([['u', 'i', 1]])
    expect(heard.text()).toMatch(/warning: .*line 2: "soon".*times are not used/)
  })

  test('are refused if --time-column asked for them', async () => {
    const reading = read(content, { timeColumn: 'time' })
    await expect(reading).rejects.toThrow('line 2: "soon" in column "time" is not a time')
  })
})

test.each([
  '2024-02-13 08:00:00 -0400',
  '2024-02-13 13:00:00 +01:00',
  '2024-02-13 04:00:00 PST',
  '2024-02-13 13:00:00 Europe/Paris',
  '2024-02-13 12:00:00 PM',
  '13/02/2024 14:00 GMT+2',
  'February 13th, 2024 at 12:00 pm',
  'Tue Feb 13 04:00:00 -0800 2024',
])('%s is noon in UTC', (text) => {
  expect(new TimeReader(undefined).read(text)).toBe(NOON)
})

test.each(['Marker 10 20', '2024-02-30', '2024-02-13 12:00 Nowhere', '12:00'])(
  '%s is no time',
  (text) => expect(new TimeReader(undefined).read(text)).toBeNaN(),
)

test("one cell's zone does not pass to the next", async () => {
  const rows = await read('user,item,time\nu,a,2024-02-13 07:00:00 EST\nu,b,2024-02-13 12:00:00\n')
  expect(rows.map(([, , , time]) => time)).toEqual([NOON, NOON])
})

test('the digits of a date and a time may be run together, under any name', async () => {
  expect(await read('user,item,ts\nu,i,20240213120000\n')).toEqual([['u', 'i', 1, NOON]])
})

test.each([
  ['updated', [50_000, 60_000]],
  ['date', [5000, 50_000, 200_000]],
])('a column %s of %j counts no days', async (name, numbers) => {
  const content = `user,item,${name}\n${numbers.map((number) => `u,i,${number}\n`).join('')}`
  const rows = await read(content, { timeColumn: name })
  expect(rows.map(([, , , time]) => time / 1000)).toEqual(numbers)
})

test.each(['update_dt', 'orderdates'])("under %s, 45306 is a spreadsheet's day", async (name) => {
  const rows = await read(`user,item,${name}\nu,i,45306\n`, { timeColumn: name })
  expect(rows).toEqual([['u', 'i', 1, Date.parse('2024-01-15')]])
})

test.for([
  ['2014-12-18 09', '2014-12-18T09:00Z'],
  ['12/18/2014 9 pm', '2014-12-18T21:00Z'],
])('%s, with an hour alone, is a time', ([text, expected]) => {
  expect(new TimeReader(undefined).read(text)).toBe(Date.parse(expected))
})
