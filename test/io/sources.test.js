import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { gzipSync } from 'node:zlib'
import { describe, expect, onTestFinished, test } from 'vitest'
import { UsageError } from '../../src/index.js'
import { cliJson } from '../helpers/cli.js'
import {
  CLEAN,
  CLEAN_QUERY,
  CSV,
  JSON_RECORDS,
  linesWith,
  readTuples,
  scratchFiles,
  writeQuery,
} from './samples.js'

const { path, save, read } = scratchFiles()

test('several files of different formats are read as one', async () => {
  const [header, firstRow] = linesWith(';')
  const [, ...otherRecords] = JSON_RECORDS
  const files = [save(`${header}\n${firstRow}`), save(otherRecords.join('\n'))]
  expect(await readTuples(files)).toEqual(CLEAN)
})

describe('streams', () => {
  const CLEAN_COUNTS = { users: 2, items: 2, interactions: 3 }

  test('standard input may be compressed text', async () => {
    expect(await cliJson(['inspect', '-'], { input: gzipSync(CSV) })).toMatchObject(CLEAN_COUNTS)
  })

  test('standard input may be Parquet', async () => {
    const input = readFileSync(await writeQuery(CLEAN_QUERY, path('piped.parquet')))
    expect(await cliJson(['inspect', '-'], { input })).toMatchObject(CLEAN_COUNTS)
  })

  test('a named pipe is read like a file', async () => {
    execFileSync('mkfifo', [path('pipe')])
    const reading = cliJson(['inspect', path('pipe')])
    writeFileSync(path('pipe'), CSV)
    expect(await reading).toMatchObject(CLEAN_COUNTS)
  })
})

describe('what cannot be read is refused with the reason', () => {
  test('a missing file', async () => {
    await expect(readTuples(path('absent.csv'))).rejects.toThrow('absent.csv does not exist')
  })

  test('a glob that matches nothing', async () => {
    await expect(readTuples(path('absent-*.csv'))).rejects.toThrow('No file matches')
  })

  test.each(['s3', 'http'])('a URL that starts with %s', async (scheme) => {
    const server = createServer((_, response) => response.end(CSV)).listen(0, '127.0.0.1')
    onTestFinished(() => server.close())
    await once(server, 'listening')
    const url = `${scheme}://127.0.0.1:${server.address().port}/plays`
    await expect(readTuples(url)).rejects.toThrow('not a local file')
  })

  test('an empty file', async () => {
    await expect(read('')).rejects.toThrow('is empty')
  })

  test('a web page', async () => {
    await expect(read('<!DOCTYPE html><html>')).rejects.toThrow('a web page')
  })
})

test('a misspelt option is refused as wrong usage', async () => {
  await expect(read(CSV, { usercolumn: 'a' })).rejects.toThrow(UsageError)
})

test.for(['{"sum":"0a1b2c3d","entry":{"user":"u","item":"i"}}', '{"format":"undertone-events"}'])(
  'a file of an event log, such as %s, is refused as one',
  async (line) => {
    await expect(read(`${line}\n`)).rejects.toThrow('part of an event log')
  },
)
