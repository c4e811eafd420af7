import { createServer } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { trainOnSpark } from '../../src/index.js'
import { parseAddress } from '../../src/spark/connect/address.js'
import { readable } from '../../src/spark/connect/errors.js'
import { openPairs } from '../../src/spark/engine/read/open.js'
import { eventOf, writeLog } from '../events/logs.js'
import { scratchFolder } from '../helpers/files.js'
import { freePort, listen } from '../helpers/network.js'

const GRPC_INTERNAL = 13
const path = scratchFolder()

test.each([
  ['sc://host.example', { target: 'host.example:15002', usesTls: false, token: undefined }],
  [
    'sc://host.example:443/;use_ssl=true;user_id=me;x-cluster=a%3Db',
    { target: 'host.example:443', usesTls: true, userId: 'me', headers: { 'x-cluster': 'a=b' } },
  ],
  ['sc://host.example/;token=abc==', { usesTls: true, token: 'abc==' }],
  ['sc://[::1]:9/;token=abc', { target: '[::1]:9', usesTls: false }],
])('%s is parsed, whether given or in SPARK_REMOTE', (remote, expected) => {
  expect(parseAddress(remote, {})).toMatchObject(expected)
  expect(parseAddress(undefined, { SPARK_REMOTE: remote })).toMatchObject(expected)
})

test.each([
  'spark://host:7077/;token=hush',
  'sc://host/path;token=hush',
  'sc://host/;token=hush;oops',
  'sc://hush@host',
])('%s is refused without being repeated', (remote) => {
  const withoutSecret = /^The Spark connection string must look like (?!.*hush)/
  expect(() => parseAddress(remote, {})).toThrow(withoutSecret)
})

test('the lack of a server is not blamed on either engine', () => {
  expect(() => parseAddress(undefined, {})).toThrow(/^No Spark server is named: pass --remote/)
})

test("Spark's errors become one line, without the token", () => {
  const details =
    'Job aborted due to stage failure: Task 0 failed (TID 3) (10.0.0.1 executor 1): ' +
    'java.io.IOException: no key hush\n\tat org.apache.Foo'
  const error = readable({ code: GRPC_INTERNAL, details }, { target: 'host:1', token: 'hush' })
  expect(error.message).toBe('Spark: no key …')
})

test.each([
  ['--algorithm', { algorithm: 'warp' }],
  ['--solver', { solver: 'cg' }],
  ['--reg-scaling', { regScaling: 'none' }],
  ['--biases', { biases: true }],
  ['--damping', { damping: 2 }],
  ['--loss', { loss: true }],
  ['--checkpoint', { checkpoint: 'here' }],
])('%s is refused by name, before connecting', async (flag, options) => {
  const remote = `sc://127.0.0.1:${await freePort()}`
  const training = trainOnSpark('plays.csv', { ...options, remote })
  await expect(training).rejects.toThrow(new RegExp(`^${flag} .*--engine spark`))
})

test('an event log is refused, with the way to bring its events in', async () => {
  const log = await writeLog(path('events'), [eventOf('a', 'x')])
  await expect(openPairs({}, ['plays.csv', log], {})).rejects.toThrow(
    /event log.*--engine spark-read.*undertone update/,
  )
})

test('a closed port gives a clear error', async () => {
  const remote = `sc://127.0.0.1:${await freePort()}/;token=hush`
  const training = trainOnSpark('plays.csv', { remote })
  await expect(training).rejects.toThrow(/^Cannot reach Spark at 127\.0\.0\.1:\d+ \(ECONNREFUSED\)/)
})

test('a port that never answers gives a clear error', async () => {
  const silent = createServer((socket) => socket.on('error', () => {}).resume())
  onTestFinished(() => void silent.close())
  const remote = `sc://127.0.0.1:${await listen(silent)}`
  const training = trainOnSpark('plays.csv', { remote })
  await expect(training).rejects.toThrow(/^Cannot reach Spark.*no answer/)
})
