import { appendFileSync } from 'node:fs'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  evaluate,
  evaluateOnSpark,
  readInteractions,
  train,
  trainOnSpark,
} from '../../src/index.js'
import { writeCsv } from '../helpers/data.js'
import { sharedCluster } from './cluster.js'
import { expectSameEvaluation, SMALL, workspace } from './jobs.js'

const cluster = sharedCluster()
const { path, url, parts, heldWithStrangers } = workspace()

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
