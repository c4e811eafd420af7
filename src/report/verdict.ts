import { BASELINE_ALGORITHM } from '../algorithms/registry.js'
import {
  isRankingMetric,
  isRatingMetric,
  merit,
  metricTitle,
  type TuningMetric,
} from '../evaluation/metrics.js'
import { percent, range, score, signed } from './format.js'
import { subjectOf } from './names.js'
import type { StudyResults } from './results.js'

/** From this ratio on, "3.0 times as well" reads better than "200% better". */
const LEAST_MULTIPLE = 2

interface Verdict {
  readonly headline: string
  readonly detail: string
}

/** The outcome in plain words. It claims a win only where the test's interval supports one. */
export function verdictOf(results: StudyResults): Verdict {
  const { metric, k, winner, test, testPopularity, testOverPopularity } = results
  const rival = rivalOf(metric)
  const measured =
    'On test data that played no part in any choice, ' +
    `its ${metricTitle(metric, k)} is ${score(Number(test.metrics[metric]))}`
  if (winner.algorithm === BASELINE_ALGORITHM) {
    const causes = 'The data may be too sparse to learn tastes from, or the budget too short.'
    return { headline: `No model did better than ${rival}.`, detail: `${measured}. ${causes}` }
  }
  const name = subjectOf(winner)
  const sentences = [
    'It did best on the validation data, and was refitted and saved.',
    `${measured}, against ${score(Number(testPopularity.metrics[metric]))} for ${rival}.`,
  ]
  if (testOverPopularity?.interval) {
    const interval = range(testOverPopularity.interval, signed)
    sentences.push(
      `The difference is ${signed(testOverPopularity.mean)} (95% interval ${interval}).`,
    )
  } else {
    sentences.push('The difference has no interval, so chance cannot be ruled out.')
  }
  if (winner.includeSeen) sentences.push('Both may list items that a user has had before.')
  return { headline: `${name} ${claimOf(results)} ${rival}.`, detail: sentences.join(' ') }
}

/** The baseline, for a reader who does not know it by name. */
function rivalOf(metric: TuningMetric): string {
  return isRatingMetric(metric) ? "each item's average rating" : 'a list of the most popular items'
}

/** The words of the headline between the winner and its rival. */
function claimOf({ metric, test, testPopularity, testOverPopularity }: StudyResults): string {
  const own = Number(test.metrics[metric])
  const baseline = Number(testPopularity.metrics[metric])
  const isBetter = merit(metric, own) > merit(metric, baseline)
  const interval = testOverPopularity?.interval
  if (isBetter && !interval) return 'scored better in this test than'
  const isSure = interval?.every((end) => merit(metric, end) > merit(metric, 0))
  if (!isBetter || !isSure) return 'is not clearly better than'

  const ratio = own / baseline
  if (isLowerBetter(metric)) return `predicts ratings with ${percent(1 - ratio)} less error than`
  if (!isRankingMetric(metric) || baseline <= 0) return 'does better than'
  if (ratio >= LEAST_MULTIPLE) return `recommends ${ratio.toFixed(1)} times as well as`
  return `recommends ${percent(ratio - 1)} better than`
}

/** Whether a metric is an amount of error. */
export function isLowerBetter(metric: TuningMetric): boolean {
  return merit(metric, 1) < merit(metric, 0)
}
