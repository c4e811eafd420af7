import { resolve } from 'node:path'
import { eventOptions } from '../../data/events.js'
import { merit } from '../../evaluation/metrics.js'
import type { Recommender } from '../../model/recommender.js'
import { type SparkTuneOptions, tuneOnSpark } from '../../spark/engine/jobs.js'
import { connectOptions } from '../../spark/engine/options.js'
import { trialLogOutput } from '../../tuning/log.js'
import { toSearchRequest } from '../../tuning/request.js'
import {
  type TuneOptions,
  type TuningSummary,
  tune,
  tuneOptionNames,
  tuneOptions,
} from '../../tuning/tune.js'
import { type Command, dataFlag, type Invocation, withoutSeed } from '../command.js'
import { type Destinations, destinationsOf, localModelOutputs } from '../destinations.js'
import { ALL_ENGINE_FLAGS, SPARK_FIT_FLAGS, usesSpark } from '../engine.js'
import {
  ITEM_FLAGS,
  READING_FLAGS,
  readData,
  readHeldOut,
  readMetadata,
  readOptionsOf,
} from '../inputs.js'
import { GRID_FLAGS } from '../model-flags.js'
import { OUT_MODEL_FLAG, save } from '../outputs.js'
import { intervalCells, type Row } from '../table.js'

const OWN_FLAGS = {
  ...withoutSeed(tuneOptions),
  log: { ...tuneOptions.log, help: `${tuneOptions.log.help}; MODEL.trials.jsonl unless given` },
}

/** A model that stays on the cluster is not part of the result. */
type Found = TuningSummary & { model?: Recommender }
type Trial = TuningSummary['trials'][number]

/** Below any score, yet finite, so that two trials without one compare as equal. */
const MERIT_WITHOUT_SCORE = -Number.MAX_VALUE

function namesThatVary({ best, trials }: TuningSummary): string[] {
  const varies = (name: string): boolean =>
    trials.some(({ options }) => options[name] !== best.options[name])
  return Object.keys(best.options).filter(varies)
}

/** Best first, with the options that differ between trials. */
function rowsOf(summary: TuningSummary): Row[] {
  const { metric, trials } = summary
  const varied = namesThatVary(summary)
  const meritOf = ({ score }: Trial): number =>
    score === null ? MERIT_WITHOUT_SCORE : merit(metric, score)
  const numbered = trials.map((trial, at) => ({ ...trial, number: at + 1 }))
  numbered.sort((a, b) => meritOf(b) - meritOf(a))
  return numbered.map(({ number, options, score, interval, seconds, status }) => {
    const settings = Object.fromEntries(varied.map((name) => [name, String(options[name])]))
    return {
      trial: number,
      ...settings,
      [metric]: score,
      ...intervalCells(interval),
      seconds,
      status,
    }
  })
}

function tuneOptionsOf(given: Invocation, { folder }: Destinations): TuneOptions {
  return {
    log: folder && `${resolve(folder)}.trials.jsonl`,
    ...given.options<TuneOptions>(GRID_FLAGS, OWN_FLAGS, eventOptions),
    ...given.task,
  }
}

async function tuneHere(given: Invocation, destinations: Destinations): Promise<Found> {
  const options = tuneOptionsOf(given, destinations)
  // Wrong options are refused before the data is read, which may take long.
  toSearchRequest(options, tuneOptionNames)
  const items = await readMetadata(given)
  const validationSource = given.get<string[]>('validation')
  const validation = validationSource && (await readHeldOut(given, validationSource))
  const data = await readData(given)
  return tune(data, { ...options, items, validation })
}

async function tuneOnCluster(given: Invocation, destinations: Destinations): Promise<Found> {
  const items = await readMetadata(given)
  const options = {
    ...tuneOptionsOf(given, destinations),
    ...given.options(connectOptions, SPARK_FIT_FLAGS),
    ...readOptionsOf(given),
    validation: given.get<string[]>('validation'),
    clusterOut: destinations.clusterOut,
    collect: destinations.folder !== undefined,
    items,
  }
  return tuneOnSpark(given.args, options as SparkTuneOptions)
}

/** `undertone tune`: one algorithm, with settings that a search chooses. */
export const tuneCommand: Command = {
  usage: 'tune <data...>',
  summary: 'search for the best settings of one algorithm, and save that model',
  flags: {
    Options: { out: OUT_MODEL_FLAG, validation: dataFlag('the validation data'), ...OWN_FLAGS },
    'Model (a list makes a grid)': GRID_FLAGS,
    Events: eventOptions,
    'Item metadata': ITEM_FLAGS,
    Spark: { ...ALL_ENGINE_FLAGS, ...SPARK_FIT_FLAGS },
    ...READING_FLAGS,
  },
  writes(given) {
    const { log } = tuneOptionsOf(given, destinationsOf(given))
    const logs = log === undefined ? [] : [trialLogOutput(log)]
    return [...localModelOutputs(given), ...logs]
  },
  async run(given) {
    const destinations = destinationsOf(given)
    const search = usesSpark(given) ? tuneOnCluster : tuneHere
    const { model, metric, k, best, trials, warnings } = await search(given, destinations)
    if (model) await save(given, model)

    const summary = { metric, k, best, trials, warnings }
    const savedAt = destinations.folder ?? destinations.clusterOut
    await given.printer.result({ model: savedAt, ...summary }, rowsOf(summary))
  },
}
