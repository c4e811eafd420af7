// What a model keeps of a log: through saving, through updates, and for histories that are given.
import { beforeAll, describe, expect, test } from 'vitest'
import { Interactions, inspect, loadModel, train, UsageError } from '../../src/index.js'
import { Random } from '../../src/support/random.js'
import { collect, itemsOf, listener } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { relativeError } from '../helpers/oracle.js'
import {
  distinct,
  historyOf,
  onDay,
  predictionsOf,
  shopRows,
  trainOn,
  without,
} from '../helpers/shop-log.js'

const path = scratchFolder()
const SEQUENCE = { algorithm: 'sequence' }
const PURCHASES = { targetEvents: ['purchase'] }

/** All that depend on the rows alone, so that two ways to the same rows must give one model. */
const COUNTING_MODELS = [
  { algorithm: 'sequence', halfLife: 20 },
  { algorithm: 'repeat' },
  { algorithm: 'trending', halfLife: 5 },
  { algorithm: 'popularity', measure: 'total', halfLife: 20 },
  { algorithm: 'item-knn', halfLife: 20 },
  { algorithm: 'ease', halfLife: 20 },
  { algorithm: 'ease', decay: 0.7 },
]

function shuffled(rows, seed) {
  return Array.from(new Random(seed).permutation(rows.length), (at) => rows[at])
}

const timelinesOf = (model, rows) => distinct(rows, 'user').map((user) => model.timeline(user))
const historiesOf = (rows) => distinct(rows, 'user').map((user) => historyOf(rows, user))

describe('a timeline', () => {
  test.each([1, 2, 3])('keeps times, repeats and the order of ties (seed %i)', async (seed) => {
    const rows = shuffled(shopRows({ seed }), seed)
    const model = await trainOn(rows, { rank: 2 })
    await model.save(path('model'))
    expect(timelinesOf(model, rows)).toEqual(historiesOf(rows))
    expect(timelinesOf(await loadModel(path('model')), rows)).toEqual(historiesOf(rows))
  })

  test('is the order of the rows where a model that reads order has no times', async () => {
    const rows = without(shuffled(shopRows(), 1), 'time', 'event')
    await (await trainOn(rows, SEQUENCE)).save(path('model'))
    const own = rows.filter(({ user }) => user === 'u1')
    expect((await loadModel(path('model'))).timeline('u1')).toEqual(without(own, 'user'))
  })

  test('is refused by a model that keeps no order', async () => {
    const model = await trainOn(without(shopRows(), 'time', 'event'), { algorithm: 'popularity' })
    expect(() => model.timeline('u1')).toThrow('keeps no order')
  })

  test('is not made of rows of which one has null for a time', () => {
    const rows = [onDay(1), null].map((time) => ({ user: 'a', item: 'x', time }))
    expect(() => Interactions.from(rows)).toThrow('Row 2: give every row a valid time')
  })
})

describe('an update', () => {
  const rows = shopRows({ users: 25, items: 15 })
  const cut = Math.floor(0.7 * rows.length)
  const mixed = shuffled(rows, 1)
  const first = rows.slice(0, cut)
  const second = rows.slice(cut)
  const renamed = { view: 'wishlist', cart: 'refund', purchase: 'purchase' }
  const latest = first.at(-1).time

  /** The first rows, the rows of the update, and what those stand for if that differs. */
  const UPDATES = {
    'later rows': [first, second],
    'late rows': [mixed.slice(0, cut), mixed.slice(cut)],
    'new kinds of event': [first, second.map((row) => ({ ...row, event: renamed[row.event] }))],
    'rows without events': [first, without(second, 'event')],
    'rows without times': [
      first,
      without(second, 'time'),
      second.map((row) => ({ ...row, time: latest })),
    ],
  }

  describe.each(Object.keys(UPDATES))('with %s', (name) => {
    const [old, added, meant = added] = UPDATES[name]

    test.each(COUNTING_MODELS)('equals training %j on both', async (own) => {
      const options = { ...own, ...PURCHASES, eventWeights: { purchase: 4 } }
      const updated = await (await trainOn(old, options)).update(Interactions.from(added))
      const whole = await trainOn([...old, ...meant], options)
      expect(updated.info).toEqual(whole.info)
      expect(timelinesOf(updated, rows)).toEqual(timelinesOf(whole, rows))
      expect(await collect(updated.recommendMany('all'))).toEqual(
        await collect(whole.recommendMany('all')),
      )
      expect(updated.recommend('nobody')).toEqual(whole.recommend('nobody'))
    })
  })

  test('says how it dates rows without times', async () => {
    const notices = listener()
    const model = await trainOn(first, SEQUENCE)
    await model.update(Interactions.from(without(second, 'time')), notices.options)
    expect(notices.text()).toContain('warning: The new rows have no times')
  })

  test('puts its rows last in a model that knows only the order of rows', async () => {
    const old = without(first, 'time')
    const added = without(second, 'time')
    const updated = await (await trainOn(old, SEQUENCE)).update(Interactions.from(added))
    const whole = await trainOn([...old, ...added], SEQUENCE)
    expect(predictionsOf(updated, rows)).toEqual(predictionsOf(whole, rows))
  })

  test('gives a user of ALS the vector that their whole aged history asks for', async () => {
    const model = await trainOn(first, { rank: 3, halfLife: 20, iterations: 40, solver: 'exact' })
    const row = { user: 'u1', item: 'i9', value: 1, time: latest, event: 'view' }
    const updated = await model.update(Interactions.from([row]))
    const history = historyOf([...first, row], 'u1')
    const scoresOf = (subject) => updated.recommend(subject).map(({ score }) => score)
    expect(relativeError(scoresOf('u1'), scoresOf({ history }))).toBeLessThan(0.02)
  })
})

describe('a history that is given', () => {
  const rows = shopRows({ users: 25, items: 15 })

  test.each(COUNTING_MODELS)("gets a known user's list from %j", async (options) => {
    const model = await trainOn(rows, { ...options, ...PURCHASES })
    const users = distinct(rows, 'user')
    const given = historiesOf(rows).map((history) => ({ history }))
    const expected = users.map((user) => model.recommend(user))
    expect(given.map((subject) => model.recommend(subject))).toEqual(expected)

    const batch = await collect(model.recommendMany([...users, ...given]))
    expect(batch.map(({ items }) => items)).toEqual([...expected, ...expected])
  })

  describe('to a model of sequences', () => {
    let model
    beforeAll(async () => {
      model = await trainOn(shopRows({ users: 400 }), SEQUENCE)
    })
    const listFor = (...history) => model.recommend({ history })

    test('is oldest first', () => {
      expect(itemsOf(listFor('i2', 'i8'))[0]).toBe('i9')
      expect(itemsOf(listFor('i8', 'i2'))[0]).toBe('i3')
    })

    test('is put in the order of its times, and an entry with none follows the one before', () => {
      const list = listFor({ item: 'i8', time: onDay(2) }, { item: 'i2', time: onDay(1) }, 'i5')
      expect(list).toEqual(listFor('i2', 'i5', 'i8'))
    })

    test.each([
      [{ time: 'yesterday' }, 'The time of "i1"'],
      [{ time: '2024-13-45' }, 'The time of "i1"'],
      [{ time: '2024-02-30' }, 'The time of "i1"'],
      [{ time: Number.NaN }, 'The time of "i1"'],
      [{ value: '3' }, 'The value of "i1"'],
      [{ event: 'glance' }, 'knows no event "glance". It knows "cart", "purchase", "view"'],
      [{ event: 3 }, 'must be a string'],
    ])('is refused with %j', (fields, message) => {
      const asking = () => listFor({ item: 'i1', ...fields })
      expect(asking).toThrow(UsageError)
      expect(asking).toThrow(message)
    })
  })

  test.each([
    ['seconds', onDay(40.5) / 1000],
    ['a Date', new Date(onDay(40.5))],
    ['text in UTC', '2024-02-10T12:00:00Z'],
    ['text without a zone', '2024-02-10 12:00'],
    ['text with an offset', '2024-02-10 14:00:00 +02:00'],
  ])('may have its times as %s', async (_, time) => {
    const model = await trainOn(rows, { algorithm: 'item-knn', halfLife: 10 })
    const listAt = (when) => model.recommend({ history: [{ item: 'i1', time: when }] })
    expect(listAt(time)).toEqual(listAt(onDay(40.5)))
    expect(listAt(time)).not.toEqual(listAt(onDay(41)))
  })
})

describe('times in nanoseconds', () => {
  const data = Interactions.from([
    { user: 'u', item: 'first', time: 1.7e18 },
    { user: 'u', item: 'second', time: 1.8e18 },
    { user: 'v', item: 'first', time: 1.7e18 },
  ])

  test('can be trained on', async () => {
    const model = await train(data, { algorithm: 'popularity' })
    expect(itemsOf(model.recommend('v'))).toEqual(['second'])
  })

  test('are refused with the reason where a date is needed', async () => {
    await expect(inspect(data)).rejects.toThrow('milliseconds since 1970')
  })
})
