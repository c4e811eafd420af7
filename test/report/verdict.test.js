import { expect, test } from 'vitest'
import { verdictOf } from '../../src/report/verdict.js'

function verdictFor(metric, [own, baseline], testOverPopularity) {
  return verdictOf({
    metric,
    k: 10,
    winner: { algorithm: 'als' },
    test: { metrics: { [metric]: own } },
    testPopularity: { metrics: { [metric]: baseline } },
    testOverPopularity,
  })
}

test.each([
  ['ndcg', [0.3, 0.1], [0.1, 0.3], 'recommends 3.0 times as well as'],
  ['ndcg', [0.3, 0.1], [-0.1, 0.5], 'is not clearly better than'],
  ['rmse', [0.8, 1], [-0.3, -0.1], 'predicts ratings with 20% less error than'],
  // The scores can cover rows that the paired difference does not.
  ['rmse', [0.8, 1], [0.1, 0.3], 'is not clearly better than'],
])('with %s at %j and a difference within %j, the winner %s', (metric, scores, interval, claim) => {
  const mean = (interval[0] + interval[1]) / 2
  expect(verdictFor(metric, scores, { mean, interval }).headline).toContain(claim)
})

test.each([
  ['coverage', undefined],
  ['r2', undefined],
  ['ndcg', { mean: 0.2, interval: null }],
])('a lead in %s that has no interval is not called a win', (metric, difference) => {
  const { headline, detail } = verdictFor(metric, [0.3, 0.1], difference)
  expect(headline).toContain('ALS scored better in this test than')
  expect(detail).toContain('chance cannot be ruled out')
})

test('a lower score that has no interval is not called better', () => {
  expect(verdictFor('coverage', [0.1, 0.3]).headline).toContain('is not clearly better than')
})
