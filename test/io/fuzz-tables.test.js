// Damaged files must be read or refused: no crash, no hang, and no great use of memory.
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fixture } from '../helpers/files.js'
import { EXPORTS } from './exports.js'
import { COMMON, damaged, fuzz, JSON_TOKENS, NO_TEST_LIMIT } from './fuzzing.js'
import { LAID_OUT } from './laid-out.js'
import {
  CLEAN,
  CLEAN_QUERY,
  CSV,
  JSON_RECORDS,
  linesWith,
  scratchFiles,
  writeQuery,
} from './samples.js'
import { row, workbookParts, zipOf } from './workbooks.js'

const { path, save } = scratchFiles()

const TEXT = [...COMMON, '\t', ';', '|', '::', '""', '"a",', '"\n', 'x"\t"y\n', "'=", '\\"']
const HEADERS = [...COMMON, '#', '%', '//', '# a\n', 'user,', 'user item\n', 'sep=;\n', '1.', '```']
const XML = [
  ...COMMON,
  ...'<>/&=A9',
  '<c/>',
  '<row>',
  '<v>1</v>',
  '&#9;',
  '<!--',
  '_x0000_',
  ' a="',
]

/** `write` saves an input and returns its path. */
async function fuzzTables(inputs, write, request) {
  const readCount = await fuzz(inputs, (input) => ({ as: 'table', path: write(input), ...request }))
  // Inputs that were all refused at the door would have tried little.
  expect(readCount).toBeGreaterThan(0)
}

const saveInput = (content) => save(content, 'input')

test('delimited text survives damage', NO_TEST_LIMIT, async () => {
  const texts = [CSV, linesWith('\t').join('\r\n'), linesWith(' ').join('\n'), 'u,"a\n""b"\nv,c\n']
  await fuzzTables(damaged(texts, TEXT), saveInput)
})

test('whatever stands above a table is survived', NO_TEST_LIMIT, async () => {
  const tops = damaged(['', 'Plays\n\n', '# https://example.org\n'], HEADERS)
  const tables = fc.constantFrom(CSV, '1 2 3\n4 5 6\n', JSON_RECORDS.join('\n'))
  await fuzzTables(fc.tuple(tops, tables), (parts) => saveInput(parts.join('')))
})

test.for(Object.entries(LAID_OUT))('%s survives damage', NO_TEST_LIMIT, async ([, sample]) => {
  const tokens = [...TEXT, ':', '1:\n', ' 7', ',99', '[', "'", '%']
  await fuzzTables(damaged([sample.content], tokens), saveInput, { layout: sample.layout })
})

test('JSON survives damage', NO_TEST_LIMIT, async () => {
  const nested = '{"user":"u","item":"i","tags":[{"a":1},[2]]}\n'
  const texts = [JSON_RECORDS.join('\n'), `[${JSON_RECORDS}]`, JSON.stringify(CLEAN), nested]
  await fuzzTables(damaged(texts, JSON_TOKENS), saveInput)
})

test('a workbook survives damage', NO_TEST_LIMIT, async () => {
  const cells = ['<c r="A2" t="s"><v>0</v></c>', '<c r="B2" s="2"><v>45000.5</v></c>']
  const book = { texts: '<si><t>u</t></si>', format: '[Red]d &quot;of&quot; m' }
  const parts = workbookParts([row('user', 'item'), row(...cells)], book)
  const changes = Object.entries(parts).map(([name, xml]) =>
    damaged([xml], XML).map((changed) => ({ [name]: changed })),
  )
  await fuzzTables(fc.oneof(...changes), (change) => saveInput(zipOf({ ...parts, ...change })))
})

test("a Delta table's log survives damage", NO_TEST_LIMIT, async () => {
  cpSync(fixture('delta/partitioned'), path('table'), { recursive: true })
  const commit = path('table/_delta_log/00000000000000000000.json')
  await fuzzTables(damaged([readFileSync(commit, 'utf8')], JSON_TOKENS), (text) => {
    writeFileSync(commit, text)
    return path('table')
  })
})

test('a damaged export survives all the way to its interactions', NO_TEST_LIMIT, async () => {
  const texts = Object.values(EXPORTS).map(({ content }) => content)
  const tokens = [...TEXT, 'Total', ',,', 'NA', '-', '.', '2024-02-13', '9']
  await fuzzTables(damaged(texts, tokens), saveInput, { as: 'interactions' })
})

test('the frames of zstd and gzip survive damage', NO_TEST_LIMIT, async () => {
  const zstd = await writeQuery(CLEAN_QUERY, path('packed'), 'FORMAT csv, COMPRESSION zstd')
  const files = [readFileSync(zstd), gzipSync(CSV)].map((bytes) => bytes.toString('latin1'))
  // Among them a whole file, the starts of a frame and of a skippable one, and an empty block.
  const tokens = ['', '\0', '\xff', '(\xb5/\xfd', 'P*M\x18', '\0\0\0', ...files]
  await fuzz(damaged(files, tokens), (text) => ({
    as: 'table',
    path: saveInput(Buffer.from(text, 'latin1')),
  }))
})
