import { once } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { SparkSession } from '../../src/spark/connect/session.js'
import { collectIds } from '../../src/spark/engine/collect-ids.js'
import { partsFor } from '../../src/spark/engine/parts.js'
import { batchOf, startMock } from './mock-server.js'

const MIB = 2 ** 20
const MIB_OF_ROWS = batchOf(new Int32Array(MIB / Int32Array.BYTES_PER_ELEMENT))

/** A server with an endless result, which it sends as fast as it is let. */
async function startFlood() {
  const sent = { mebibytes: 0 }
  const mock = await startMock({
    async ExecutePlan(call) {
      while (!call.cancelled) {
        sent.mebibytes++
        if (!call.write(MIB_OF_ROWS)) await once(call, 'drain')
      }
    },
  })
  return { mock, sent }
}

describe('an endless result', () => {
  test('waits for a reader that pauses', async () => {
    const QUIET_MS = 300
    /** Our window and our queue of 16 batches, and the mock's own queue of 16. */
    const MOST_MEBIBYTES = 48
    const { mock, sent } = await startFlood()
    await SparkSession.use(mock.remote(), {}, async (spark) => {
      const batches = spark.batches('SELECT n')
      await batches.next()
      let before
      do {
        before = sent.mebibytes
        await setTimeout(QUIET_MS)
      } while (sent.mebibytes > before && before <= MOST_MEBIBYTES)
      await batches.return()
    })
    expect(sent.mebibytes).toBeLessThanOrEqual(MOST_MEBIBYTES)
  })

  test('is released on the server when the reader leaves', async () => {
    const { mock } = await startFlood()
    await SparkSession.use(mock.remote(), {}, async (spark) => {
      for await (const _batch of spark.batches('SELECT n')) break
    })
    const [{ operationId }] = mock.requestsTo('ExecutePlan')
    expect(mock.requestsTo('ReleaseExecute')).toMatchObject([{ operationId, all: {} }])
  })

  test('gives no batch after the signal, and is interrupted on the server', async () => {
    const { mock } = await startFlood()
    const stop = new AbortController()
    let batchCount = 0
    const job = SparkSession.use(mock.remote(), { signal: stop.signal }, async (spark) => {
      for await (const _batch of spark.batches('SELECT n')) {
        batchCount++
        stop.abort(new Error('enough'))
      }
    })
    await expect(job).rejects.toThrow('enough')
    expect(batchCount).toBe(1)
    expect(mock.requestsTo('Interrupt')).toHaveLength(1)
  })
})

test('a server may send megabytes ahead, but no more than Spark can send again', async () => {
  const mock = await startMock({})
  mock.answer502()
  const request = once(mock.gateway, 'stream')
  const window = request.then(([{ session }]) => session.remoteSettings.initialWindowSize)
  await expect(SparkSession.use(mock.remote(), {}, () => {})).rejects.toThrow('502')
  expect(await window).toBeGreaterThanOrEqual(4 * MIB)
  expect(await window).toBeLessThan(10 * MIB)
})

test.each([
  [undefined, 4],
  ['0', 4],
  ['8g', 4],
  ['512m', 8],
  ['256MB', 16],
  [String(128 * MIB), 32],
])("under a driver's limit of %s, a GiB comes in %i parts", async (limit, parts) => {
  expect(await partsFor({ setting: async () => limit }, 1024 * MIB)).toBe(parts)
})

describe('the ids of a model', () => {
  /** A session that promises so many ids, and sends none. */
  const promising = (count) => ({
    rows: async () => [{ count, bytes: count, highestIndex: count }],
    setting: async () => undefined,
    batches: () => [],
  })

  test('are refused if fewer come than the cluster counted', async () => {
    const ids = collectIds(promising(3), 'view', 'user')
    await expect(ids).rejects.toThrow('Spark sent 0 ids for 3 users')
  })

  test('are refused if they are more than a model here can hold', async () => {
    const ids = collectIds(promising(2e8), 'view', 'item')
    await expect(ids).rejects.toThrow(/200,000,000 items is more than the limit.*--cluster-out/)
  })
})
