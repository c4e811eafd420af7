import { spawnSync } from 'node:child_process'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { readInteractions } from '../../src/index.js'
import { CLI_SCRIPT, cli } from '../helpers/cli.js'
import {
  CLEAN,
  CLEAN_QUERY,
  CSV,
  GOOD_START,
  readTuples,
  scratchFiles,
  writeQuery,
} from './samples.js'

const { path, save, read } = scratchFiles()

test('gzip is unpacked', async () => {
  expect(await read(gzipSync(CSV))).toEqual(CLEAN)
})

test('zstd is unpacked', async () => {
  const file = await writeQuery(CLEAN_QUERY, path('plays.zst'), 'FORMAT csv, COMPRESSION zstd')
  expect(await readTuples(file)).toEqual(CLEAN)
})

test('gzip that is cut short is refused', async () => {
  const whole = gzipSync(GOOD_START.repeat(1000))
  const keptBytes = 60
  await expect(read(whole.subarray(0, keptBytes))).rejects.toThrow('damaged or incomplete gzip')
})

describe('zstd', () => {
  /** `printf 'user,item\na,b\n' | zstd`: one raw block, and a checksum. */
  const CHECKED = Buffer.from('28b52ffd0458710000757365722c6974656d0a612c620a4dd81f29', 'hex')
  const SKIPPABLE = Buffer.from('502a4d180400000001020304', 'hex')
  const ROW = ['a', 'b', 1]

  /** A frame of a text, and then of one character over and over: 128 KiB to a block. */
  function endlessFrame(start, character, blockCount) {
    const header = Buffer.from('28b52ffd0038', 'hex')
    const rawHeader = Buffer.from([start.length << 3, 0, 0])
    const repeat = Buffer.from([0x02, 0x00, 0x10, character.charCodeAt(0)])
    const lastBlock = Buffer.from([1, 0, 0])
    const repeats = Array(blockCount).fill(repeat)
    return Buffer.concat([header, rawHeader, Buffer.from(start), ...repeats, lastBlock])
  }

  test('frames may follow one another, with skippable ones between, as from pzstd', async () => {
    expect(await read(Buffer.concat([SKIPPABLE, CHECKED, SKIPPABLE, CHECKED]))).toEqual([ROW, ROW])
  })

  test('a flipped bit is refused by the checksum', async () => {
    const flipped = Buffer.from(CHECKED)
    flipped[flipped.indexOf('a,b')] ^= 2
    await expect(read(flipped)).rejects.toThrow('checksum does not match')
  })

  test.each([1, 4, 10])('a file that lacks its last %i bytes is refused', async (lost) => {
    await expect(read(CHECKED.subarray(0, -lost))).rejects.toThrow('damaged or incomplete zstd')
  })

  test('a window above the limit is named as the cause', async () => {
    const windowAt = 5
    const long = Buffer.from(CHECKED)
    long[windowAt] = 0xa8
    await expect(read(long)).rejects.toThrow(/zstd window.*limit of 134,217,728/)
  })

  test.each([
    ['a JSON record', '{"user":"', 'a', 'record at line 1 is longer than the limit'],
    ['a later line of JSON', '{"user":"u"}\n{"user":"', 'a', 'line 2 is longer than the limit'],
    ['blank lines', 'user,item\n', '\n', /line 1: the blank lines.*limit of 4 MiB/],
    ['Parquet', 'PAR1', '\0', 'limit of 500 times its size'],
  ])('13 GB of %s is refused long before its end', async (_, start, character, cause) => {
    await expect(read(endlessFrame(start, character, 100_000))).rejects.toThrow(cause)
  })
})

describe('the temporary folder is named as the cause', () => {
  test('when it has no room', () => {
    const file = save(gzipSync(GOOD_START.repeat(10_000)))
    const command = [process.execPath, CLI_SCRIPT, 'inspect', file]
    const { stderr } = spawnSync('sh', ['-c', 'ulimit -f 8 && exec "$@"', 'sh', ...command])
    expect(String(stderr)).toMatch(/temporary folder .* has no room.*TMPDIR/)
  })

  test('when it does not exist', async () => {
    const { stderr } = await cli(['inspect', save(CSV)], { env: { TMPDIR: path('absent') } })
    expect(stderr).toMatch(/temporary folder .*absent cannot be written.*TMPDIR/)
  })
})

test('zstd with a frame for each line, each with a large window, is read whole', async () => {
  // A window of 2 MiB, and one last block that is stored as it is.
  const frameOf = (line) =>
    Buffer.concat([
      Buffer.from('28b52ffd0058', 'hex'),
      Buffer.from([(line.length << 3) | 1, 0, 0]),
      Buffer.from(line),
    ])
  const users = Array.from({ length: 2000 }, (_, at) => `u${at}`)
  const lines = ['user,item\n', ...users.map((user) => `${user},tea\n`)]
  const data = await readInteractions(save(Buffer.concat(lines.map(frameOf))))
  expect(Array.from(data, ({ user }) => user)).toEqual(users)
})
