import { describe, expect, test } from 'vitest'
import { ItemTable, train, UsageError } from '../../src/index.js'
import { toListRequest, withAllowed } from '../../src/model/list-request.js'
import { Random } from '../../src/support/random.js'
import { collect, itemsOf, tastes } from '../helpers/data.js'
import {
  drawAttributes,
  drawCondition,
  itemRows,
  itemsMatching,
  pick,
  shopItems,
  shopModels,
} from './shop-items.js'

const DRAWS = 12
const SUBJECTS = ['u1', 'u7', 'nobody', { history: ['i3', 'i9', 'i15'] }]

const drawFilter = (random) =>
  Array.from({ length: 1 + random.below(3) }, () => drawCondition(random))
const textsOf = (conditions) => conditions.map(({ text }) => text)

describe.each(shopModels())('%s', (_, trained) => {
  test('gives under a filter what an allow list of the same items gives', async () => {
    const model = await trained()
    const random = new Random(1)
    let listed = 0
    for (let draw = 0; draw < DRAWS; draw++) {
      const conditions = drawFilter(random)
      const filter = conditions.map(({ text, fields }) => pick(random, [text, fields]))
      const allow = itemsMatching(conditions)
      const k = 1 + random.below(30)
      const expected = SUBJECTS.map((subject) => model.recommend(subject, { k, allow }))
      expect(SUBJECTS.map((subject) => model.recommend(subject, { k, filter }))).toEqual(expected)
      expect(await collect(model.recommendMany(SUBJECTS, { k, filter }))).toEqual(
        await collect(model.recommendMany(SUBJECTS, { k, allow })),
      )
      expect(model.similarItems('i3', { k, filter })).toEqual(
        model.similarItems('i3', { k, allow }),
      )
      listed += expected[0].length
    }
    expect(listed).toBeGreaterThan(0)
  })
})

const model = await train(tastes(), { algorithm: 'popularity', items: shopItems })
const everything = { k: 1000, includeSeen: true }
const matching = (filter, from = model) =>
  itemsOf(from.recommend('u1', { ...everything, filter })).sort()
const allowedBy = (filter, { model: inner } = model) =>
  toListRequest(inner, inner.itemIds, { filter }).allowed

describe('a filter', () => {
  test('holds together with allow and deny', () => {
    const [first, second, third] = matching('brand=Acme')
    const [other] = matching('brand!=Acme')
    const options = { filter: 'brand=Acme', allow: [first, second, other], deny: [first, third] }
    expect(itemsOf(model.recommend('u1', { ...everything, ...options }))).toEqual([second])
  })

  test('holds where the allowed items are added to its request', () => {
    const request = toListRequest(model.model, model.model.itemIds, { filter: 'brand=Acme' })
    const [inside] = request.allowed
    const [outside] = allowedBy('brand!=Acme')
    expect([...withAllowed(request, Int32Array.of(outside, inside)).allowed]).toEqual([inside])
  })

  test('follows any sequence of changes, in old models and in new ones', () => {
    const random = new Random(3)
    const filters = Array.from({ length: 6 }, () => drawFilter(random))
    const versions = [{ version: model, rows: itemRows }]
    for (let step = 0; step < 60; step++) {
      const { version, rows } = pick(random, versions.slice(-4))
      const { item } = pick(random, rows)
      const attributes = drawAttributes(random)
      versions.push({
        version: version.withAttributes([{ item, attributes }]),
        rows: rows.map((row) => (row.item === item ? { ...row, ...attributes } : row)),
      })
      const asked = pick(random, versions)
      const conditions = pick(random, filters)
      const expected = itemsMatching(conditions, asked.rows).filter((id) => model.hasItem(id))
      expect(matching(textsOf(conditions), asked.version)).toEqual(expected.sort())
    }
  })

  test('gives the same array of candidates until an item moves in or out', () => {
    const filter = ['price>=0', 'brand=Acme']
    const before = allowedBy(filter)
    const [item] = matching(filter)
    const priced = (price) => model.withAttributes([{ item, attributes: { price } }])
    expect(allowedBy(filter.toReversed())).toBe(before)
    expect(allowedBy(filter, priced(99))).toBe(before)
    expect(allowedBy(filter, priced(null))).toHaveLength(before.length - 1)
  })

  test('is dropped from memory after many others, unless it is still in use', () => {
    const idle = allowedBy('brand=Bolt')
    const busy = allowedBy('brand=Crux')
    for (let price = 0; price < 1500; price++) allowedBy([`price>${price}`, 'brand=Crux'])
    expect(allowedBy('brand=Crux')).toBe(busy)
    expect(allowedBy('brand=Bolt')).not.toBe(idle)
  })

  test('takes yes for true', () => {
    expect(matching('inStock=Yes')).toEqual(matching('inStock=true'))
  })

  test('that matches nothing gives an empty list', () => {
    expect(matching('brand=acme')).toEqual([])
    expect(matching({ attribute: 'brand', anyOf: [] })).toEqual([])
  })

  test('can leave out a range, and then keeps items without a value', () => {
    const outside = matching('price!=10..20')
    expect([...outside, ...matching('price=10..20')].sort()).toEqual(matching([]))
    expect(outside).toEqual(expect.arrayContaining(matching('price=')))
  })
})

describe('any name or value', async () => {
  const odd = ["x'; DROP TABLE items; --", 'a=b|c', '1..2', 'process.exit(1)']
  const sizes = ['38', '40', 'XL', '42']
  const rows = odd.map((value, at) =>
    Object.fromEntries([
      ['item', `i${at}`],
      ['a<b', [value]],
      ['__proto__', `p${at}`],
      ['size', sizes[at]],
    ]),
  )
  const oddModel = await train(tastes(), { algorithm: 'popularity', items: ItemTable.from(rows) })

  test.each(odd)('can be said in fields: %s', (value) => {
    const filter = { attribute: 'a<b', anyOf: [value] }
    expect(matching(filter, oddModel)).toEqual([`i${odd.indexOf(value)}`])
  })

  test('is only data, also where objects inherit it', () => {
    const [found] = oddModel.recommend('u1', {
      ...everything,
      filter: '__proto__=p1',
      attributes: true,
    })
    expect(Object.entries(found.attributes)).toContainEqual(['__proto__', 'p1'])
    expect(() => matching('constructor=x', oddModel)).toThrow('knows no attribute')
  })

  test('is passed over by a range if it is no number', () => {
    expect(matching('size>38', oddModel)).toEqual(['i1', 'i3'])
  })
})

describe('a range of dates', async () => {
  const dates = ['2024-04-30', '2024-05-01', '2024-05-01T01:00+02:00', '2024-05-02 09:30', 'soon']
  const items = ItemTable.from(dates.map((added, at) => ({ item: `i${at}`, added })))
  const dated = await train(tastes(), { algorithm: 'popularity', items })

  test.each([
    ['added>2024-05-01', ['i3']],
    ['added=2024-05-01..2024-05-31', ['i1', 'i3']],
    [{ attribute: 'added', below: '2024-05-01' }, ['i0', 'i2']],
  ])('compares moments, and not text: %j', (filter, expected) => {
    expect(matching(filter, dated)).toEqual(expected)
  })

  test('follows a change', () => {
    const changed = dated.withAttributes([{ item: 'i4', attributes: { added: '2025-01-01' } }])
    expect(matching('added>2024-05-01', changed)).toEqual(['i3', 'i4'])
  })

  test('is not given by a bare year', () => {
    expect(() => matching('added>2024', dated)).toThrow('holds no numbers')
  })
})

describe('a wrong filter', () => {
  test.each([
    [
      'colour=red',
      'no attribute "colour". It knows "title", "genres", "brand", "price", "inStock".',
    ],
    ['Comedy', 'must be such as genres=Comedy'],
    ['=Comedy', 'must be such as genres=Comedy'],
    ['price>1,000', 'needs a number such as 1000 or 9.99, or a date'],
    ['price>1e999', 'needs a number such as'],
    ['price=cheap', '"price" is a number, and cannot be "cheap"'],
    ['inStock=1', '"inStock" is true or false'],
    ['brand>3', '"brand" holds no numbers'],
    [{ genres: 'Comedy' }, 'or an object such as { attribute'],
    [[null], 'or an object such as { attribute'],
    [{ attribute: 'brand' }, 'needs one of anyOf, noneOf'],
    [{ attribute: 'brand', is: 'Acme' }, 'has no field "is"'],
    [{ attribute: 'brand', anyOf: 'Acme' }, 'must be a list'],
    [{ attribute: 'brand', anyOf: [{}] }, 'must each be text'],
    [{ attribute: 'price', min: [3] }, 'Each end of the range on "price" must be a number'],
    [{ attribute: 'price', min: 3, max: '2024-05-01' }, 'all of one kind'],
    ['price>2024-05-01', '"price" holds no dates'],
    [{ attribute: 'brand', anyOf: Array(1001).fill('a') }, 'The limit is 1,000'],
    [Array(33).fill('brand=Acme'), 'The limit is 32'],
  ])('is refused, case %#', (filter, message) => {
    expect(() => matching(filter)).toThrow(UsageError)
    expect(() => matching(filter)).toThrow(message)
  })

  test('is any filter of a model without attributes', async () => {
    const bare = await train(tastes(), { algorithm: 'popularity' })
    expect(() => matching('brand=Acme', bare)).toThrow('no attributes. Give --items')
  })

  test('is any filter of a list of users', () => {
    const filter = 'brand=Acme'
    expect(() => model.recommendUsers('i1', { filter })).toThrow('is for lists of items')
    expect(() => model.similarUsers('u1', { filter })).toThrow('is for lists of items')
  })
})
