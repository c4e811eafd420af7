import { readFileSync } from 'node:fs'
import { beforeAll, describe, expect, test } from 'vitest'
import { evaluate, loadModel, train } from '../../src/index.js'
import { collect, itemsOf, listener, rowsOf, tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { COUNTING_ALGORITHMS, valued, withTimes, withValues } from '../helpers/signals.js'

const path = scratchFolder()
const liked = tastes({ users: 120, items: 60 })
const dislikes = rowsOf(...Array.from({ length: 120 }, (_, at) => [`u${at}`, 'hated', -1]))
const data = withTimes(liked.concat(dislikes).concat(valued('zed i1 0, grump i1 -2')))

describe.each(COUNTING_ALGORITHMS)('%s', (algorithm) => {
  let model
  beforeAll(async () => {
    model = await train(data, { algorithm, includeSeen: false })
  })

  test('does not give a stranger what everyone dislikes', () => {
    expect(itemsOf(model.recommend('stranger'))).not.toContain('hated')
  })

  test.each([
    ['only zeros', 'zed'],
    ['only dislikes', 'grump'],
    ['a new history of only dislikes', { history: [{ item: 'i1', value: -1 }] }],
  ])('gives the marked fallback for %s', (_, subject) => {
    const fallback = model.recommend('stranger', { deny: ['i1'] })
    expect(fallback[0].fallback).toBe(true)
    expect(model.recommend(subject)).toEqual(fallback)
  })

  test.each([0, -1])('refuses data whose values are all %d', async (value) => {
    const nothing = withValues(data, () => value)
    await expect(train(nothing, { algorithm })).rejects.toThrow('nothing to learn')
  })
})

describe('without times', () => {
  const TRAINING = valued(
    'ann hated -1, bob hated -1, cy hated -1, ann loved 1, bob loved 1, cy other 1, zed other 0',
  )
  const SPARK = { preset: 'spark', feedback: 'implicit', coldStart: 'popular' }
  const firstFor = (model, user) => model.recommend(user)[0]

  test.each([{}, { feedback: 'explicit' }])(
    'the fallback counts likes, under %j',
    async (options) => {
      const model = await train(TRAINING, options)
      expect(firstFor(model, 'new')).toEqual({ item: 'loved', score: 2, fallback: true })
    },
  )

  test('popularity counts likes', async () => {
    const model = await train(TRAINING, { algorithm: 'popularity' })
    expect(model.predict('ann', 'hated')).toBe(0)
  })

  test('a shared dislike makes no likeness', async () => {
    const model = await train(TRAINING, { algorithm: 'popularity' })
    expect(model.similarItems('loved')).toEqual([])
  })

  test('a saved model keeps its fallback', async () => {
    await (await train(TRAINING)).save(path('saved'))
    const model = await loadModel(path('saved'))
    expect(firstFor(model, 'zed')).toEqual({ item: 'loved', score: 2, fallback: true })
  })

  test('an update counts the new likes, and ends the fallback of a user', async () => {
    const model = await (await train(TRAINING)).update(valued('zed fresh 1, a fresh 1, b fresh 1'))
    expect(firstFor(model, 'new')).toMatchObject({ item: 'fresh', score: 3 })
    expect(firstFor(model, 'zed').fallback).toBeUndefined()
  })

  test('the lists of all users mark the fallback', async () => {
    const model = await train(TRAINING)
    const lists = await collect(model.recommendMany('all'))
    expect(lists.filter(({ items }) => items[0].fallback).map(({ user }) => user)).toEqual(['zed'])
    await model.writeRecommendations(path('all.csv'), { users: 'all' })
    expect(readFileSync(path('all.csv'), 'utf8')).toContain('zed,loved,1,2,true')
  })

  test('a rating of 0 is still a taste', async () => {
    const model = await train(TRAINING, { feedback: 'explicit' })
    expect(firstFor(model, 'zed').fallback).toBeUndefined()
  })

  test.each([0, -1])('a test value of %d is no hit, and is counted', async (value) => {
    const notices = listener()
    const held = valued(`new hated ${value}`)
    const { metrics } = await evaluate(await train(TRAINING), held, notices.options)
    expect(metrics.hitRate).toBe(0)
    expect(notices.text()).toContain('1 test pair with a value of 0 or below')
  })

  test('a dislike is a hit where --relevant-min says so', async () => {
    const model = await train(TRAINING)
    const { metrics } = await evaluate(model, valued('new hated -1'), { relevantMin: -1 })
    expect(metrics.hitRate).toBe(1)
  })

  test("Spark's preset counts every pair", async () => {
    const model = await train(TRAINING, SPARK)
    const { metrics } = await evaluate(model, valued('new hated -1'), { k: 1 })
    expect(metrics.hitRate).toBe(1)
    expect(firstFor(model, 'zed').fallback).toBeUndefined()
  })
})

describe('--transform log', () => {
  test('refuses data of ones', async () => {
    const ones = withValues(liked, () => 1)
    await expect(train(ones, { transform: 'log' })).rejects.toThrow(/nothing to learn.*log1p/)
  })

  test('gives the fallback to a user who has only ones', async () => {
    const model = await train(valued('ann a 5, ann b 5, bob a 5, once a 1'), { transform: 'log' })
    expect(model.recommend('once')).toMatchObject([{ item: 'b', fallback: true }])
  })
})

test.each([
  ['als', /--value-column, or pass --feedback explicit\.$/],
  ['item-knn', /Check --value-column\.$/],
])('with nothing liked, %s advises only flags that it takes', async (algorithm, advice) => {
  await expect(train(dislikes, { algorithm })).rejects.toThrow(advice)
})
