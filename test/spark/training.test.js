import { readFileSync } from 'node:fs'
import { beforeAll, describe, expect, test } from 'vitest'
import { evaluate, loadModel, readInteractions, tuneOnSpark } from '../../src/index.js'
import { cli, cliJson } from '../helpers/cli.js'
import { hasPublicData, publicData } from '../helpers/files.js'
import { flags, sharedCluster, TOKEN } from './cluster.js'
import { expectSameEvaluation, SMALL, workspace } from './jobs.js'

const cluster = sharedCluster()
const { path, url, plays, held, heldWithStrangers } = workspace()

describe('a model trained on the cluster', () => {
  const trainFile = hasPublicData ? publicData('lastfm/train.csv') : plays
  const testFile = hasPublicData ? publicData('lastfm/test.csv') : held
  const stored = url('stored')
  let log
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
    log = cluster.watchLog()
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

  test("left its executors' files in the cluster's own folder", () => {
    expect(cluster.applications()).toEqual([expect.stringMatching(/^app-/)])
  })

  test('was checkpointed on the way', () => {
    expect(log()).toContain('Done checkpointing RDD')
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
