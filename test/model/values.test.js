import { describe, expect, test } from 'vitest'
import { ratingUnit } from '../../src/algorithms/value-range.js'
import { evaluate, split, train, tune } from '../../src/index.js'
import { listener, tastes } from '../helpers/data.js'
import { valued, withTimes, withValues } from '../helpers/signals.js'

const SHARES = { validationShare: 0.2, testShare: 0 }
const stars = split(tastes({ values: 'stars' }), SHARES)
const counts = split(tastes(), SHARES)

async function noticesOf(data, options) {
  const notices = listener()
  await train(data, { ...options, ...notices.options })
  return notices.text()
}

describe('the scale of ratings', () => {
  const times = (data, factor) => withValues(data, (value) => value * factor)

  async function trainedError(options, factor) {
    const model = await train(times(stars.train, factor), options)
    return (await evaluate(model, times(stars.validation, factor))).metrics.rmse / factor
  }

  async function tunedError(options, factor) {
    const validation = times(stars.validation, factor)
    const { best } = await tune(times(stars.train, factor), { ...options, validation, trials: 8 })
    return best.score / factor
  }

  describe.each([20, 0.2])('times %d', (factor) => {
    test.each([
      { feedback: 'explicit', rank: 8 },
      { feedback: 'explicit', rank: 8, biases: false },
      { feedback: 'explicit', rank: 8, solver: 'cg', regScaling: 'none' },
      { algorithm: 'bias' },
    ])('multiplies the error of %j by that', async (options) => {
      expect(await trainedError(options, factor)).toBeCloseTo(await trainedError(options, 1), 3)
    })

    test.each([{ feedback: 'explicit', rank: 8 }, { algorithm: 'bias' }])(
      'multiplies the error of tuned %j by that',
      async (options) => {
        expect(await tunedError(options, factor)).toBeCloseTo(await tunedError(options, 1), 3)
      },
    )
  })

  test.each([1e10, 1e-13])('of %d is no trouble for conjugate gradient', async (factor) => {
    const options = { feedback: 'explicit', rank: 8, solver: 'cg' }
    expect(await trainedError(options, factor)).toBeCloseTo(await trainedError(options, 1), 3)
  })

  test.each([
    [[0, 3, 5], 1],
    [[0.5, 3, 5], 1],
    [[1, 3, 5], 1],
    [[0, 0.5, 1], 0.2],
    [[80, 90, 100], 5],
    [[-10, 0, 10], 4],
    [[5, 5, 5], 1],
    [[1, 2, 3, 4, 5, 999], 1],
  ])('of %j has stars of size %d', (ratings, unit) => {
    const repeated = [...ratings, ...ratings.filter((rating) => rating < 999)]
    expect(ratingUnit(Float32Array.from(repeated))).toBe(unit)
  })

  test("does not move Spark's reg", async () => {
    const model = await train(times(stars.train, 20), { preset: 'spark', iterations: 1 })
    expect(model.info.options.reg).toBe(0.1)
  })
})

describe('one absurd count', () => {
  const spoil = (data, absurd) => withValues(data, (value, row) => (row === 7 ? absurd : value))
  const qualityOf = async (model) => (await evaluate(model, counts.validation)).metrics.mapAtK

  test.each([
    [9e18, {}],
    [-9e18, {}],
    [2 ** 31, { transform: 'none' }],
    [9e18, { halfLife: 1 }],
    [9e18, { algorithm: 'blend' }],
  ])('of %d leaves the model as good, under %j', async (absurd, options) => {
    const data = withTimes(counts.train)
    const clean = await train(data, { rank: 8, ...options })
    const spoiled = await train(spoil(data, absurd), { rank: 8, ...options })
    expect(clean.info.options.valueCap).toBeUndefined()
    expect(await qualityOf(spoiled)).toBeGreaterThan(0.95 * (await qualityOf(clean)))
  })

  test('leaves the defaults of a search as those of train', async () => {
    const data = spoil(counts.train, 9e18)
    const { best } = await tune(data, { validation: counts.validation, rank: 8, trials: 1 })
    const { alpha, reg, valueCap } = (await train(data, { rank: 8 })).info.options
    expect(valueCap).toBeLessThan(1e4)
    expect(best.options).toMatchObject({ alpha, reg, valueCap })
  })

  test('is warned of, with its pair', async () => {
    const notices = await noticesOf(valued('a x 1, a y 3, b x 2, b y 9e18'), { iterations: 1 })
    expect(notices).toMatch(/warning: 1 extreme outlier.*9e\+18 for user "b" and item "y".*<= 3/)
  })

  test('is warned of and capped in an update', async () => {
    const notices = listener()
    const model = await train(counts.train, { rank: 8 })
    const updated = await model.update(valued('u1 i1 9e18'), notices.options)
    expect(notices.text()).toContain('extreme outlier')
    expect(await qualityOf(updated)).toBeGreaterThan(0.95 * (await qualityOf(model)))
  })

  test('from an update is capped in explanations too', async () => {
    const model = await train(counts.train, { rank: 8 })
    const updated = await model.update(valued('u1 i1 9e18'))
    const [{ item, score }] = updated.recommend('u1', { k: 1 })
    expect(updated.explain('u1', item).score).toBeCloseTo(score, 3)
  })

  test("is not capped under Spark's preset", async () => {
    const options = { preset: 'spark', feedback: 'implicit', iterations: 1 }
    const model = await train(spoil(counts.train, 1e7), options)
    expect(model.info.options.valueCap).toBeUndefined()
  })
})

describe('a code for "not rated"', () => {
  const BIAS = { algorithm: 'bias' }

  test.each([
    [-1, 'rating > -1'],
    [0, 'rating > 0'],
    [-99, 'rating > -99'],
    [99, 'rating < 99'],
  ])('of %d is warned of, with the condition that leaves it out', async (code, condition) => {
    const data = withValues(stars.train, (value, row) => (row % 3 === 0 ? code : value))
    expect(await noticesOf(data, BIAS)).toContain(`--where "${condition}"`)
  })

  test.each([
    ['stars', (value) => value],
    ['a scale that starts at 0', (_, row) => row % 5],
    ['thumbs', (value) => (value > 3 ? 1 : -1)],
    ['a scale around 0', (_, row) => (row % 5) - 2],
  ])('is not seen in %s', async (_, change) => {
    expect(await noticesOf(withValues(stars.train, change), BIAS)).not.toContain('warning')
  })
})
