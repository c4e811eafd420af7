import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import {
  evaluate,
  evaluateOnSpark,
  loadModel,
  readInteractions,
  split,
  train,
  trainOnSpark,
  tuneOnSpark,
} from '../../src/index.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { openDataset } from '../../src/spark/engine/dataset.js'
import { fitOnCluster } from '../../src/spark/engine/model.js'
import { mllibSettings } from '../../src/spark/engine/options.js'
import { cli, cliJson, startCli } from '../helpers/cli.js'
import { listener, tastes, writeCsv } from '../helpers/data.js'
import { hasPublicData, publicData, scratchFolder } from '../helpers/files.js'
import { startProxy } from '../helpers/network.js'
import { flags, remoteAt, sharedCluster, startTlsProxy, TOKEN } from './cluster.js'

const SMALL = { rank: 4, iterations: 2, numBlocks: 2 }
const SAME_DECIMALS = 4

const path = scratchFolder()
/** The cluster reads a URL itself, where a small local file would be uploaded. */
const url = (name) => `file://${path(name)}`
const cluster = sharedCluster()

const parts = split(tastes({ values: 'stars' }))
const plays = writeCsv(path('train.csv'), parts.train)
const held = writeCsv(path('test.csv'), parts.test)
const heldWithStrangers = writeCsv(path('strangers.csv'), parts.test)
appendFileSync(heldWithStrangers, 'nobody,i0,5\nu1,unheard,5\n')

/** Only a local evaluation gives diversity and novelty. */
function nearly({ diversity: _diversity, novelty: _novelty, ...metrics }) {
  const matchers = {}
  for (const [name, value] of Object.entries(metrics)) {
    matchers[name] = value === null ? null : expect.closeTo(value, SAME_DECIMALS)
  }
  return matchers
}

function expectSameEvaluation(actual, { users, counts, byK }) {
  const nearByK = byK.map(({ k, metrics }) => ({ k, metrics: nearly(metrics) }))
  expect(actual).toMatchObject({ users, counts, byK: nearByK })
}

describe('a model trained on the cluster', () => {
  const trainFile = hasPublicData ? publicData('lastfm/train.csv') : plays
  const testFile = hasPublicData ? publicData('lastfm/test.csv') : held
  const stored = url('stored')
  let training
  let fetched
  let fetchedEvaluation

  beforeAll(async () => {
    const settings = flags({
      '--rank': 16,
      '--iterations': 8,
      '--reg-scaling': 'count',
      '--reg': 1,
      '--solver': 'exact',
    })
    const onlyOnSpark = flags({
      '--num-blocks': 2,
      '--checkpoint-interval': 4,
      '--out': path('fetched'),
      '--cluster-out': stored,
    })
    training = await cli(['train', trainFile, ...settings, ...cluster.flags, ...onlyOnSpark])
    expect(training.code, training.stderr).toBe(0)
    await cliJson(['train', trainFile, ...settings, '--out', path('local')])
    fetched = await loadModel(path('fetched'))
    fetchedEvaluation = await cliJson(['evaluate', path('fetched'), testFile])
  })

  test('is announced with its effective settings', () => {
    expect(training.stderr).toMatch(/Effective settings: .*rank 16.*numBlocks 2/)
  })

  test('had two executors', () => {
    expect(cluster.executors()).toHaveLength(2)
  })

  test('was checkpointed on the way', () => {
    expect(cluster.log()).toContain('Done checkpointing RDD')
  })

  test('leaves the token in no output and not in its folder', () => {
    const manifest = readFileSync(path('fetched/model.json'), 'utf8')
    expect(training.stderr + training.stdout + manifest).not.toContain(TOKEN)
  })

  test('has the options and the histories of a local one', async () => {
    const local = await loadModel(path('local'))
    expect(fetched.info.options).toEqual(local.info.options)
    expect(fetched.model.history).toEqual(local.model.history)
  })

  test('is as good as a local one', async () => {
    const local = await cliJson(['evaluate', path('local'), testFile])
    const ratio = fetchedEvaluation.metrics.mapAtK / local.metrics.mapAtK
    const tolerance = hasPublicData ? 0.03 : 0.1
    expect(Math.abs(ratio - 1)).toBeLessThan(tolerance)
  })

  test('has the same metrics there as here', async () => {
    const there = await cliJson(['evaluate', stored, testFile, ...cluster.flags])
    expectSameEvaluation(there, fetchedEvaluation)
  })

  test('gives the same lists there as here', async () => {
    const k = 5
    const listFlags = flags({ '--k': k, '--out': url('lists'), '--engine': 'spark' })
    const env = { SPARK_REMOTE: cluster.remote }
    await cliJson(['recommend', stored, '--all', ...listFlags], { env })
    const lists = await readInteractions(path('lists'), { valueColumn: 'score' })
    expect(lists.size).toBe(k * fetched.info.users)

    const [{ user }] = lists
    const there = [...lists].filter((row) => row.user === user)
    const here = fetched.recommend(user, { k })
    expect(there.map(({ item }) => item)).toEqual(here.map(({ item }) => item))
  })

  test('is never replaced', async () => {
    const { stderr } = await cli(['train', trainFile, ...cluster.flags, '--out', stored])
    expect(stderr).toContain('already exists on the cluster')
  })
})

describe('ratings that the cluster reads, under awkward names', () => {
  const fileName = "a'b `c`.csv"
  const columns = {
    userColumn: 'u`; DROP TABLE x --',
    itemColumn: `\${env:HOME}.i`,
    valueColumn: "it's",
  }
  const awkwardRows = [
    '007,i1,5',
    '007,i1,2.5',
    '007,i2,4',
    '7,i1,3',
    '7,i2,0.5',
    '7,é,3',
    'lone,i1,4',
    'u1,i1,n/a',
  ]
  const reading = { ...columns, skipInvalid: true, minPerUser: 2, minValue: 0.5 }
  const stored = url('ratings')
  let fetched

  function trainWith(options) {
    const usual = { ...SMALL, ...reading, feedback: 'explicit', remote: cluster.remote }
    return trainOnSpark(url(fileName), { ...usual, ...options })
  }

  beforeAll(async () => {
    writeCsv(path(fileName), parts.train, Object.values(columns).join(','))
    appendFileSync(path(fileName), `${awkwardRows.join('\n')}\n`)
    const where = "`it's` > 0 and `it's` <> 1"
    const training = await trainWith({ where, clusterOut: stored, collect: true })
    fetched = training.model
  })

  test('are refused if one is not a number, unless it may be skipped', async () => {
    const strict = trainWith({ skipInvalid: false })
    await expect(strict).rejects.toThrow(/1 row with.*n\/a.*--skip-invalid/)
  })

  test('are filtered and merged as by the local reader', async () => {
    const where = `"it's" > 0 and "it's" <> 1`
    const data = await readInteractions(path(fileName), { ...reading, where })
    const local = await train(data, { algorithm: 'bias' })
    expect([...fetched.model.userIds]).toEqual([...local.model.userIds])
    expect([...fetched.model.itemIds]).toEqual([...local.model.itemIds])
    expect(fetched.model.history).toEqual(local.model.history)
  })

  test('are evaluated there as here, unknown users and items included', async () => {
    const options = { k: [3, 20], relevantMin: 4 }
    const { remote } = cluster
    const there = await evaluateOnSpark(stored, url('strangers.csv'), { ...options, remote })
    const here = await evaluate(fetched, await readInteractions(heldWithStrangers), options)
    expectSameEvaluation(there, here)
  })
})

describe("Spark's error is one readable message", () => {
  test('for a missing file', async () => {
    const job = trainOnSpark(url('absent'), { remote: cluster.remote })
    await expect(job).rejects.toThrow(/^Spark: \[PATH_NOT_FOUND\][^\n]*absent[^\n]*$/)
  })

  test('for a wrong token', async () => {
    const job = trainOnSpark(plays, { remote: cluster.remote.replace(TOKEN, 'wrong') })
    await expect(job).rejects.toThrow('refused the credentials')
  })

  test('for a model that is too large for the server', async () => {
    const rows = Array.from({ length: 280_000 }, (_, user) => `${user},${user % 2}`)
    writeFileSync(path('wide.csv'), `user,item\n${rows.join('\n')}`)
    const job = trainOnSpark(path('wide.csv'), { rank: 1024, remote: cluster.remote })
    await expect(job).rejects.toThrow(/1 GiB.*memoryControl\.maxModelSize/)
  })
})

describe('a search on the cluster', () => {
  let tuned

  beforeAll(async () => {
    tuned = await tuneOnSpark(plays, {
      ...SMALL,
      feedback: 'explicit',
      reg: [0.1, 30],
      validation: heldWithStrangers,
      remote: cluster.remote,
    })
  })

  test('tries each listed value, and picks the better', () => {
    expect(tuned.trials).toHaveLength(2)
    expect(tuned.best.options.reg).toBe(0.1)
  })

  test('returns the model that made the best score', async () => {
    const { metrics } = await evaluate(tuned.model, await readInteractions(heldWithStrangers))
    expect(metrics.rmse).toBeCloseTo(tuned.best.score, 5)
  })
})

test('a session leaves no model and no cached table on the server', async () => {
  const settings = { ...mllibSettings({ rank: 2, iterations: 1 }), alpha: 1, reg: 1 }
  const { model, lastCommands } = await SparkSession.use(cluster.remote, {}, async (spark) => {
    const data = await openDataset(spark, plays, { options: {}, areRatings: false })
    const model = await fitOnCluster(spark, data, settings, { numBlocks: 1 })
    return { model, lastCommands: vi.spyOn(spark, 'command').mock }
  })
  const outcomes = await Promise.allSettled(lastCommands.results.map(({ value }) => value))
  expect(outcomes.filter(({ status }) => status === 'rejected')).toEqual([])
  const commands = lastCommands.calls.flat()
  expect(commands).toContainEqual({ ml: { delete: { models: [model.reference] } } })
  expect(commands).toContainEqual({ sql: { text: `UNCACHE TABLE ${model.history}` } })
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

/** Resolves to the running command once the cluster is at work on it. */
async function startEndlessTraining(modelName) {
  const training = cluster.whenTraining()
  const endless = flags({ '--iterations': 5000, '--num-blocks': 2, '--out': path(modelName) })
  const command = startCli(['train', plays, ...cluster.flags, ...endless])
  await training
  return command
}

describe('Ctrl-C during training', () => {
  const SETTLE_MS = 2000
  let ending

  beforeAll(async () => {
    const { child, finished } = await startEndlessTraining('cancelled')
    child.kill('SIGINT')
    ending = await finished
  })

  test('ends the command by that signal', () => {
    expect(ending.signal).toBe('SIGINT')
  })

  test('cancels the job on the cluster', async () => {
    await setTimeout(SETTLE_MS)
    const newLog = cluster.watchLog()
    await setTimeout(SETTLE_MS)
    expect(newLog()).not.toContain('Starting task')
  })

  test('leaves no model', () => {
    expect(existsSync(path('cancelled'))).toBe(false)
  })
})

describe('a job whose stream breaks and whose executor is killed', () => {
  const options = { ...SMALL, iterations: 8 }
  const heard = listener()
  const countedStages = new Set()
  let proxy
  let victim
  let undisturbed
  let disturbed

  function onProgress({ stage, total }) {
    if (total) countedStages.add(stage)
  }

  beforeAll(async () => {
    undisturbed = await trainOnSpark(plays, { ...options, remote: cluster.remote })
    proxy = await startProxy(cluster.port)
    const training = cluster.whenTraining()
    const remote = remoteAt(proxy.port)
    const job = trainOnSpark(plays, { ...options, ...heard.options, remote, onProgress })
    await training
    proxy.cut()
    victim = cluster.executors()[0]
    process.kill(victim, 'SIGKILL')
    disturbed = await job
  })
  afterAll(() => proxy?.close())

  test('says that it reattaches', () => {
    expect(heard.text()).toContain('Reattaching')
  })

  test('reports the progress of training', () => {
    expect(countedStages).toContain('training on Spark')
  })

  test('gives the same result without that executor', () => {
    expect(cluster.executors()).not.toContain(victim)
    const expected = undisturbed.model.predict('u1', 'i1')
    expect(disturbed.model.predict('u1', 'i1')).toBeCloseTo(expected, SAME_DECIMALS)
  })
})
