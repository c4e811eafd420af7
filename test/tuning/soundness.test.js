import { describe, expect, test } from 'vitest'
import { ALGORITHM_NAMES } from '../../src/algorithms/registry.js'
import { ItemTable, split, train, tune } from '../../src/index.js'
import { listener, tastes } from '../helpers/data.js'
import { valued, withTimes } from '../helpers/signals.js'

const { train: data, validation } = split(withTimes(tastes({ users: 100, items: 60 })), {
  validationShare: 0.25,
  testShare: 0,
})

describe('a grid of models that merge repeats differently', () => {
  const REPEATS = valued('a x 2, a x 2, a x 2, b y 5, c z 1, d z 1')
  const JUDGING = { algorithm: 'popularity', validation: valued('c x 5, d x 5'), k: 1 }
  const scoresByMeasure = ({ trials }) =>
    Object.fromEntries(trials.map(({ options, score }) => [options.measure, score]))

  test.each([[['total', 'mean']], [['mean', 'total']]])(
    'scores each of %j as it would alone, and returns the best',
    async (measure) => {
      const tuning = await tune(REPEATS, { ...JUDGING, measure })
      expect(scoresByMeasure(tuning)).toEqual({ total: 1, mean: 0 })
      expect(tuning.model.predict('c', 'x')).toBe(6)
    },
  )

  test.each([
    ['c x 2, c x 2', ['total', 'mean'], true],
    ['c x 4', ['total', 'mean'], false],
    ['c x 2, c x 2', ['total', 'users'], false],
  ])('warns of unequal hits in "%s" under %j: %s', async (rows, measure, warns) => {
    const { options, text } = listener()
    await tune(REPEATS, { ...JUDGING, ...options, validation: valued(rows), measure })
    expect(text().includes('may not be judged on the same hits')).toBe(warns)
  })

  test('refuses a metric that only some of them can give', async () => {
    const options = { ...JUDGING, measure: ['mean', 'total'], metric: 'rmse' }
    await expect(tune(REPEATS, options)).rejects.toThrow('needs a model of ratings')
  })
})

describe('the two kinds of feedback', () => {
  const PAIRS = valued('a x 5, a y 5, b y 5')
  const TWICE = valued('b x 2, b x 2')
  const JUDGING = { validation: TWICE, relevantMin: 4, trials: 1, metric: 'recall' }

  test.each([
    ['implicit', 1],
    ['explicit', 0],
  ])('find different hits in the same rows: %s has a recall of %d', async (feedback, recall) => {
    const { best } = await tune(PAIRS, { ...JUDGING, feedback })
    expect(best.score).toBe(recall)
  })

  test('are therefore refused as a list', async () => {
    const tuning = tune(PAIRS, { ...JUDGING, feedback: ['implicit', 'explicit'] })
    await expect(tuning).rejects.toThrow('may not be judged on the same hits')
  })
})

test.each(ALGORITHM_NAMES)('the first trial of %s is at its defaults', async (algorithm) => {
  const { best } = await tune(data, { algorithm, validation, trials: 1 })
  const { rank } = best.options
  const model = await train(data, rank ? { algorithm, rank } : { algorithm })
  expect(model.info.options).toMatchObject(best.options)
})

describe.each([
  ['train', (options) => train(data, options)],
  ['tune', (options) => tune(data, { ...options, validation, trials: 1 })],
])('%s', (_, job) => {
  const tableOf = (item) => ItemTable.from([{ item, genre: 'folk' }])

  test.each([
    ['metadata of other items', { items: tableOf('other') }, 'no item of the data'],
    ['a misspelt feature', { items: tableOf('i1'), features: 'gnere' }, 'gnere'],
    ['a misspelt kind of feature', { items: tableOf('i1'), features: 'genre:tgas' }, 'tgas'],
    ['words as numbers', { items: tableOf('i1'), features: 'genre:number' }, 'genre'],
    ['metadata that is no table', { items: 'items.csv' }, 'readItems'],
  ])('refuses %s before any work', async (_, options, message) => {
    const stages = []
    const onProgress = ({ stage }) => stages.push(stage)
    await expect(job({ ...options, onProgress })).rejects.toThrow(message)
    expect(stages).toEqual([])
  })
})
