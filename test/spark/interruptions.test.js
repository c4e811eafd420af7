import { existsSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { trainOnSpark } from '../../src/index.js'
import { startCli } from '../helpers/cli.js'
import { listener } from '../helpers/data.js'
import { startProxy } from '../helpers/network.js'
import { flags, remoteAt, sharedCluster } from './cluster.js'
import { SAME_DECIMALS, SMALL, workspace } from './jobs.js'

const cluster = sharedCluster()
const { path, plays } = workspace()

describe('Ctrl-C during training', () => {
  const SETTLE_MS = 2000
  let ending

  beforeAll(async () => {
    const training = cluster.whenTraining()
    const endless = flags({ '--iterations': 5000, '--num-blocks': 2, '--out': path('cancelled') })
    const { child, finished } = startCli(['train', plays, ...cluster.flags, ...endless])
    await training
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
