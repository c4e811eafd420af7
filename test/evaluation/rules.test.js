import { describe, expect, test } from 'vitest'
import { evaluate, split, train } from '../../src/index.js'
import { likenessOfAudiences } from '../../src/model/rules/likeness.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { itemsOf, rowsOf, tastes } from '../helpers/data.js'
import { rowOf, shopItems } from '../model/shop-items.js'

const parts = split(tastes())
const model = await train(parts.train, { rank: 8, items: shopItems, newItems: 'none' })
const testRows = [...parts.test]
const testUsers = [...new Set(testRows.map(({ user }) => user))]

const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length

/** The users of each item. */
function audiencesIn(data) {
  const audiences = new Map()
  for (const { user, item } of data) {
    audiences.set(item, (audiences.get(item) ?? new Set()).add(user))
  }
  return audiences
}

function cosineOf(one, other) {
  return [...one].filter((user) => other.has(user)).length / Math.sqrt(one.size * other.size)
}

/** The metrics of the lists that `recommend` gives, by their definitions. */
function plainMetrics(options) {
  const audiences = audiencesIn(parts.train)
  const lists = testUsers.map((user) => itemsOf(model.recommend(user, options)))
  const hitsOf = (list, at) =>
    testRows.filter(({ user, item }) => user === testUsers[at] && list.includes(item)).length
  const ofUsers = lists.map((list) => list.map((item) => audiences.get(item)))
  const distancesIn = (sets) =>
    sets.flatMap((one, at) => sets.slice(0, at).map((other) => 1 - cosineOf(one, other)))
  const surprisesIn = (sets) => sets.map(({ size }) => -Math.log2(size / parts.train.userCount))
  return {
    precision: expect.closeTo(mean(lists.map(hitsOf)) / options.k, 9),
    diversity: expect.closeTo(mean(ofUsers.map(distancesIn).map(mean)), 9),
    novelty: expect.closeTo(mean(ofUsers.map(surprisesIn).map(mean)), 9),
  }
}

describe('evaluate', () => {
  test.each([
    {},
    { filter: ['price<30', 'brand!=Bolt'] },
    { boost: 'genres=Comedy:2' },
    { maxPer: { brand: 1 } },
    { diversity: 0.6 },
  ])('judges the lists that recommend gives under %j, at each cut-off', async (rules) => {
    const { byK } = await evaluate(model, parts.test, { k: [3, 7], ...rules })
    expect(byK.map(({ metrics }) => metrics)).toMatchObject([
      plainMetrics({ k: 3, ...rules }),
      plainMetrics({ k: 7, ...rules }),
    ])
  })

  test('shows what diversity gains, and what it costs', async () => {
    const plain = await evaluate(model, parts.test, { k: 10 })
    const varied = await evaluate(model, parts.test, { k: 10, diversity: 0.8 })
    expect(varied.intervals.diversity[0]).toBeGreaterThan(plain.intervals.diversity[1])
    expect(varied.metrics.ndcg).toBeLessThan(plain.metrics.ndcg)
  })

  test('gives no diversity for lists of one item', async () => {
    const { metrics } = await evaluate(model, parts.test, { k: 1 })
    expect(metrics.diversity).toBeUndefined()
    expect(metrics.novelty).toBeGreaterThan(0)
  })

  test("applies filters and rules among a user's own test items too", async () => {
    const options = { candidates: 'test', filter: 'brand=Acme|Bolt', maxPer: { brand: 1 }, k: 10 }
    const brandsOf = (user) =>
      testRows
        .filter((row) => row.user === user && model.hasItem(row.item))
        .map(({ item }) => rowOf(item)?.brand)
    const hitsOf = (user) => ['Acme', 'Bolt'].filter((one) => brandsOf(user).includes(one)).length
    const { metrics } = await evaluate(model, parts.test, options)
    expect(metrics.precision).toBeCloseTo(mean(testUsers.map(hitsOf)) / options.k, 9)
  })

  test('refuses an unknown attribute', async () => {
    await expect(evaluate(model, parts.test, { maxPer: { shop: 1 } })).rejects.toThrow('"shop"')
  })
})

test('the likeness of large audiences is estimated from a sample', async () => {
  const steps = [1, 2, 3, 4, 6]
  const users = Array.from({ length: 6000 }, (_, user) => user)
  const pairs = steps.flatMap((step) =>
    users.filter((user) => user % step === 0).map((user) => [`u${user}`, `i${step}`]),
  )
  const data = rowsOf(...pairs)
  const inner = (await train(data, { algorithm: 'popularity' })).model
  const likeness = runAtOnce(likenessOfAudiences(inner))
  const audiences = audiencesIn(data)
  const errors = [...inner.itemIds].flatMap((one, at, all) =>
    all.map((other, otherAt) =>
      Math.abs(likeness(at, otherAt) - cosineOf(audiences.get(one), audiences.get(other))),
    ),
  )
  expect(Math.max(...errors)).toBeLessThan(0.08)
})
