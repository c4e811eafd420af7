import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { status } from '@grpc/grpc-js'
import { describe, expect, test, vi } from 'vitest'
import { parseAddress } from '../../src/spark/connect/address.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { cli } from '../helpers/cli.js'
import { listener } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { batchOf, fail, finishWith, startMock } from './mock-server.js'

const path = scratchFolder()

const IMPATIENT = 'retry_seconds=0.3'
const PATIENTLY = { timeout: 60_000 }

/** Under these parameters, a stream that lasts so long counts as idle. */
const SOON_IDLE = `${IMPATIENT};keepalive_seconds=1.8`
const IDLE_MS = 400

const endWhenIdle = (call) => setTimeout(() => fail(call, status.UNAVAILABLE), IDLE_MS)
const knowNoJob = (call) => fail(call, status.INTERNAL, 'INVALID_HANDLE.OPERATION_NOT_FOUND')

/** A result of 1 and 2, of which the 2 only comes on a second stream. */
const IN_TWO_STREAMS = {
  ExecutePlan: (call) => call.write(batchOf([1])),
  ReattachExecute: (call) => finishWith(call, [2]),
}

/** Runs a query, and calls `disturb` when its first batch has come. */
function numbersFrom(remote, { disturb, ...task } = {}) {
  return SparkSession.use(remote, task, async (spark) => {
    const numbers = []
    for await (const batch of spark.batches('SELECT n')) {
      if (numbers.length === 0) disturb?.()
      numbers.push(...batch.getChild('n'))
    }
    return numbers
  })
}

describe('the connection string', () => {
  test("gives a job the ten minutes of Spark's own clients, and pings within a minute", () => {
    expect(parseAddress('sc://host', {})).toMatchObject({ retrySeconds: 600, keepaliveSeconds: 45 })
  })

  test('changes both, and sends neither as a header', () => {
    const address = parseAddress('sc://host/;retry_seconds=30;keepalive_seconds=300', {})
    expect(address).toMatchObject({ retrySeconds: 30, keepaliveSeconds: 300 })
    expect(address.headers).toEqual({})
  })

  test.each(['', '0', '-1', 'soon', '1e9'])('is refused with retry_seconds=%s', (value) => {
    const parse = () => parseAddress(`sc://host/;retry_seconds=${value}`, {})
    expect(parse).toThrow(/^retry_seconds .* must be a number above 0/)
  })
})

describe('a job goes on', () => {
  test('from the last row that it got, after its connection is cut', async () => {
    const mock = await startMock(IN_TWO_STREAMS)
    expect(await numbersFrom(mock.remote(), { disturb: mock.cut })).toEqual([1, 2])
    expect(mock.requestsTo('ReattachExecute')).toMatchObject([{ lastResponseId: '1' }])
  })

  test('after the network drops everything in silence, new connections too', async () => {
    const mock = await startMock(IN_TWO_STREAMS)
    const numbers = numbersFrom(mock.remote('keepalive_seconds=0.9'), { disturb: mock.goSilent })
    await vi.waitUntil(() => mock.connectionCount() > 1, PATIENTLY)
    mock.recover()
    expect(await numbers).toEqual([1, 2])
  })

  test('after a spell of 502s, of which it warns once', async () => {
    const mock = await startMock(IN_TWO_STREAMS)
    const heard = listener()
    const numbers = numbersFrom(mock.remote(), { ...heard.options, disturb: mock.answer502 })
    await once(mock.gateway, 'stream')
    await once(mock.gateway, 'stream')
    mock.recover()
    expect(await numbers).toEqual([1, 2])
    expect(heard.text().match(/Reattaching/g)).toHaveLength(1)
  })

  test('for as long as a proxy only ends its idle streams', async () => {
    const mock = await startMock({
      ExecutePlan: endWhenIdle,
      ReattachExecute: (call) => {
        if (mock.requestsTo('ReattachExecute').length < 3) endWhenIdle(call)
        else finishWith(call, [1])
      },
    })
    expect(await numbersFrom(mock.remote(SOON_IDLE))).toEqual([1])
  })

  test('by sending its plan again, if that never arrived', async () => {
    const mock = await startMock({
      ExecutePlan: (call) => {
        if (mock.requestsTo('ExecutePlan').length === 1) fail(call, status.UNAVAILABLE)
        else finishWith(call, [1])
      },
      ReattachExecute: knowNoJob,
    })
    expect(await numbersFrom(mock.remote())).toEqual([1])
  })

  test('when the outage meets a call for a setting', async () => {
    const mock = await startMock({
      Config: (_call, respond) => respond(null, { pairs: [{ key: 'a', value: 'b' }] }),
    })
    const value = SparkSession.use(mock.remote(), { onNotice: mock.recover }, (spark) => {
      mock.answer502()
      return spark.setting('a')
    })
    expect(await value).toBe('b')
  })
})

describe('a job gives up', () => {
  test('on a proxy that keeps answering 502', async () => {
    const mock = await startMock(IN_TWO_STREAMS)
    const numbers = numbersFrom(mock.remote(IMPATIENT), { disturb: mock.answer502 })
    await expect(numbers).rejects.toThrow(/^Lost the connection.*HTTP status code 502.*in 0.3 s/)
  })

  test('on a server that has died', async () => {
    const mock = await startMock(IN_TWO_STREAMS)
    const numbers = numbersFrom(mock.remote(IMPATIENT), { disturb: mock.close })
    await expect(numbers).rejects.toThrow(/^Lost the connection.*ECONNREFUSED/)
  })

  test.each([
    ['break', (call) => fail(call, status.UNAVAILABLE)],
    ['end', (call) => call.end()],
  ])('on streams that open and %s with nothing in them', async (_how, finish) => {
    const empty = (call) => {
      call.sendMetadata(call.metadata)
      finish(call)
    }
    const mock = await startMock({ ExecutePlan: empty, ReattachExecute: empty })
    await expect(numbersFrom(mock.remote(IMPATIENT))).rejects.toThrow('Lost the connection')
  })

  test('on a plan that is always cut off on its way', async () => {
    const mock = await startMock({ ExecutePlan: endWhenIdle, ReattachExecute: knowNoJob })
    await expect(numbersFrom(mock.remote(SOON_IDLE))).rejects.toThrow('Lost the connection')
  })

  test('at once if a proxy answers 502 before it has begun', async () => {
    const mock = await startMock({})
    mock.answer502()
    await expect(numbersFrom(mock.remote())).rejects.toThrow(/^Cannot reach Spark.*502/)
  })

  test('at once when its signal fires during an outage', async () => {
    const mock = await startMock(IN_TWO_STREAMS)
    const stop = new AbortController()
    const reason = new Error('enough')
    const task = { signal: stop.signal, onNotice: () => stop.abort(reason) }
    const numbers = numbersFrom(mock.remote(), { ...task, disturb: mock.answer502 })
    await expect(numbers).rejects.toBe(reason)
  })

  test.each([
    ['INVALID_HANDLE.SESSION_CHANGED', 'may have restarted'],
    ['INVALID_HANDLE.OPERATION_ABANDONED', 'detachedTimeout'],
    ['INVALID_CURSOR.POSITION_NOT_AVAILABLE', 'observerRetryBufferSize'],
  ])('with the cause, when it comes back to %s', async (details, cause) => {
    const ReattachExecute = (call) => fail(call, status.INTERNAL, details)
    const mock = await startMock({ ...IN_TWO_STREAMS, ReattachExecute })
    await expect(numbersFrom(mock.remote(), { disturb: mock.cut })).rejects.toThrow(cause)
  })
})

test('a command whose server dies fails with the reason, and leaves no partial model', async () => {
  const mock = await startMock({ ExecutePlan: () => mock.close() })
  const onMock = ['--engine', 'spark', '--remote', mock.remote(IMPATIENT)]
  const { code, stderr } = await cli(['train', 'file:///plays.csv', ...onMock, '--out', path('m')])
  expect(code).toBe(1)
  expect(stderr).toContain('Lost the connection to Spark')
  expect(readdirSync(path())).toEqual([])
})

test('a job names the session that it opened, so that a restarted server can tell', async () => {
  const mock = await startMock(IN_TWO_STREAMS)
  await numbersFrom(mock.remote(), { disturb: mock.cut })
  const requests = ['Config', 'ExecutePlan', 'ReattachExecute'].flatMap(mock.requestsTo)
  expect(new Set(requests.map(({ serverSessionId }) => serverSessionId))).toEqual(
    new Set(['first']),
  )
})
