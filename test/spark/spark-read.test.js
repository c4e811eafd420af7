import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { ALGORITHM_NAMES } from '../../src/algorithms/registry.js'
import { readInteractions, readOnSpark, train } from '../../src/index.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { cli, cliJson } from '../helpers/cli.js'
import { listener, tastes, writeCsv } from '../helpers/data.js'
import { hasPublicData, publicData, scratchFolder } from '../helpers/files.js'
import { writeQuery } from '../io/samples.js'
import { sharedCluster, TOKEN } from './cluster.js'

const path = scratchFolder()
const url = (name) => `file://${path(name)}`
const cluster = sharedCluster()

const plays = writeCsv(path('plays.csv'), tastes())
const readThere = (source, options) => readOnSpark(source, { ...options, remote: cluster.remote })
const engineFlags = () => ['--engine', 'spark-read', '--remote', cluster.remote]

/** It has the checksum of every array. */
function manifestOf(folder) {
  const { created: _created, ...manifest } = JSON.parse(
    readFileSync(`${folder}/model.json`, 'utf8'),
  )
  return manifest
}

let modelCount = 0
async function trainedOn(data, options) {
  const folder = path(`model-${modelCount++}`)
  await (await train(data, options)).save(folder)
  return manifestOf(folder)
}

afterEach(() => vi.restoreAllMocks())

test('train saves the model that the local engine does', async () => {
  const file = hasPublicData ? publicData('lastfm/train.csv') : plays
  await cliJson(['train', `file://${file}`, ...engineFlags(), '--out', path('there')])
  await cliJson(['train', file, '--out', path('here')])
  expect(manifestOf(path('there'))).toEqual(manifestOf(path('here')))
})

test('run mixes local data in, and keeps the token out of all that it writes', async () => {
  const held = writeCsv(path('held.csv'), tastes({ seed: 2 }))
  const study = ['--test', held, '--algorithms', 'item-knn', '--budget', '1s']
  const args = ['run', url('plays.csv'), ...study, ...engineFlags(), '--out', path('study')]
  const { code, stdout, stderr } = await cli(args)
  expect(code, stderr).toBe(0)
  const files = ['results.json', 'report.html'].map((name) => readFileSync(path('study', name)))
  expect(files[0].toString()).toContain('spark-read')
  expect([stdout, stderr, ...files].join()).not.toContain(TOKEN)
})

describe('a log in parts, with times that tie, events and repeats', () => {
  const where = "shop <> 'closed'"
  const heard = { there: listener(), here: listener() }
  const stages = new Set()
  let there
  let here

  beforeAll(async () => {
    mkdirSync(path('log'))
    // Spark reads the largest part first.
    for (const [part, rows] of Object.entries({ 1: 500, 2: 3000, 10: 1500 })) {
      const query = `
        SELECT 'u' || hash(range, ${part}) % 150 AS "user", (hash(range) % 40)::INTEGER AS item,
          ['view', 'view', 'cart', 'purchase'][range % 4 + 1] AS event, range % 3 + 1 AS quantity,
          TIMESTAMP '2024-01-01' + INTERVAL (range % 60) DAY AS "timestamp",
          if(range % 10 = 0, 'closed', 'open') AS shop
        FROM range(${rows})`
      await writeQuery(query, path(`log/part-${part}.parquet`))
    }
    // With so small a limit on a result, the rows come in several queries.
    vi.spyOn(SparkSession.prototype, 'setting').mockResolvedValue('500k')
    const onProgress = ({ stage, total }) => total && stages.add(stage)
    there = await readThere(url('log'), { where, onProgress, ...heard.there.options })
    here = await readInteractions(path('log'), { where, ...heard.here.options })
  })

  test('has the same rows in the same order', () => {
    expect([...there]).toEqual([...here])
  })

  test('brings the same notices', () => {
    const local = heard.here.text().replace(`3 files in ${path('log')}`, url('log'))
    expect(heard.there.text()).toBe(local)
  })

  test('reports the progress of its download', () => {
    expect(stages).toContain('downloading')
  })

  test.each(ALGORITHM_NAMES)('gives the same model with %s', async (algorithm) => {
    expect(await trainedOn(there, { algorithm })).toEqual(await trainedOn(here, { algorithm }))
  })
})

test('clicks that the cluster has merged give the same model', async () => {
  const query = 'SELECT (hash(range) % 30)::INTEGER AS "user", range % 20 AS item FROM range(3000)'
  const file = await writeQuery(query, path('clicks.parquet'))
  const options = { rank: 4 }
  const there = await readThere(url('clicks.parquet'), { forTraining: options })
  expect(there.size).toBeLessThanOrEqual(30 * 20)
  expect(await trainedOn(there, options)).toEqual(
    await trainedOn(await readInteractions(file), options),
  )
})

test("this machine's rows may follow the cluster's, and the minimums count both", async () => {
  const more = writeCsv(path('more.csv'), tastes({ seed: 3 }))
  const options = { minPerUser: 20 }
  const mixed = await readThere([url('plays.csv'), more], options)
  expect([...mixed]).toEqual([...(await readInteractions([plays, more], options))])
})

describe('a condition on sources of both sides', () => {
  const rowOf = (user) => `user,item,count,time\n${user},i,2,2024-03-01\n`
  const sources = [url('far.csv'), path('near.csv')]

  beforeAll(() => {
    writeFileSync(path('far.csv'), rowOf('far'))
    writeFileSync(path('near.csv'), rowOf('near'))
  })

  test.each(['far', 'near'])('may leave only the %s rows, which keep their times', async (user) => {
    const data = await readThere(sources, { where: `"user" = '${user}'` })
    expect([...data]).toEqual([{ user, item: 'i', value: 2, time: Date.UTC(2024, 2, 1) }])
  })

  test('is refused if it leaves none on either', async () => {
    const reading = readThere(sources, { where: 'count > 2', minValue: 1 })
    await expect(reading).rejects.toThrow(/No rows of .*far\.csv,.*near\.csv are left/)
  })
})

test('rows that cannot fit are refused before any travels', async () => {
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(1e8)
  const stages = new Set()
  const onProgress = ({ stage }) => stages.add(stage)
  await expect(readThere(url('plays.csv'), { onProgress })).rejects.toThrow(
    /counted [\d,]+ rows.*this machine has 100 MB.*--engine spark /,
  )
  expect([...stages]).toEqual(['opening on Spark', 'counting on Spark'])
})

describe('a table of the catalog', () => {
  const VIEWS = {
    plays: "SELECT * FROM VALUES ('007', 1, 2.5), ('7', 2, 1) AS t(user, item, count)",
    endless: 'SELECT id AS user, id % 7 AS item FROM range(0, 1000000000000, 1, 1)',
  }
  const nameOf = (view) => `global_temp.${view}_${process.pid}`

  const onCluster = (statements) =>
    SparkSession.use(cluster.remote, {}, async (spark) => {
      for (const text of statements) await spark.command({ sql: { text } })
    })

  beforeAll(async () => {
    const create = ([view, query]) => `CREATE GLOBAL TEMP VIEW ${view}_${process.pid} AS ${query}`
    await onCluster(Object.entries(VIEWS).map(create))
    return () => onCluster(Object.keys(VIEWS).map((view) => `DROP VIEW ${nameOf(view)}`))
  })

  test('is read by its name', async () => {
    const data = await readThere(`table:${nameOf('plays')}`, { where: 'count > 2' })
    expect([...data]).toEqual([{ user: '007', item: '1', value: 2.5 }])
  })

  test('is no place for SQL', async () => {
    const reading = readThere(`table:${nameOf('plays')} WHERE count > 2`)
    await expect(reading).rejects.toThrow('PARSE_SYNTAX_ERROR')
  })

  test('is no longer counted once the signal fires', async () => {
    const stop = new AbortController()
    const reason = new Error('enough')
    const onProgress = ({ stage, total }) => {
      if (stage === 'counting on Spark' && total) stop.abort(reason)
    }
    const cancelled = cluster.whenLogged('was cancelled')
    const reading = readThere(`table:${nameOf('endless')}`, { signal: stop.signal, onProgress })
    await expect(reading).rejects.toBe(reason)
    await cancelled
  })
})
