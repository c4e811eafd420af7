import { describe, expect, test } from 'vitest'
import { ItemTable, train, UsageError } from '../../src/index.js'
import { vectorOf } from '../../src/matrix/dense.js'
import { Random } from '../../src/support/random.js'
import { collect, itemsOf, rowsOf, tasteOf, tastes } from '../helpers/data.js'
import {
  drawCondition,
  isUsual,
  pick,
  rowOf,
  shopItems,
  shopModels,
  valuesIn,
} from './shop-items.js'

const DRAWS = 8
const ALL = 1000
const SUBJECTS = ['u1', 'nobody', { history: ['i3', 'i9', 'i15'] }]

/** The cosine of two items' vectors, or else of their sets of users. */
function plainLikeness({ model }) {
  const { history, itemIds, scorer } = model
  const audienceOf = (item) =>
    Array.from({ length: history.rows }, (_, user) =>
      Number(
        history.indexes.subarray(history.offsets[user], history.offsets[user + 1]).includes(item),
      ),
    )
  const vectors = new Map(
    Array.from(itemIds, (id, item) => [
      id,
      scorer.factors ? vectorOf(scorer.factors.items, item) : audienceOf(item),
    ]),
  )
  const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0)
  const known = new Map()
  return (one, other) => {
    const [a, b] = [one, other].map((id) => vectors.get(id))
    const key = `${one} ${other}`
    if (!known.has(key)) known.set(key, dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0)
    return known.get(key)
  }
}

/** The rules as the manual states them, applied to a list of everything. */
function oracle(whole, { k, boosts = [], maxPer = {}, diversity = 0, likeness }) {
  const factorOf = (item) =>
    boosts.reduce((all, { holds, factor }) => (holds(rowOf(item)) ? all * factor : all), 1)
  const boosted = whole.map(({ item, score: shown }) => {
    const score = Math.fround(shown)
    const factor = factorOf(item)
    const scaled = score < 0 ? score / factor : score * factor
    const least = score + (factor - 1) * 0.01 * Math.abs(Math.fround(whole[0].score))
    return { item, score: Math.fround(factor > 1 ? Math.max(scaled, least) : scaled) }
  })
  boosted.sort((a, b) => b.score - a.score || (a.item < b.item ? -1 : 1))

  const list = []
  const hasRoom = ({ item }) =>
    Object.entries(maxPer).every(([name, most]) =>
      valuesIn(rowOf(item), name).every(
        (value) =>
          list.filter((one) => valuesIn(rowOf(one.item), name).includes(value)).length < most,
      ),
    )
  const scaled = (all) =>
    all.map((one) => (one - Math.min(...all)) / (Math.max(...all) - Math.min(...all)) || 0)
  while (list.length < k) {
    const open = boosted.filter((one) => !list.includes(one) && hasRoom(one)).slice(0, 50)
    if (open.length === 0) break
    if (diversity === 0 || list.length === 0) {
      list.push(open[0])
      continue
    }
    const closest = ({ item }) =>
      Math.max(...list.slice(-20).map((one) => likeness(item, one.item)))
    const closeness = scaled(open.map(closest))
    const scores = scaled(open.map(({ score }) => score))
    const merits = scores.map((score, at) => (1 - diversity) * score - diversity * closeness[at])
    list.push(open[merits.indexOf(Math.max(...merits))])
  }
  return list
}

/** Powers of two leave no rounding to argue about. */
function drawRules(random) {
  const drawBoost = () => ({ ...drawCondition(random), factor: pick(random, [0.25, 2, 4, 1024]) })
  return {
    k: pick(random, [1, 5, 12, 25]),
    boosts: Array.from({ length: random.below(4) }, drawBoost),
    maxPer: pick(random, [{}, { brand: 1 }, { genres: 2 }, { brand: 3, inStock: 4, price: 1 }]),
    diversity: pick(random, [0, 0, 0.37, 0.83]),
    filter: pick(random, [[], drawCondition(random).text]),
  }
}

function toOptions({ boosts, ...others }) {
  const boost = boosts.map(({ text, fields, factor }, at) =>
    at % 2 === 0 ? `${text}:${factor}` : { filter: fields, factor },
  )
  return { ...others, boost }
}

function expectSameList(found, expected) {
  expect(itemsOf(found)).toEqual(itemsOf(expected))
  expect(found.map(({ score }) => Math.fround(score))).toEqual(expected.map(({ score }) => score))
}

describe.each(shopModels(isUsual))('%s', (_, trained) => {
  test('orders lists and similar items as a plain oracle of the rules does', async () => {
    const model = await trained()
    const likeness = plainLikeness(model)
    const random = new Random(4)
    for (let draw = 0; draw < DRAWS; draw++) {
      const rules = drawRules(random)
      const list = pick(random, [
        (options) => model.recommend(SUBJECTS[draw % SUBJECTS.length], options),
        (options) => model.recommend('u7', { ...options, deny: ['i0', 'i1'] }),
        (options) => model.similarItems('i3', options),
      ])
      const whole = list({ k: ALL, filter: rules.filter })
      expectSameList(list(toOptions(rules)), oracle(whole, { ...rules, likeness }))
    }
  })

  test('puts its last item first under a large boost', async () => {
    const model = await trained()
    const last = model.recommend('u1', { k: ALL, filter: 'title!=' }).at(-1)
    const boost = { filter: { attribute: 'title', anyOf: [last.title] }, factor: 1e6 }
    expect(model.recommend('u1', { k: 1, boost })[0].item).toBe(last.item)
  })

  test('gives the same lists under rules in a batch as one at a time', async () => {
    const model = await trained()
    const options = { k: 8, boost: 'brand=Bolt:4', maxPer: { genres: 2 }, diversity: 0.37 }
    const batch = await collect(model.recommendMany(SUBJECTS, options))
    expect(batch.map(({ items }) => itemsOf(items))).toEqual(
      SUBJECTS.map((subject) => itemsOf(model.recommend(subject, options))),
    )
  })
})

describe('in a catalogue of 3,000 items, each less popular than the one before', async () => {
  const SIZE = 3000
  const numbers = Array.from({ length: SIZE }, (_, at) => at)
  // The best 2,000 are of one brand, and the others follow in blocks of 250.
  const brandOf = (at) => (at < 2000 ? 'giant' : `brand ${Math.floor(at / 250)}`)
  const items = ItemTable.from(numbers.map((at) => ({ item: `i${at}`, brand: brandOf(at), at })))
  const data = rowsOf(...numbers.map((at) => ['ann', `i${at}`, SIZE - at]))
  const model = await train(data, { algorithm: 'popularity', measure: 'total', items })
  const listOf = (options) => itemsOf(model.recommend('ann', { includeSeen: true, ...options }))

  test('a boost lifts the last item to the top', () => {
    expect(listOf({ k: 2, boost: 'at=2999:5000' })).toEqual(['i2999', 'i0'])
  })

  test('maxPer fills the list from as far down as it must', () => {
    expect(listOf({ k: 4, maxPer: 'brand:1' })).toEqual(['i0', 'i2000', 'i2250', 'i2500'])
  })

  test('maxPer gives a short list where no more items fit', () => {
    expect(listOf({ k: 20, maxPer: 'brand=2' })).toHaveLength(10)
  })

  test('maxPer refills within the filter, the allow list and the boosts', () => {
    const allow = numbers.filter((at) => at % 2 === 1).map((at) => `i${at}`)
    const options = { allow, filter: 'at<2700', boost: 'at=2601:2', maxPer: { brand: 1 } }
    expect(listOf(options)).toEqual(['i1', 'i2001', 'i2601', 'i2251'])
  })

  test('maxPer goes by a changed attribute', () => {
    const changed = model.withAttributes([{ item: 'i1500', attributes: { brand: 'upstart' } }])
    const list = changed.recommend('ann', { includeSeen: true, k: 3, maxPer: { brand: 1 } })
    expect(itemsOf(list)).toEqual(['i0', 'i1500', 'i2000'])
  })

  test('each list of a batch is refilled for itself', async () => {
    const subjects = ['i0', 'i2000', 'i2250'].map((item) => ({ history: [item] }))
    const batch = await collect(model.recommendMany(subjects, { k: 3, maxPer: { brand: 1 } }))
    expect(batch.map(({ items: list }) => itemsOf(list))).toEqual([
      ['i1', 'i2000', 'i2250'],
      ['i0', 'i2001', 'i2250'],
      ['i0', 'i2000', 'i2251'],
    ])
  })
})

test('a boost raises a negative score, and a factor below 1 lowers it', async () => {
  const items = ItemTable.from(['a', 'b', 'c'].map((item) => ({ item, code: item })))
  const data = rowsOf(['ann', 'a', -2], ['ann', 'b', -3], ['ann', 'c', -4])
  const model = await train(data, { algorithm: 'popularity', measure: 'mean', items })
  const boost = ['code=c:4', 'code=a:0.5']
  expect(model.recommend('ann', { includeSeen: true, boost })).toEqual([
    { item: 'c', score: -1 },
    { item: 'b', score: -3 },
    { item: 'a', score: -4 },
  ])
})

describe.each(['als', 'item-knn'])('diversity in %s', (algorithm) => {
  const trained = train(tastes(), { algorithm })

  test('changes nothing at 0', async () => {
    const model = await trained
    expect(model.recommend('u1', { diversity: 0 })).toEqual(model.recommend('u1'))
  })

  test('brings in more of the tastes that the data was made of', async () => {
    const model = await trained
    async function tasteCount(diversity) {
      const lists = await collect(model.recommendMany('all', { k: 6, diversity }))
      return lists.reduce((sum, { items }) => sum + new Set(itemsOf(items).map(tasteOf)).size, 0)
    }
    expect(await tasteCount(0.7)).toBeGreaterThan(1.2 * (await tasteCount(0)))
  })
})

describe('a wrong rule', async () => {
  const model = await train(tastes(), { algorithm: 'popularity', items: shopItems })

  test.each([
    [{ boost: 'brand=Acme' }, 'The boost "brand=Acme" needs a factor'],
    [{ boost: 'brand=Acme:0' }, 'needs a factor from'],
    [{ boost: { filter: 'brand=Acme', factor: '2' } }, 'needs a factor from'],
    [{ boost: { factor: 2 } }, 'needs a filter'],
    [{ boost: { filter: 'brand=Acme', by: 2 } }, 'A boost must be text'],
    [{ boost: 'colour=red:2' }, 'no attribute "colour"'],
    [{ boost: Array(5).fill('brand=Acme:2') }, 'The limit is 4'],
    [{ maxPer: 'brand' }, 'a whole number of at least 1 for "brand"'],
    [{ maxPer: { brand: 1.5 } }, 'a whole number of at least 1'],
    [{ maxPer: { colour: 1 } }, 'no attribute "colour"'],
    [{ maxPer: 2 }, 'maxPer must be an object'],
    [{ diversity: 1.1 }, 'a number from 0 to 1'],
  ])('is refused: %j', (options, message) => {
    expect(() => model.recommend('u1', options)).toThrow(UsageError)
    expect(() => model.recommend('u1', options)).toThrow(message)
  })
})
