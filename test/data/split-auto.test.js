import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { DAY } from '../../src/data/clock.js'
import { splitAutomatically } from '../../src/data/cuts/auto.js'
import { resolveKinds } from '../../src/data/events.js'
import { Interactions, split } from '../../src/index.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { rowsOf, tuplesOf } from '../helpers/data.js'
import * as logs from './logs.js'
import { numberOf, seeds, tables, timeOf, userOf } from './tables.js'

const { byUser, divide, lastBasket, lastRow, pairsOf, START, takeOfEach, timesOf } = logs

function cut(rows, { test: tested, validation, targetEvents, ...aim } = {}) {
  const data = Interactions.from(rows)
  const steps = splitAutomatically(data, {
    seed: 0,
    kinds: resolveKinds(data.columns, { targetEvents }),
    test: tested && Interactions.from(tested),
    validation: validation && Interactions.from(validation),
    ...aim,
  })
  return runAtOnce(steps)
}

const earliest = (rows) => Math.min(...timesOf(rows))
const latest = (rows) => Math.max(...timesOf(rows))
const after = (rows, day) => divide(rows, ({ time }) => time >= START + day * DAY)

describe('with no held-out part given', () => {
  test('rows without times are cut as by the method per-user', () => {
    const parts = cut(logs.untimed, { seed: 7 })
    const released = split(Interactions.from(logs.untimed), { seed: 7 })
    for (const name of Object.keys(released)) expect([...parts[name]]).toEqual([...released[name]])
    expect(parts.keepsOrder).toBe(false)
  })

  test("a shop's test is its last four weeks, and its validation the four before", () => {
    const parts = cut(logs.steady)
    const { past, future } = after(logs.steady, 200 - 28)
    expect(pairsOf(parts.test)).toEqual(pairsOf(future))
    expect(pairsOf(parts.validation)).toEqual(pairsOf(after(past, 200 - 2 * 28).future))
  })

  test('a row in the year 9999 does not move the last weeks', () => {
    const stray = { user: 'u0', item: 'late', time: Date.UTC(9999, 0, 1) }
    expect(pairsOf(cut([...logs.shop, stray]).train)).toEqual(pairsOf(cut(logs.shop).train))
  })

  test.each([
    ['reviews by the day', 'last row', logs.reviews, lastRow],
    ['visitors who never return', 'last row', logs.visits, lastRow],
    ['order numbers that start again', 'last basket', logs.orders, lastBasket],
  ])("%s lose each user's %s to the test, and the one before to validation", (...row) => {
    const [, step, rows, pick] = row
    const { past, future } = takeOfEach(rows, pick)
    const parts = cut(rows)
    expect(pairsOf(parts.test)).toEqual(pairsOf(future))
    expect(pairsOf(parts.validation)).toEqual(pairsOf(takeOfEach(past, pick).future))
    expect(parts.cut.reason).toContain(step)
  })

  test("ratings lose the latest fifth of each user's rows", () => {
    const { future } = takeOfEach(logs.ratings, (own) => own.slice(-Math.round(own.length / 5)))
    expect(pairsOf(cut(logs.ratings, { predictsRatings: true }).test)).toEqual(pairsOf(future))
  })

  test('rows that all have one time are cut at random', () => {
    const rows = logs.untimed.map((row) => ({ ...row, time: START }))
    expect(cut(rows).cut.reason).toMatch(/random share.*same time/)
  })

  test('the cut falls at the last target event, and takes the views after it along', () => {
    const { future } = takeOfEach(logs.funnel, (own) => own.slice(-2))
    expect(pairsOf(cut(logs.funnel, { targetEvents: 'purchase' }).test)).toEqual(pairsOf(future))
  })

  test('a cut that leaves too little gives way to the next, and says so', () => {
    const oneBasketEach = logs.orders.filter(({ time, user }) => time === 1000 || user === 'u0')
    const { method, reason } = cut(oneBasketEach).cut
    expect(method).toBe('last-rows')
    expect(reason).toMatch(/last basket would suit.*too little.*last row instead/)
  })
})

describe('a last step that repeats an item', () => {
  const again = (own) => ({ ...own[0], time: own.at(-1).time + logs.MINUTE })
  const rows = byUser(logs.visits).flatMap((own) => [...own, again(own)])
  const shares = { test: 0 }

  test('is held out alone with includeSeen, and its earlier row stays in the past', () => {
    expect(pairsOf(cut(rows, { shares, includeSeen: true }).train)).toEqual(pairsOf(logs.visits))
  })

  test('is otherwise held out for validation with the step before, which a list can hold', () => {
    const { future } = takeOfEach(rows, (own) => own.slice(-2))
    expect(pairsOf(cut(rows, { shares }).validation)).toEqual(pairsOf(future))
  })
})

describe('with a test given', () => {
  test('a later stretch of time is copied at its length', () => {
    const { past, future } = after(logs.steady, 190)
    const { validation } = cut(past, { test: future })
    expect(pairsOf(validation)).toEqual(pairsOf(after(past, 180).future))
  })

  test('the copy of a long stretch takes at most a quarter of the rows', () => {
    const { past, future } = after(logs.shop, 130)
    const share = cut(past, { test: future }).validation.size / past.length
    expect(share).toBeGreaterThan(0.2)
    expect(share).toBeLessThanOrEqual(0.25)
  })

  test.each([
    ['last-rows', 'days with ties', logs.reviews, lastRow],
    ['last-rows', 'ratings', logs.ratings, (own) => own.slice(-3)],
    ['last-basket', 'a shop', logs.shop, lastBasket],
    ['last-basket', 'order numbers', logs.orders, lastBasket],
    ['last-session', 'sessions', logs.sessions, (own) => own.slice(-3)],
    ['last-rows', 'rows without times', logs.untimed, lastRow],
  ])('%s is copied for %s', (method, _shape, rows, pick) => {
    const { past, future } = takeOfEach(rows, pick)
    const parts = cut(past, { test: future })
    expect(parts).toMatchObject({ cut: { method }, keepsOrder: true })
    expect(pairsOf(parts.validation)).toEqual(pairsOf(takeOfEach(past, pick).future))
  })

  test("the latest share of each user's rows is copied", () => {
    const fifth = (own) => own.slice(-Math.round(own.length / 5))
    const { past, future } = takeOfEach(logs.ratings, fifth)
    const parts = cut(past, { test: future })
    expect(parts.cut.method).toBe('latest-share')
    expect(pairsOf(parts.validation)).toEqual(pairsOf(takeOfEach(past, fifth).future))
  })

  test('later visits of unknown users give way to the last row of each visit', () => {
    const { past, future } = after(logs.visits, 50)
    const { validation } = cut(past, { test: future })
    expect(pairsOf(validation)).toEqual(pairsOf(takeOfEach(past, lastRow).future))
  })

  test('random rows are copied at random, and the rows before the test keep their order', () => {
    const { past, future } = takeOfEach(logs.shop, (own) => [own[2], own[10]])
    const parts = cut(past, { test: future })
    expect(parts.cut.method).toBe('per-user')
    expect(pairsOf(parts.beforeTest)).toEqual(pairsOf(past))
  })

  const numbered = logs.untimed.map(({ user, item }) => ({ user, item: item.slice(1) }))
  test.each([
    ['id as text', numbered.toSorted((a, b) => a.item.localeCompare(b.item))],
    ['id as a number', numbered.toSorted((a, b) => a.item - b.item)],
    ['falling value', numbered.map((row, at) => ({ ...row, value: numbered.length - at }))],
  ])('rows without times that are sorted by %s tell no order', (_key, rows) => {
    const { past, future } = takeOfEach(rows, (own) => [own[2]])
    const parts = cut(past, { test: future })
    expect(parts).toMatchObject({ cut: { method: 'per-user' }, keepsOrder: false })
  })
})

describe('with validation data given', () => {
  test('a later stretch of time is halved in time', () => {
    const { past, future } = after(logs.shop, 200)
    const parts = cut(past, { validation: future })
    expect(parts.train.size).toBe(past.length)
    expect(parts.validation.size + parts.test.size).toBe(future.length)
    expect(latest(parts.validation)).toBeLessThan(earliest(parts.test))
    expect(parts.test.size / future.length).toBeCloseTo(0.5, 1)
  })

  test('last baskets are halved by users', () => {
    const { past, future } = takeOfEach(logs.orders, lastBasket)
    const { train, validation, test: tested } = cut(past, { validation: future })
    expect(train.size).toBe(past.length)
    expect([validation.userCount, tested.userCount]).toEqual([30, 30])
    expect(pairsOf([...validation, ...tested]).sort()).toEqual(pairsOf(future).sort())
  })

  test('and a test too, nothing is cut, but last rows still show an order', () => {
    const outer = takeOfEach(logs.untimed, lastRow)
    const inner = takeOfEach(outer.past, lastRow)
    const parts = cut(inner.past, { validation: inner.future, test: outer.future })
    expect(parts.train.size).toBe(inner.past.length)
    expect(parts.cut).toBeUndefined()
    expect(parts.keepsOrder).toBe(true)
  })
})

describe('split by the method auto', () => {
  const forAnySplit = (check) => {
    const property = fc.property(tables, seeds, (rows, seed) => {
      check(rows, split(rowsOf(...rows), { method: 'auto', seed }))
    })
    fc.assert(property, { seed: 1 })
  }
  const joined = (parts) => [parts.train, parts.validation, parts.test].flatMap(tuplesOf)

  test('puts every row in exactly one part', () => {
    forAnySplit((rows, parts) => {
      expect(joined(parts).sort((a, b) => numberOf(a) - numberOf(b))).toEqual(rows)
    })
  })

  test("keeps each user's order, equal times too, when the parts are joined again", () => {
    const inOrder = (rows) =>
      rows.toSorted((a, b) => userOf(a).localeCompare(userOf(b)) || timeOf(a) - timeOf(b))
    forAnySplit((rows, parts) => {
      fc.pre(parts.cut.method !== 'per-user')
      expect(inOrder(joined(parts))).toEqual(inOrder(rows))
    })
  })

  test('leaves every user a row, unless it cuts in time', () => {
    forAnySplit((rows, parts) => {
      fc.pre(parts.cut.method !== 'time')
      expect(parts.train.userCount).toBe(new Set(rows.map(userOf)).size)
    })
  })

  test('takes the shares that are given', () => {
    const data = Interactions.from(logs.shop)
    const parts = split(data, { method: 'auto', testShare: 0.3, validationShare: 0.2 })
    expect(parts.test.size / data.size).toBeCloseTo(0.3, 2)
    expect(parts.validation.size / data.size).toBeCloseTo(0.2, 2)
  })
})
