import { describe, expect, test } from 'vitest'
import { html } from '../../src/report/html.js'
import { subjectOf } from '../../src/report/names.js'
import { scaleOf } from '../../src/report/scales.js'
import { membersSection } from '../../src/report/sections/members.js'
import { coldStartSection } from '../../src/report/sections/new-items.js'
import { tuningSection } from '../../src/report/sections/tuning.js'

const markupOf = ({ body }) => html`${body}`.text.replace(/\s+/g, ' ')

const composition = {
  members: [
    { name: 'als', title: 'ALS', isKept: true, alone: 0.2, adds: 0.01 },
    { name: 'item-knn', title: 'Item-kNN', isKept: false, alone: 0.1, adds: -0.001 },
    { name: 'ease', title: 'EASE', isKept: true, alone: 0.25, adds: 0.03 },
  ],
  ranker: { kind: 'linear', trees: 0, users: 500, scores: { member: 0.25, linear: 0.27 } },
}

test.each([
  [{ algorithm: 'als' }, 'ALS'],
  [{ algorithm: 'item-knn' }, 'Item-kNN'],
  [{ algorithm: 'bias' }, 'The bias model'],
  [{ algorithm: 'repeat' }, 'The “Buy again” model'],
  [{ algorithm: 'blend', composition }, 'A blend of 2 models'],
])('a sentence about model %# begins with a name that reads as one', (info, subject) => {
  expect(subjectOf(info)).toBe(subject)
})

describe('the members of a blend', () => {
  const markup = markupOf(membersSection({ algorithm: 'blend', composition }))

  test('stand in the order of what they add, with the dropped ones last', () => {
    expect(markup).toMatch(/EASE.*\+0\.0300.*ALS.*\+0\.0100.*Item-kNN<small>dropped.*−0\.0010/)
  })

  test('are followed by the choice of ranker', () => {
    expect(markup).toMatch(/A weighted sum<small>chosen.*0\.2700.*trees<small>not tried/)
  })

  test('are shown also where the blend lost', () => {
    const section = membersSection({ algorithm: 'ease' }, [{ algorithm: 'blend', composition }])
    expect(markupOf(section)).toMatch(/did not win, and EASE was saved instead.*Item-kNN/)
  })

  test('have no section where there was no blend', () => {
    expect(membersSection({ algorithm: 'ease' }, [{ algorithm: 'ease' }])).toBeUndefined()
  })
})

test("a blend's new items are put down to its ranker", () => {
  const newItems = { count: 7, method: 'ridge', reg: 1, scale: 1 }
  const markup = markupOf(coldStartSection({ algorithm: 'blend', composition, newItems }))
  expect(markup).toMatch(/7 items with no interactions.*Its ranker learned/)
})

test.each([
  [0.25, 'so new items are kept low'],
  [3, 'but the scale is as given'],
])('features that do not help, at scale %d, are followed by "%s"', (scale, words) => {
  const validation = { floor: 0.2, result: 0.1, helps: false }
  const newItems = { count: 7, method: 'ridge', reg: 1, scale, validation }
  expect(markupOf(coldStartSection({ algorithm: 'als', newItems }))).toContain(words)
})

test.each([[[30]], [[10, 20]], [[1, 100]]])(
  'trials with no half-life stand to the right of those with %j',
  (halfLives) => {
    const trials = [...halfLives, undefined].map((halfLife, at) => ({
      algorithm: 'item-knn',
      options: { halfLife },
      status: 'complete',
      score: at,
    }))
    const contenders = [{ ...trials.at(-1), metrics: { ndcg: 1 } }]
    const markup = markupOf(tuningSection({ trials, contenders, metric: 'ndcg', k: 10 }))
    const places = Array.from(markup.matchAll(/cx="([^"]*)"/g), ([, left]) => Number(left))
    expect(markup).toContain('Best halfLife: none')
    expect(places).toHaveLength(trials.length)
    expect(places.at(-1)).toBeGreaterThan(Math.max(...places.slice(0, -1)))
  },
)

test.each([
  ['2019-06-01', '2022-06-01', ['2020', '2021', '2022']],
  ['2024-01-20', '2024-04-10', ['Feb 2024', 'Mar 2024', 'Apr 2024']],
  ['2024-03-04', '2024-03-07', ['Mar 4', 'Mar 5', 'Mar 6', 'Mar 7']],
  ['2024-03-04T17:00Z', '2024-03-05T04:00Z', ['18:00', '21:00', 'Mar 5', '03:00']],
])('an axis from %s to %s has labels that are just fine enough', (from, to, labels) => {
  const { ticks } = scaleOf({ isDate: true }, [from, to].map(Date.parse), [0, 100])
  expect(ticks.map(({ label }) => label)).toEqual(labels)
})
