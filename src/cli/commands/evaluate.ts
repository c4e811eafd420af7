import { eventOptions } from '../../data/events.js'
import { evaluate } from '../../evaluation/evaluate.js'
import { isRatingMetric, type MetricName } from '../../evaluation/metrics.js'
import { cutoffOption, type EvaluateOptions, evaluateOptions } from '../../evaluation/options.js'
import type { Evaluation } from '../../evaluation/result.js'
import { tableOutput } from '../../io/write/table.js'
import { loadModel } from '../../model/recommender.js'
import { evaluateOnSpark } from '../../spark/engine/jobs.js'
import { connectOptions } from '../../spark/engine/options.js'
import { inform } from '../../support/task.js'
import { counted } from '../../support/text.js'
import { asList, type Command, dataFlag, type Invocation, textFlag } from '../command.js'
import { ALL_ENGINE_FLAGS, usesSpark } from '../engine.js'
import { READING_FLAGS, readData, readOptionsOf, readPairs } from '../inputs.js'
import { outputOf } from '../outputs.js'
import { RULE_FLAGS, ruleOptionsOf, warnOfIdleFlags } from '../rule-flags.js'
import { intervalCells, type Row } from '../table.js'

const OWN_FLAGS = {
  k: asList(cutoffOption),
  ...evaluateOptions,
  targetEvents: {
    ...eventOptions.targetEvents,
    help: 'the kinds of event that count as a hit; as the model was trained unless given',
  },
  perUser: textFlag('FILE', "write each user's metrics to this file"),
}
const EXCLUDE_FLAGS = { exclude: dataFlag('further pairs to leave out of the lists') }

const TEST_ITEMS_NOTE = 'test items only: not comparable with full ranking'

type AtCutoff = Evaluation['byK'][number]

function rowOf(evaluation: Evaluation, atCutoff: AtCutoff, metric: MetricName): Row | undefined {
  const { k, metrics, intervals } = atCutoff
  const value = metrics[metric]
  if (value === null) return undefined
  const row = { metric, k, value, ...intervalCells(intervals[metric]) }
  // Errors in ratings have no cut-off, so they are shown once.
  if (isRatingMetric(metric)) return k === evaluation.k ? { ...row, k: undefined } : undefined
  return evaluation.candidates === 'test' ? { ...row, note: TEST_ITEMS_NOTE } : row
}

function rowsOf(evaluation: Evaluation): Row[] {
  return evaluation.byK.flatMap((atCutoff) => {
    const metrics = Object.keys(atCutoff.metrics) as MetricName[]
    const rows = metrics.map((metric) => rowOf(evaluation, atCutoff, metric))
    return rows.filter((row) => row !== undefined)
  })
}

async function evaluateHere(given: Invocation): Promise<Evaluation> {
  const [folder, ...source] = given.args
  const rules = ruleOptionsOf(given)
  const model = await loadModel(folder, given.task)
  warnOfIdleFlags(given, model.model)
  const test = await readData(given, source)
  const excludeSource = given.get<string[]>('exclude')
  const exclude = excludeSource && (await readPairs(given, excludeSource))
  const options = given.options<EvaluateOptions>(OWN_FLAGS)
  return evaluate(model, test, { ...options, ...rules, ...given.task, exclude })
}

function evaluateOnCluster(given: Invocation): Promise<Evaluation> {
  const [model, ...source] = given.args
  return evaluateOnSpark(model, source, {
    ...given.options(OWN_FLAGS, connectOptions),
    ...readOptionsOf(given),
    ...given.options(EXCLUDE_FLAGS, RULE_FLAGS),
    ...given.task,
  })
}

/** `undertone evaluate`: how good a saved model is. */
export const evaluateCommand: Command = {
  usage: 'evaluate <model> <data...>',
  summary: 'measure a model on held-out data',
  flags: {
    Options: { ...OWN_FLAGS, ...EXCLUDE_FLAGS },
    'Filters and rules': RULE_FLAGS,
    Spark: ALL_ENGINE_FLAGS,
    ...READING_FLAGS,
  },
  writes: (given) => outputOf(given, 'perUser', tableOutput),
  async run(given) {
    const evaluation = await (usesSpark(given) ? evaluateOnCluster(given) : evaluateHere(given))
    const users = counted(evaluation.users, 'user')
    const pairs = counted(evaluation.counts.rows, 'test pair')
    inform(given.task, `Evaluated ${users} and ${pairs}.`)
    await given.printer.result(evaluation, rowsOf(evaluation))
  },
}
