// What Spark's side makes of logs. None of it needs a cluster.
import { describe, expect, test } from 'vitest'
import {
  evaluateOnSpark,
  exportModel,
  Interactions,
  importSparkModel,
  loadModel,
  train,
  trainOnSpark,
  tuneOnSpark,
} from '../../src/index.js'
import { listener, tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()

describe('the Spark engine', () => {
  // No address, so that a call which gets past its checks fails at once, and in other words.
  const remote = 'not an address'
  const eventCases = [
    ['--event-weights', { eventWeights: 'view=1' }],
    ['--target-events', { targetEvents: ['purchase'] }],
    ['--event-column', { eventColumn: 'event' }],
  ]
  const trainingCases = [
    ...eventCases,
    ['--half-life', { halfLife: '30d' }],
    ['--include-seen', { includeSeen: true }],
  ]
  const refusalOf = (flag) => `${flag} cannot be used with --engine spark`

  test.each(trainingCases)('refuses to train with %s', async (flag, options) => {
    await expect(trainOnSpark('log.csv', { remote, ...options })).rejects.toThrow(refusalOf(flag))
  })

  test.each(trainingCases)('refuses to tune with %s', async (flag, options) => {
    const tuning = tuneOnSpark('log.csv', { remote, validation: 'next.csv', ...options })
    await expect(tuning).rejects.toThrow(refusalOf(flag))
  })

  test.each(eventCases)('refuses to evaluate with %s', async (flag, options) => {
    const evaluating = evaluateOnSpark('model', 'next.csv', { remote, ...options })
    await expect(evaluating).rejects.toThrow(refusalOf(flag))
  })

  test.each([{ halfLife: '3d' }, { valueCap: 5 }, { eventWeights: 'view=1' }])(
    'names the engine that can follow %j on the same cluster',
    async (options) => {
      const training = trainOnSpark('log.csv', { remote, ...options })
      await expect(training).rejects.toThrow('--engine spark-read')
    },
  )

  test('accepts those options where they are switched off', async () => {
    const training = trainOnSpark('log.csv', { remote, eventColumn: 'none', includeSeen: false })
    await expect(training).rejects.toThrow('sc://')
  })
})

describe('a model that is imported with a log', async () => {
  const data = tastes()
  const toEvent = (row, at) => ({ ...row, time: 1.7e12 + at, event: at % 3 ? 'view' : 'purchase' })
  const strangers = Interactions.from([toEvent({ user: 'a stranger', item: 'a novelty' }, 0)])
  const log = Interactions.from(Array.from(data, toEvent)).concat(strangers)
  const original = await train(data, { rank: 4 })
  await exportModel(original, path('spark'), { format: 'spark' })
  const heard = listener()
  const settings = { feedback: 'implicit', reg: 1, data: log, ...heard.options }
  const imported = await importSparkModel(path('spark'), settings)

  test('keeps the pairs alone, and says so', () => {
    expect(imported.info).toMatchObject({ hasOrder: false, hasTimes: false })
    expect(imported.history('u1')).toEqual(original.history('u1'))
    expect(heard.text()).toContain('keeps no times or kinds of event')
  })

  test('is saved and loaded whole', async () => {
    await imported.save(path('imported'))
    const loaded = await loadModel(path('imported'))
    expect(loaded.recommend('u1')).toEqual(original.recommend('u1'))
  })

  test('gains no log of the new rows alone in an update', async () => {
    const updated = await imported.update(strangers)
    expect(updated.hasUser('a stranger')).toBe(true)
    expect(updated.info.hasOrder).toBe(false)
  })
})
