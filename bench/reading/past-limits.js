// An input past each limit of docs/promises.md.
import { gzipSync } from 'node:zlib'
import { row, SHEET_PART } from '../../test/io/workbooks.js'
import { save, saveCopies, saveQuery, saveWorkbook, times } from './writers.js'

const MEBIBYTE = 2 ** 20
const HEADER = 'user,item,count,time\n'
const SHEET = [row('user', 'item'), row('ann', 'tea')]
const SMALL_PARQUET = 'FORMAT parquet, COMPRESSION zstd, PARQUET_VERSION v2'
/** A frame whose header asks for a window of 1 GiB, with one block of one byte. */
const WIDE_ZSTD_FRAME = Buffer.from('28b52ffd00a009000061', 'hex')

const text = (make) => (path) => save(path, make())
const parquet = (query) => (path) => saveQuery(path, query, SMALL_PARQUET)
const names = (count) => ['user', 'item', ...times(count - 2, (at) => `c${at}`)]
const nested = (open, close, levels) => open.repeat(levels) + close.repeat(levels)

/** By name: how to `write` it, the `limit` that the message must name, and any other `command`. */
export const PAST_LIMITS = {
  '2,010,000,000 rows of Parquet': {
    write: (path) => saveCopies(path, 'SELECT 1 AS user, 2 AS item FROM range(10_000_000)', 201),
    limit: '2,000,000,000',
  },
  '102,000,000 distinct users': {
    write: parquet('SELECT range AS user, 1 AS item FROM range(102_000_000)'),
    limit: '100,000,000',
  },
  '102,000,000 distinct items': {
    write: parquet('SELECT 1 AS user, range AS item FROM range(102_000_000)'),
    limit: '100,000,000',
  },
  '4.7 GB of distinct ids': {
    write: parquet(`SELECT range || repeat('u', 993) AS user, 1 AS item FROM range(4_700_000)`),
    limit: '4,294,967,295',
  },
  'An id of 1,025 bytes': {
    write: text(() => `${HEADER}${'u'.repeat(1025)},tea,1,1\n`),
    limit: '1024 bytes',
  },
  '256 kinds of event': {
    write: parquet('SELECT 1 AS user, 2 AS item, range AS event FROM range(256)'),
    command: ['inspect', '--event-column', 'event'],
    limit: '255',
  },
  '50,000,000 kinds of event': {
    write: parquet('SELECT 1 AS user, 2 AS item, range AS event FROM range(50_000_000)'),
    command: ['inspect', '--event-column', 'event'],
    limit: '255',
  },
  '10,001 columns of CSV': {
    write: text(() => `${names(10_001)}\n${times(10_001, String)}\n`),
    limit: '10,000',
  },
  '1,000,000 columns of CSV': {
    write: text(() => `user,item${',c'.repeat(1e6)}\n1,2${',3'.repeat(1e6)}\n`),
    limit: '10,000',
  },
  '10,001 columns of JSON': {
    write: text(() => JSON.stringify(Object.fromEntries(names(10_001).map((name) => [name, 1])))),
    limit: '10,000',
  },
  '10,001 columns of xlsx': {
    write: (path) => saveWorkbook(path, [row(...names(10_001)), row(...times(10_001, String))]),
    limit: '10,000',
  },
  'A line of 200 MiB': {
    write: text(() => HEADER + 'x'.repeat(200 * MEBIBYTE)),
    limit: '4 MiB',
  },
  'A JSON record of 200 MiB': {
    write: text(() => `[{"user":"${'x'.repeat(200 * MEBIBYTE)}"}]`),
    limit: '4 MiB',
  },
  'A cell of xlsx of 200 MiB': {
    write: (path) => saveWorkbook(path, [...SHEET, row('x'.repeat(200 * MEBIBYTE))]),
    limit: '4 MiB',
  },
  '200,000,000 blank lines': {
    write: text(() => `${HEADER}${'\n'.repeat(2e8)}ann,tea,1,1\n`),
    limit: '4 MiB',
  },
  '2,001 line breaks in a field': {
    write: text(() => `${HEADER}ann,"${'x\n'.repeat(2001)}",1,1\n`),
    limit: '2,000',
  },
  'A number of 500 digits': {
    write: text(() => `${HEADER}ann,tea,${'1'.repeat(500)},1\n`),
    limit: '100 characters',
  },
  'A fraction of 101 characters': {
    write: text(() => `${HEADER}ann,tea,0.${'1'.repeat(99)},1\n`),
    limit: '100 characters',
  },
  'A time of 500 digits': {
    write: text(() => `${HEADER}ann,tea,1,${'1'.repeat(500)}\n`),
    command: ['inspect', '--time-column', 'time'],
    limit: '100 characters',
  },
  '1,000,000 levels of JSON': {
    write: text(() => `{"user":1,"item":2,"more":${nested('[', ']', 1e6)}}\n`),
    limit: '100 levels',
  },
  '1,000,000 levels of XML': {
    write: (path) => saveWorkbook(path, [...SHEET, nested('<a>', '</a>', 1e6)]),
    limit: '100 levels',
  },
  '200 levels of --where': {
    write: text(() => `${HEADER}ann,tea,1,1\n`),
    command: ['inspect', '--where', `${'1 + '.repeat(200)}count > 1`],
    limit: '100 levels',
  },
  'gzip that unpacks to 10 GB': {
    write: text(() => Buffer.concat(Array(1000).fill(gzipSync('1,2\n'.repeat(2_500_000))))),
    limit: '500 times',
  },
  'zstd that unpacks to 400 MB': {
    write: (path) =>
      saveQuery(path, 'SELECT 1, 2 FROM range(100_000_000)', 'FORMAT csv, COMPRESSION zstd'),
    limit: '500 times',
  },
  'A zstd window of 1 GiB': { write: text(() => WIDE_ZSTD_FRAME), limit: '134,217,728' },
  'A sheet that declares 2.1 GB': {
    write: (path) => saveWorkbook(path, SHEET, { claims: { [SHEET_PART]: { size: 2.1e9 } } }),
    limit: '2,000,000,000',
  },
  '210 MB of shared texts': {
    write: (path) =>
      saveWorkbook(path, SHEET, { texts: `<si><t>${'x'.repeat(84)}</t></si>`.repeat(2_100_000) }),
    limit: '200,000,000',
  },
  '10,000,001 shared texts': {
    write: (path) => saveWorkbook(path, SHEET, { texts: '<si><t>x</t></si>'.repeat(10_000_001) }),
    limit: '10,000,000',
  },
  'A matrix of 17 GiB': {
    write: parquet('SELECT range AS user, range % 100 AS item FROM range(4_500_000)'),
    command: ['train', '--rank', '1024', '--out', 'model'],
    limit: '16 GiB',
  },
}
