// Inputs of any size in each format and layout, and with each kind of skew.
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import sqlite from 'node-sqlite3-wasm'
import { row } from '../../test/io/workbooks.js'
import { save, saveCopies, saveQuery, saveWorkbook, times } from './writers.js'

/** For what DuckDB reads, and for what is parsed in JavaScript first. */
const ROWS = { direct: 300_000, staged: 50_000 }
const ROWS_PER_USER = 20
const ITEMS = 5003
/** Spreads a user's items over the catalogue. */
const ITEM_STRIDE = 7919
const FIRST_SECOND = 1_700_000_000
const FIRST_SHEET_DAY = 45_000
const DATE_STYLE = 1

const userAt = (at) => Math.floor(at / ROWS_PER_USER)
const itemAt = (at) => (at * ITEM_STRIDE) % ITEMS
const valueAt = (at) => 1 + (at % 5)
const recordAt = (at) => ({ user: `u${userAt(at)}`, item: `i${itemAt(at)}`, count: valueAt(at) })
const lineAt = (at) => Object.values(recordAt(at)).join()
const lines = (count, make) => `${times(count, make).join('\n')}\n`
const table = (count, make = lineAt) => `user,item,count\n${lines(count, make)}`

function rowsSql(count, { user = `range // ${ROWS_PER_USER}`, item = `hash(range) % ${ITEMS}` }) {
  return `SELECT 'u' || (${user}) AS user, 'i' || (${item}) AS item, 1 + range % 5 AS count,
    ${FIRST_SECOND} + range AS time FROM range(${count})`
}

/** A case of `ROWS.direct` rows that DuckDB writes. */
const copied = (format, skew = {}) => ({
  size: ROWS.direct,
  write: (path, count) => saveQuery(path, rowsSql(count, skew), format),
})
/** A case whose content `make` gives. */
const text = (make, more) => ({
  size: ROWS.staged,
  write: (path, count) => save(path, make(count)),
  ...more,
})
const laidOut = (layout, make, more) => text(make, { options: { layout }, ...more })

/** A case of many files, each with what `make` gives for its number. */
const parts = (make, size) => ({
  size,
  unit: 'files',
  write(path, count) {
    mkdirSync(path)
    for (let at = 0; at < count; at++) save(join(path, `part-${at}`), make(at))
    return path
  },
})
const rowsOfPart = (part, make) => lines(ROWS_PER_USER, (at) => make(part * ROWS_PER_USER + at))

/** Gives a writer of workbooks with a user, an item, a count and a date on each row. */
export function writeWorkbook({ sharesTexts }) {
  return (path, count) => {
    const indexOfText = new Map()
    function textCell(address, content) {
      if (!sharesTexts) return `<c r="${address}" t="inlineStr"><is><t>${content}</t></is></c>`
      if (!indexOfText.has(content)) indexOfText.set(content, indexOfText.size)
      return `<c r="${address}" t="s"><v>${indexOfText.get(content)}</v></c>`
    }
    const rows = times(count, (at) => {
      const line = at + 2
      const { user, item } = recordAt(at)
      const cells = [
        textCell(`A${line}`, user),
        textCell(`B${line}`, item),
        `<c r="C${line}"><v>${valueAt(at)}</v></c>`,
        `<c r="D${line}" s="${DATE_STYLE}"><v>${FIRST_SHEET_DAY + at / ITEMS}</v></c>`,
      ]
      return `<row r="${line}" spans="1:4">${cells.join('')}</row>`
    })
    const texts = [...indexOfText.keys()].map((content) => `<si><t>${content}</t></si>`).join('')
    return saveWorkbook(path, [row('user', 'item', 'count', 'date'), ...rows], { texts })
  }
}

function writeSqlite(path, count) {
  const db = new sqlite.Database(path)
  db.exec(`
    CREATE TABLE plays AS
    WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers LIMIT ${count})
    SELECT n / ${ROWS_PER_USER} AS user, n * ${ITEM_STRIDE} % ${ITEMS} AS item FROM numbers`)
  db.close()
  return path
}

async function writeDelta(path, count) {
  await saveCopies(path, rowsSql(ROWS_PER_USER, {}), count)
  mkdirSync(join(path, '_delta_log'))
  const metaData = { partitionColumns: [], configuration: {}, schemaString: '{"fields":[]}' }
  const opening = [{ protocol: { minReaderVersion: 1 } }, { metaData }]
  for (let at = 0; at < count; at++) {
    const add = { path: `part-${at}.parquet`, partitionValues: {} }
    const actions = at === 0 ? [...opening, { add }] : [{ add }]
    const name = `${String(at).padStart(20, '0')}.json`
    save(join(path, '_delta_log', name), actions.map((one) => JSON.stringify(one)).join('\n'))
  }
  return path
}

const WIDE_ROWS = 200
const wideNames = (count) => ['user', 'item', ...times(count - 2, (at) => `c${at}`)]
const wideCsv = (quote) => (count) =>
  `${wideNames(count)}\n${lines(WIDE_ROWS, (at) => times(count, () => quote + at + quote))}`
const wideRecord = (count, at) => Object.fromEntries(wideNames(count).map((name) => [name, at]))
const COLUMNS = { size: 999, unit: 'columns' }
const LONG_LINES = { size: 400_000, unit: 'bytes a line' }
const longLines = (make) => (length) => lines(10, (at) => make(at, 'x y'.repeat(length / 3)))
const listAt = (at) => times(ROWS_PER_USER, (place) => itemAt(at * ROWS_PER_USER + place)).join(' ')
const blockLineAt = (at) => `${at},${valueAt(at)},2005-09-06`

/** By name: how to `write` one of a given size, the smaller `size`, and any `options` to read it. */
export const GROWING = {
  Parquet: copied('FORMAT parquet'),
  'Parquet, one user': copied('FORMAT parquet', { user: '1', item: 'range' }),
  'Parquet, one item': copied('FORMAT parquet', { user: 'range', item: '1' }),
  CSV: copied('FORMAT csv'),
  'CSV, one user': copied('FORMAT csv', { user: '1', item: 'range' }),
  'CSV, one item': copied('FORMAT csv', { user: 'range', item: '1' }),
  'CSV, one pair': copied('FORMAT csv', { user: '1', item: '1' }),
  'CSV in zstd': copied('FORMAT csv, COMPRESSION zstd'),
  'CSV in gzip': text((count) => gzipSync(table(count))),
  'CSV in UTF-16': text((count) => Buffer.from(`\ufeff${table(count)}`, 'utf16le')),
  'CSV with quotes': text((count) => table(count, (at) => `"u\n${userAt(at)}","${itemAt(at)}",1`)),
  'TSV with stray quotes': text((count) => lines(count, (at) => `${at}\t"i${itemAt(at)}\t1`)),
  'CSV with numbers and dates as people write them': text(
    (count) => `user;item;count;date\n${lines(count, (at) => `${at};7;1.234,5;13/02/2024 10:00`)}`,
  ),
  'CSV of one order': text(
    (count) => `order,email,sku\n1,ann,0\n${lines(count, (at) => `1,,${at}`)}`,
  ),
  'CSV, half of it invalid': text(
    (count) => table(count, (at) => (at % 2 ? lineAt(at) : '1,2,x')),
    {
      options: { skipInvalid: true },
    },
  ),
  'JSON Lines': text((count) => lines(count, (at) => JSON.stringify(recordAt(at)))),
  'JSON array on one line': text((count) => JSON.stringify(times(count, recordAt))),
  xlsx: { size: 20_000, write: writeWorkbook({ sharesTexts: true }) },
  SQLite: { size: ROWS.staged, write: writeSqlite },
  'Matrix Market': text((count) => {
    const entries = lines(count, (at) => `${1 + userAt(at)} ${1 + itemAt(at)} 1`)
    return `%%MatrixMarket matrix coordinate real general\n${count} ${ITEMS} ${count}\n${entries}`
  }),
  Lists: laidOut('lists', (count) => lines(count / ROWS_PER_USER, (at) => `${at} ${listAt(at)}`)),
  'Lists, one user': laidOut('lists', (count) => `ann ${times(count, String).join(' ')}\n`),
  'Lists in one cell': laidOut(
    'lists',
    (count) => `user,items\nann,${times(count, String).join('|')}`,
  ),
  Baskets: laidOut('baskets', (count) => lines(count / ROWS_PER_USER, listAt)),
  'Blocks, one item': laidOut('blocks', (count) => `1:\n${lines(count, blockLineAt)}`),
  'Blocks of one line': laidOut('blocks', (count) =>
    lines(count, (at) => `${at}:\n${blockLineAt(at)}`),
  ),
  'Wide, many users': laidOut(
    'wide',
    (count) => `user,a,b\n${lines(count / 2, (at) => `${at},1,2`)}`,
  ),
  'Wide, many items': laidOut(
    'wide',
    (count) =>
      `user,${times(count / 2, (at) => `i${at}`)}\n${lines(2, (at) => `u${at},${times(count / 2, valueAt)}`)}`,
  ),
  'Long lines of CSV': text(
    (length) => `user,item,note\n${longLines((at, note) => `${at},1,"${note}"`)(length)}`,
    LONG_LINES,
  ),
  'Long lines of JSON': text(
    longLines((at, note) => JSON.stringify({ ...recordAt(at), note })),
    LONG_LINES,
  ),
  'Many columns of CSV': text(wideCsv(''), COLUMNS),
  'Many columns of CSV with quotes': text(wideCsv('"'), COLUMNS),
  'Many columns of JSON': text(
    (count) => lines(WIDE_ROWS, (at) => JSON.stringify(wideRecord(count, at))),
    COLUMNS,
  ),
  'Many columns of xlsx': {
    ...COLUMNS,
    write(path, count) {
      const rows = times(WIDE_ROWS, (at) => row(...times(count, () => `<c><v>${at}</v></c>`)))
      return saveWorkbook(path, [row(...wideNames(count)), ...rows])
    },
  },
  'Many columns of Parquet': {
    ...COLUMNS,
    write(path, count) {
      const columns = wideNames(count).map((name) => `range AS "${name}"`)
      return saveQuery(path, `SELECT ${columns} FROM range(${WIDE_ROWS})`)
    },
  },
  'Many files of CSV': parts((part) => `user,item,count\n${rowsOfPart(part, lineAt)}`, 100),
  'Many files of JSON': parts(
    (part) => rowsOfPart(part, (at) => JSON.stringify(recordAt(at))),
    100,
  ),
  'Many files of blocks': parts((part) => `${part}:\n${rowsOfPart(part, blockLineAt)}`, 100),
  'Many files of Parquet': {
    size: 100,
    unit: 'files',
    write: (path, count) => saveCopies(path, rowsSql(ROWS_PER_USER, {}), count),
  },
  'Many partitions of Parquet': {
    size: 100,
    unit: 'folders',
    write: (path, count) =>
      saveQuery(path, rowsSql(count * ROWS_PER_USER, {}), 'FORMAT parquet, PARTITION_BY (user)'),
  },
  'Many commits of Delta': { size: 100, unit: 'commits', write: writeDelta },
}
