import { describe, expect, test } from 'vitest'
import writeWorkbook from 'write-excel-file/node'
import { LIMITS } from '../../src/data/limits.js'
import { CLEAN, HEADER, readTuples, scratchFiles } from './samples.js'
import { row, SHEET_PART, workbookParts, zipOf } from './workbooks.js'

const { path, read } = scratchFiles()

const START = [row('user', 'item'), row('u', 'i')]
const readRows = (rows, book, options) => read(zipOf(workbookParts(rows, book)), options)

test('a sheet is read from below its title', async () => {
  const rows = [['Plays'], [], HEADER, ...CLEAN]
  await writeWorkbook(rows).toFile(path('plays.xlsx'))
  expect(await readTuples(path('plays.xlsx'))).toEqual(CLEAN)
})

test('the sheet with known columns is read, unless --table names another', async () => {
  const sheets = [
    { sheet: 'Q & A', data: [[1, 2]] },
    { sheet: 'Plays', data: [HEADER, ...CLEAN] },
  ]
  await writeWorkbook(sheets).toFile(path('two.xlsx'))
  expect(await readTuples(path('two.xlsx'))).toEqual(CLEAN)
  expect(await readTuples(path('two.xlsx'), { table: 'Q & A' })).toEqual([['1', '2', 1]])
})

test('a sheet of many pieces keeps every row, in order', async () => {
  const users = Array.from({ length: 5000 }, (_, at) => `ü${at}`)
  const tuples = await readRows([START[0], ...users.map((user) => row(user, 'i'))])
  expect(tuples.map(([user]) => user)).toEqual(users)
})

test('a stray cell in the far corner is left out, with a warning', async () => {
  const corner = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
  const notices = []
  const onNotice = ({ message }) => notices.push(message)
  expect(await readRows([...START, corner], {}, { onNotice })).toEqual([['u', 'i', 1]])
  expect(notices.join()).toContain('left out 1 cell beside the table, from row 1048576')
})

test('a text keeps its runs, entities and escapes, and loses its phonetic guide', async () => {
  const texts = '<si><r><t>a&amp;&#128512;</t></r><r><t>_x000D_b</t></r><rPh><t>c</t></rPh></si>'
  const rows = [START[0], row('u', '<c t="s"><v>0</v></c>')]
  expect(await readRows(rows, { texts })).toEqual([['u', 'a&😀\rb', 1]])
})

test('a cell that holds an error is no id', async () => {
  const rows = [...START, row('v', '<c t="e"><v>#N/A</v></c>')]
  await expect(readRows(rows)).rejects.toThrow('row 3')
})

describe('dates', () => {
  const rows = [row('user', 'item', 'date'), row('u', 'i', '<c s="1"><v>43830.5</v></c>')]

  test.each([
    ['date1904="true"', '2024-01-01T12:00Z'],
    ['date1904="1"', '2024-01-01T12:00Z'],
    ['date1904="false"', '2019-12-31T12:00Z'],
  ])('with %s, a day number is %s', async (properties, date) => {
    const expected = await read(`user,item,date\nu,i,${date}`)
    expect(expected[0]).toHaveLength(4)
    expect(await readRows(rows, { properties })).toEqual(expected)
  })

  test.each([
    ['[$-409]d\\-mmm\\-yy;@', '1900-03-01T00:00:00.000Z'],
    ['hh:mm:ss.000', '1900-03-01T00:00:00.000Z'],
    ['[Red]0 &quot;days&quot;', '61'],
    ['General', '61'],
  ])('the format %s shows %s', async (format, shown) => {
    const styled = [START[0], row('u', '<c s="2"><v>61</v></c>')]
    expect(await readRows(styled, { format })).toEqual([['u', shown, 1]])
  })
})

describe('a workbook is refused', () => {
  const claiming = (claims) => zipOf(workbookParts(START), { [SHEET_PART]: claims })

  test('when it is some other zip archive', async () => {
    await expect(read('PK\x03\x04junk')).rejects.toThrow('not a readable xlsx')
    await expect(read(zipOf({ 'a.csv': 'u,i' }))).rejects.toThrow('it has no xl/workbook.xml')
  })

  test('when a sheet would unpack to more than the limit', async () => {
    const content = claiming({ size: LIMITS.sheetBytes + 1 })
    await expect(read(content)).rejects.toThrow('more than the limit of 2,000,000,000')
  })

  test('when a sheet is larger than the archive says', async () => {
    await expect(read(claiming({ size: 10 }))).rejects.toThrow('not a readable xlsx')
  })

  test('when a checksum does not match', async () => {
    await expect(read(claiming({ checksum: 1 }))).rejects.toThrow('incorrect data check')
  })

  test('when its XML ends too soon', async () => {
    const parts = workbookParts(START)
    parts[SHEET_PART] = parts[SHEET_PART].replace('</row></sheetData></worksheet>', '')
    await expect(read(zipOf(parts))).rejects.toThrow('not a readable xlsx')
  })

  test('when a cell is longer than the limit', async () => {
    const rows = [...START, row('v', 'j'.repeat(2 * LIMITS.lineBytes))]
    await expect(readRows(rows)).rejects.toThrow('limit of 4 MiB')
  })
})

describe('rows as spreadsheets write them', () => {
  const FIRST_DAY = 45_000
  const ROWS = 3000
  const text = (address, content) =>
    `<c r="${address}" t="inlineStr"><is><t>${content}</t></is></c>`
  const count = (line) => (line % 700 ? `<v>${line}</v>` : `<f>ROW()</f><v>${line}</v>`)
  const rowAt = (line) =>
    `<row r="${line}" spans="1:5">${text(`A${line}`, `ü&amp;_x0041_${line}`)}` +
    `<c r="B${line}" t="s"><v>0</v></c><c r="C${line}">${count(line)}</c>` +
    `<c r="D${line}" s="1"><v>${FIRST_DAY + line / 7}</v></c><c r="E${line}" s="1"/></row>`
  const header = row('user', 'item', 'count', 'date')
  const book = { texts: '<si><t>tea</t></si>' }

  test('are read whole and in order, among rows with formulas', async () => {
    const lines = Array.from({ length: ROWS }, (_, at) => at + 2)
    const timeOf = (line) => Date.UTC(2023, 2, 15) + Math.round((line / 7) * 86_400_000)
    const expected = lines.map((line) => [`ü&A${line}`, 'tea', line, timeOf(line)])
    expect(await readRows([header, ...lines.map(rowAt)], book)).toEqual(expected)
  })

  test('are left out within a comment', async () => {
    const rows = [`<!-- </row>${rowAt(1)} -->`, header, rowAt(2)]
    expect(await readRows(rows, book)).toHaveLength(1)
  })
})
