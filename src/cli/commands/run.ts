import { basename } from 'node:path'
import { ALGORITHM_NAMES, BASELINE_ALGORITHM } from '../../algorithms/registry.js'
import { eventOptions } from '../../data/events.js'
import type { Interactions } from '../../data/interactions.js'
import { mapOptions } from '../../embedding/maps.js'
import { type RunOptions, studyOptions } from '../../study/options.js'
import { runOutputs } from '../../study/outputs.js'
import { run } from '../../study/run.js'
import { defaultBudget } from '../../tuning/budget.js'
import {
  type Command,
  dataFlag,
  type Flags,
  type Invocation,
  required,
  textFlag,
  withoutSeed,
} from '../command.js'
import { READING_ENGINE_FLAGS, withoutRemote } from '../engine.js'
import { ITEM_FLAGS, READING_FLAGS, readData, readHeldOut, readMetadata } from '../inputs.js'
import { suggestNextSteps } from '../next-steps.js'
import { printStudy, studyTaskOf, VERBOSE_FLAG } from '../study-output.js'
import { inputWordsOf } from '../train-on-all.js'

const STUDY_FLAGS: Flags = {
  algorithms: {
    type: 'choice',
    choices: ALGORITHM_NAMES,
    many: 'commas',
    help: `the algorithms to compare with ${BASELINE_ALGORITHM}; all unless given`,
  },
  ...studyOptions,
}
const MAP_FLAGS = withoutSeed(mapOptions)

/** However long reading takes, the study keeps this much of the budget. */
const LEAST_BUDGET_SHARE = 1 / 4
const LEAST_BUDGET_SECONDS = 0.1

/** Reading counts against the budget. */
function budgetAfterReading(whole: number): number {
  const tenthsLeft = Math.round(10 * (whole - process.uptime()))
  return Math.max(whole * LEAST_BUDGET_SHARE, LEAST_BUDGET_SECONDS, tenthsLeft / 10)
}

async function readIfGiven(given: Invocation, name: string): Promise<Interactions | undefined> {
  const source = given.get<string[]>(name)
  return source && readHeldOut(given, source)
}

/** `undertone run`: the whole way from data to a tested model, in one command. */
export const runCommand: Command = {
  usage: 'run <data...>',
  summary: 'split, compare and tune models, test the winner, and write it with a report',
  flags: {
    Options: {
      out: required(textFlag('DIR', 'the folder for model, results.json and report.html')),
      validation: dataFlag('validation data; split off unless given'),
      test: dataFlag('test data; split off unless given'),
      ...STUDY_FLAGS,
      verbose: VERBOSE_FLAG,
    },
    Events: eventOptions,
    'Item metadata': ITEM_FLAGS,
    Maps: MAP_FLAGS,
    Spark: READING_ENGINE_FLAGS,
    ...READING_FLAGS,
  },
  writes: (given) => runOutputs(given.need('out')),
  async run(given) {
    const out = given.need('out')
    const items = await readMetadata(given)
    const validation = await readIfGiven(given, 'validation')
    const test = await readIfGiven(given, 'test')
    const data = await readData(given)

    const options = given.options<RunOptions>(STUDY_FLAGS, MAP_FLAGS, eventOptions)
    const { model, results } = await run(data, {
      ...options,
      items,
      validation,
      test,
      title: given.args.map((path) => basename(path)).join(', '),
      command: ['undertone', ...withoutRemote(process.argv.slice(2))],
      budget: budgetAfterReading(options.budget ?? defaultBudget(data.size)),
      out,
      ...studyTaskOf(given),
    })

    await printStudy(given, results, out)
    suggestNextSteps(given.task, { out, model, study: { results, inputs: inputWordsOf(given) } })
  },
}
