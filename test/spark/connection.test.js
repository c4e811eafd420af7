import { setTimeout } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { trainOnSpark } from '../../src/index.js'
import { parseAddress } from '../../src/spark/connect/address.js'
import { Channel } from '../../src/spark/connect/channel.js'
import { shakeHands } from '../../src/spark/connect/handshake.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { callConfig } from '../../src/spark/connect/settings.js'
import { cli } from '../helpers/cli.js'
import { listener } from '../helpers/data.js'
import { startProxy } from '../helpers/network.js'
import { remoteAt, sharedCluster, startTlsProxy, TOKEN } from './cluster.js'
import { workspace } from './jobs.js'

const cluster = sharedCluster()
const { path, url, plays, held } = workspace()

describe("Spark's error is one readable message", () => {
  test('for a missing file', async () => {
    const job = trainOnSpark(url('absent'), { remote: cluster.remote })
    await expect(job).rejects.toThrow(/^Spark: \[PATH_NOT_FOUND\][^\n]*absent[^\n]*$/)
  })

  test('for wrong syntax', async () => {
    const job = SparkSession.use(cluster.remote, {}, (spark) => spark.rows('SELECT 1 >'))
    await expect(job).rejects.toThrow(/^Spark: \[PARSE_SYNTAX_ERROR\][^\n]*$/)
  })

  test('for a wrong token', async () => {
    const job = trainOnSpark(plays, { remote: cluster.remote.replace(TOKEN, 'wrong') })
    await expect(job).rejects.toThrow('refused the credentials')
  })

  test('for a session that the server does not know as ours, as after a restart', async () => {
    const channel = new Channel(parseAddress(cluster.remote))
    onTestFinished(() => channel.close())
    await shakeHands(channel)
    channel.insistOn(crypto.randomUUID())
    const answer = callConfig(channel, { get: { keys: [] } }, {})
    await expect(answer).rejects.toThrow('may have restarted')
  })
})

describe('over TLS', () => {
  let proxy

  function evaluateAbsentModel(env) {
    const remote = `sc://localhost:${proxy.port}/;token=${TOKEN};use_ssl=true`
    return cli(['evaluate', url('absent'), held, '--engine', 'spark', '--remote', remote], { env })
  }

  beforeAll(async () => {
    proxy = await startTlsProxy(cluster.port, path())
  })
  afterAll(() => proxy?.close())

  test('an unknown certificate is refused', async () => {
    const { stderr } = await evaluateAbsentModel({})
    expect(stderr).toMatch(/Cannot reach Spark.*certificate/)
  })

  test('a trusted certificate lets the job reach the cluster', async () => {
    const trusting = { GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: proxy.certificate }
    const { stderr } = await evaluateAbsentModel(trusting)
    expect(stderr).toContain('The cluster finds no finished model')
  })
})

test('a result comes whole, though the connection is cut with the window full', async () => {
  const ROWS = 4e6
  const FILLING_MS = 1000
  const proxy = await startProxy(cluster.port)
  onTestFinished(proxy.close)
  const heard = listener()
  let next = 0
  await SparkSession.use(remoteAt(proxy.port), heard.options, async (spark) => {
    for await (const batch of spark.batches(`SELECT id FROM range(0, ${ROWS}, 1, 1)`)) {
      if (next === 0) await setTimeout(FILLING_MS).then(proxy.cut)
      expect(batch.getChild('id').at(0)).toBe(next)
      next += batch.numRows
    }
  })
  expect(heard.text()).toContain('Reattaching')
  expect(next).toBe(ROWS)
})
