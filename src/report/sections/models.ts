import { algorithmTitle } from '../../algorithms/registry.js'
import {
  bestFirst,
  isRatingMetric,
  type MetricName,
  metricTitle,
  type TuningMetric,
} from '../../evaluation/metrics.js'
import { counted, formatCount, formatSeconds } from '../../support/text.js'
import { MISSING, range, score, signed } from '../format.js'
import { bar, type Content, type Html, html, table, withNote } from '../html.js'
import type { Section } from '../page.js'
import type { Contender, Difference, StudyResults } from '../results.js'
import { isLowerBetter } from '../verdict.js'

/** Shown beside the metric that the models were chosen by. */
const SIDE_METRICS: readonly MetricName[] = ['ndcg', 'recall', 'coverage']

/** Every algorithm at its best settings, best first, and those that were left out. */
export function modelsSection(results: StudyResults): Section {
  const { metric, skipped, validationUsers } = results
  const leftOut = skipped.map(
    ({ algorithm, reason }) =>
      html`<p class="note">${algorithmTitle(algorithm)} was left out: ${reason}</p>`,
  )
  const body = html`
    <p>Each model at the best settings found for it, on the validation data of
      ${counted(validationUsers, 'user')}. ${isLowerBetter(metric) ? 'Lower' : 'Higher'} is better.
      Below each figure is its 95% interval; the difference from popularity is paired, so its
      interval is the sharper test. Validation figures differ from the test figure, since the saved
      model has also learned from the validation data.</p>
    ${modelsTable(results)}
    ${results.contenders.map(noteOnLesson)}
    ${leftOut}`
  return { id: 'models', title: 'Models compared', body }
}

function noteOnLesson({ algorithm, composition }: Contender): Content {
  if (!composition) return undefined
  return html`
    <p class="note">${algorithmTitle(algorithm)} has one trial, and no search: it builds on the best
      settings of the others. Its ranker learns from the validation data, so each user is judged
      here by a ranker that did not learn from them.</p>`
}

function modelsTable(results: StudyResults): Html {
  const { metric, k, winner, contenders } = results
  const sideMetrics = SIDE_METRICS.filter((name) => name !== metric)
  const largest = Math.max(...contenders.map(({ metrics }) => metrics[metric] ?? 0))
  const headings = [
    'Model',
    metricTitle(metric, k),
    'Against popularity',
    ...sideMetrics.map((name) => metricTitle(name)),
    'Trials',
    'One trial',
  ]
  const rows = bestFirst(results.contenders, results.metric).map((contender) => ({
    cells: [
      algorithmTitle(contender.algorithm),
      scoreCell(contender, metric, largest),
      differenceCell(contender.overPopularity),
      ...sideMetrics.map((name) => score(contender.metrics[name])),
      formatCount(contender.trials),
      formatSeconds(contender.seconds),
    ],
    isMarked: contender.algorithm === winner.algorithm,
  }))
  return table(headings, rows)
}

function scoreCell(contender: Contender, metric: TuningMetric, largest: number): Content {
  const value = contender.metrics[metric]
  const interval = contender.intervals[metric]
  // Errors in ratings lie too close together for bars to tell them apart.
  const length = !isRatingMetric(metric) && bar(Number(value), largest)
  return withNote([length, score(value)], interval && range(interval))
}

function differenceCell(difference: Difference | undefined): Content {
  if (!difference) return MISSING
  const { mean, interval } = difference
  return withNote(signed(mean), interval && range(interval, signed))
}
