import { beforeAll, describe, expect, test } from 'vitest'
import { evaluate, ItemTable, split, studyColdStart, train } from '../../src/index.js'
import { Random } from '../../src/support/random.js'
import { listener, rowsOf, tasteOf, tastes } from '../helpers/data.js'
import { all, ids, newIds, warm } from './catalogue.js'

function tableOf(featuresOf) {
  const rows = ids.map((item, at) => ({ item, title: `Title ${item}`, ...featuresOf(item, at) }))
  return ItemTable.from(rows)
}

const byTags = tableOf((item, at) => ({
  tags: at % 9 === 0 ? null : [`taste ${tasteOf(item)}`, `noise ${at % 5}`],
}))
const byGenre = tableOf((item) => ({ genre: `g${tasteOf(item)}` }))
const byYear = tableOf((item, at) => ({ year: at % 7 === 0 ? 'NA' : 1950 + 10 * tasteOf(item) }))
const random = new Random(1)
const byChance = tableOf(() => ({ tag: `t${random.below(12)}` }))

const onlyNew = (list) => list.filter(({ isNew }) => isNew)

describe.each([
  ['tags by ridge', { items: byTags }],
  ['tags by lasso', { items: byTags, newItems: 'lasso' }],
  ['tags by nearest neighbours', { items: byTags, newItems: 'knn' }],
  ['a category', { items: byGenre }],
  ['a number with gaps', { items: byYear }],
  ['tags under WARP', { items: byTags, algorithm: 'warp' }],
])('new items placed by %s', (_, options) => {
  let model
  beforeAll(async () => {
    model = await train(warm, { rank: 8, ...options })
  })

  test('are all in the model', () => {
    expect(model.info.newItems.count).toBe(60)
  })

  test('are offered to people of their taste, marked as new', () => {
    const history = ['i2', 'i8', 'i14', 'i20', 'i26']
    const offered = onlyNew(model.recommend({ history }, { k: 3, allow: newIds }))
    expect(offered.map(({ item }) => tasteOf(item))).toEqual([2, 2, 2])
  })

  test('leave no item without a score', () => {
    expect(ids.filter((item) => !Number.isFinite(model.predict('u1', item)))).toEqual([])
  })

  test('leave known items unmarked', () => {
    expect(onlyNew(model.recommend('u1', { allow: ['i1', 'i2', 'i3'] }))).toEqual([])
  })
})

test('features that say nothing are called that, and new items stay out of the lists', async () => {
  const heard = listener()
  const model = await train(warm, { rank: 8, items: byChance, ...heard.options })
  expect(heard.text()).toContain('warning: The item features do not help')
  expect(heard.text()).toContain('low enough to stay out of the way')
  const listed = ['u1', 'u2', 'u3'].flatMap((user) => model.recommend(user))
  expect(onlyNew(listed)).toEqual([])
})

test('a high scale that was given for such features is not called low', async () => {
  const heard = listener()
  await train(warm, { rank: 8, items: byChance, newItemScale: 3, ...heard.options })
  expect(heard.text()).toMatch(/do not help.*scale 3\)\. Without --new-item-scale/)
})

describe('a model with new items', () => {
  let model
  beforeAll(async () => {
    model = await train(warm, { rank: 8, items: byTags, newItemReg: 1, newItemScale: 1 })
  })

  test('folds a history in as it would without them', async () => {
    const scoresBy = (recommender) => {
      const list = recommender.recommend({ history: ['i2'] }, { allow: ['i8', 'i9'] })
      return list.map(({ score }) => score)
    }
    const plain = await train(warm, { rank: 8 })
    expect(scoresBy(model)).toEqual(scoresBy(plain))
  })

  test('stops calling an item new once it is played', async () => {
    const updated = await model.update(rowsOf(['u1', 'i250', 3]))
    const [played] = updated.recommend('u2', { allow: ['i250'] })
    expect(updated.info.newItems.count).toBe(59)
    expect(played.isNew).toBeUndefined()
  })
})

test('the study finds floor < result < ceiling', async () => {
  const parts = split(all)
  const options = { rank: 8, items: byTags, coldItems: newIds, k: 100 }
  const { floor, result, ceiling } = await studyColdStart(parts.train, parts.test, options)
  expect(result.metrics.ndcg).toBeGreaterThan(floor.metrics.ndcg)
  expect(ceiling.metrics.ndcg).toBeGreaterThan(result.metrics.ndcg)
})

test("a blend's ceiling has the features, as its result has", async () => {
  const parts = split(tastes({ users: 200, items: 300 }))
  const options = { algorithm: 'blend', items: byGenre }
  const { ceiling } = await studyColdStart(parts.train, parts.test, options)
  const { metrics } = await evaluate(await train(parts.train, options), parts.test)
  expect(ceiling.metrics.ndcg).toBe(metrics.ndcg)
})

test('metadata for other ids is refused, with both kinds of id', async () => {
  const items = ItemTable.from([{ item: 'TRA1' }])
  await expect(train(warm, { items })).rejects.toThrow(/"TRA1", not "i0".*--item-key/)
})
