import { describe, expect, test } from 'vitest'
import { DAY } from '../../src/data/clock.js'
import { isTestLatest, timelineOf } from '../../src/study/timeline.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { rowsOf } from '../helpers/data.js'

const day = (number) => Date.UTC(2024, 0, number)

/** Parts from the times of each user's rows in each. */
function partsOf(timesByPart, toTime) {
  const rowsFor = (byUser) =>
    Object.entries(byUser).flatMap(([user, times]) => times.map((at) => [user, at, 1, toTime(at)]))
  const parts = Object.entries(timesByPart).map(([name, own]) => [name, rowsOf(...rowsFor(own))])
  return Object.fromEntries(parts)
}

function timelineFor(parts) {
  return timelineOf(parts.train.concat(parts.validation).concat(parts.test), parts, {})
}

describe('a cut by time', () => {
  const times = {
    train: { ann: [1, 2], bob: [2] },
    validation: { ann: [25] },
    test: { ann: [30], bob: [29] },
  }
  const parts = partsOf(times, day)

  test('has the rows of each part in its periods', async () => {
    const { start, length, rows } = await timelineFor(parts)
    expect({ start, length }).toEqual({ start: day(1), length: DAY })
    expect(rows.train.slice(0, 3)).toEqual([1, 2, 0])
    expect(rows.test.slice(-3)).toEqual([0, 1, 1])
  })

  test('has the moments at which the later parts begin', async () => {
    expect((await timelineFor(parts)).cuts).toEqual({ validation: day(25), test: day(29) })
  })

  test('is in steps where the times are', async () => {
    const timeline = await timelineFor(partsOf(times, (step) => 1000 * step))
    expect(timeline).toMatchObject({ isCalendar: false, start: 1, length: 1, cuts: { test: 29 } })
  })

  test('keeps its periods, and counts the row, where one time strays by centuries', async () => {
    const days = Array.from({ length: 2000 }, (_, at) => 1 + (at % 20))
    const strayed = partsOf({ ...times, train: { ann: days, bob: [200_000] } }, day)
    const { length, rows } = await timelineFor(strayed)
    expect(length).toBe(DAY)
    expect(rows.train.at(-1)).toBe(1)
  })

  test('leaves the latest rows to the test', () => {
    expect(runAtOnce(isTestLatest(parts))).toBe(true)
  })
})

describe("a cut of each user's last rows", () => {
  const times = {
    train: { ann: [1, 2], bob: [7] },
    validation: { ann: [3], bob: [8] },
    test: { ann: [4], bob: [9] },
  }
  const parts = partsOf(times, day)

  test('has no moments, but the places of its parts in the histories', async () => {
    const { cuts, byPlace } = await timelineFor(parts)
    expect(cuts).toEqual({})
    expect(byPlace).toEqual([
      { from: 1, train: 0, validation: 0, test: 2 },
      { from: 2, train: 0, validation: 2, test: 0 },
      { from: 3, train: 2, validation: 0, test: 0 },
      { from: 4, train: 1, validation: 0, test: 0 },
    ])
  })

  test('leaves the latest rows to the test, as a cut from the middle does not', () => {
    expect(runAtOnce(isTestLatest(parts))).toBe(true)
    expect(
      runAtOnce(isTestLatest({ ...parts, validation: parts.test, test: parts.validation })),
    ).toBe(false)
  })
})
