import { algorithmNamed, algorithmTitle } from '../../algorithms/registry.js'
import { bestFirst, metricTitle } from '../../evaluation/metrics.js'
import type { OptionValue } from '../../support/options.js'
import { counted } from '../../support/text.js'
import type { Trial } from '../../tuning/trial.js'
import { chart, charts } from '../charts.js'
import { compact, score } from '../format.js'
import { type Html, html } from '../html.js'
import type { Section } from '../page.js'
import type { Contender, StudyResults } from '../results.js'
import type { Axis } from '../scales.js'

/** Values that span this ratio or more are drawn on a log scale. */
const LEAST_LOG_RATIO = 4
/** Stands for an option that a trial went without. */
const ABSENT = 'none'
/** How far from the numbers such trials stand, as a share of the numbers' range. */
const GAP = 0.35

type Setting = OptionValue | undefined

/** An axis for one option, and where on it each setting lies. */
interface OptionAxis {
  readonly axis: Axis
  place(value: Setting): number
}

/** For each algorithm, the scores of its trials against each option that was searched. */
export function tuningSection(results: StudyResults): Section | undefined {
  const scoreAxis = { title: metricTitle(results.metric, results.k) }
  const groups: Html[] = []
  for (const contender of bestFirst(results.contenders, results.metric)) {
    const trials = results.trials.filter(({ algorithm }) => algorithm === contender.algorithm)
    const figures = optionCharts(trials, contender, scoreAxis)
    if (figures.length === 0) continue
    const isFirst = groups.length === 0
    groups.push(html`
      <details ${isFirst && 'open'}>
        <summary>${summaryOf(contender, trials)}</summary>
        ${charts(figures)}
      </details>`)
  }
  if (groups.length === 0) return undefined
  const body = html`
    <p>Each dot is a finished trial, and the orange one is the best. The other options vary between
      dots too, so read the upper and lower edges, not a line.</p>
    ${groups}`
  return { id: 'tuning', title: 'Tuning', body }
}

function summaryOf({ algorithm }: Contender, trials: readonly Trial[]): string {
  const summary = `${algorithmTitle(algorithm)}: ${counted(trials.length, 'trial')}`
  const dropped = trials.filter(({ status }) => status === 'dropped').length
  return dropped > 0 ? `${summary}, ${dropped} dropped early` : summary
}

/** One chart for each option that differs between the finished trials. */
function optionCharts(trials: readonly Trial[], best: Contender, scoreAxis: Axis): Html[] {
  const finished = trials.filter((trial) => trial.status === 'complete')
  const names = Object.keys(algorithmNamed(best.algorithm).options)
  return names.flatMap((name) => {
    const values = [...new Set(finished.map(({ options }) => options[name]))]
    if (values.length < 2) return []
    const isNumber = values.some((value) => typeof value === 'number')
    const { axis, place } = isNumber ? numberAxis(name, values) : choiceAxis(name, values)
    const marks = finished.map(({ options, score: reached }) => ({
      x: place(options[name]),
      y: Number(reached),
      tip: `${name} ${options[name] ?? ABSENT}: ${score(reached)}`,
      isMarked: options === best.options,
    }))
    return chart({
      caption: `Best ${name}: ${best.options[name] ?? ABSENT}`,
      x: axis,
      y: scoreAxis,
      series: [{ style: 'dots', marks }],
    })
  })
}

function choiceAxis(name: string, values: readonly Setting[]): OptionAxis {
  const categories = values.map((value) => String(value ?? ABSENT))
  return { axis: { title: name, categories }, place: (value) => values.indexOf(value) }
}

function numberAxis(name: string, values: readonly Setting[]): OptionAxis {
  const numbers = values.filter((value) => typeof value === 'number').sort((a, b) => a - b)
  const least = numbers[0]
  const most = numbers[numbers.length - 1]
  const isLog = least > 0 && most >= LEAST_LOG_RATIO * least
  if (numbers.length === values.length) {
    // Only a few ranks are ever tried, and each deserves its label.
    const ticks = name === 'rank' ? numbers : undefined
    return { axis: { title: name, isLog, ticks }, place: Number }
  }
  // No half-life is like an endless one, so its trials stand apart on the right.
  const apart = isLog ? most * (most / least) ** GAP : most + GAP * (most - least || 1)
  const ticks = [...new Set([least, most, apart])]
  const format = (value: number): string => (value === apart ? ABSENT : compact(value))
  return { axis: { title: name, isLog, ticks, format }, place: (value) => Number(value ?? apart) }
}
