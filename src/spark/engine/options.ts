import { type AlsSettings, resolveAls } from '../../algorithms/als/options.js'
import { eventOptionNames } from '../../data/events.js'
import { type ReadOptions, readOptions } from '../../io/read/options.js'
import { TABLE_PREFIX } from '../../io/read/tables/paths.js'
import { UsageError } from '../../support/errors.js'
import { flagOf, type Given, type OptionSpecs, type Resolved } from '../../support/options.js'
import { taskOptionNames } from '../../support/task.js'

/** How every job reaches the cluster and its data. */
export const connectOptions = {
  remote: {
    type: 'text',
    placeholder: 'URL',
    help: 'the Spark Connect server, such as sc://host:15002; SPARK_REMOTE unless given',
  },
  clusterFormat: {
    type: 'choice',
    choices: ['parquet', 'csv', 'json', 'orc'],
    help: 'the format of data that the cluster reads, where its name does not tell',
  },
} as const satisfies OptionSpecs

/** How the cluster lays out the work of training. */
export const fitOptions = {
  numBlocks: {
    type: 'integer',
    min: 1,
    max: 100_000,
    default: 10,
    help: "Spark's numBlocks, for users and items alike",
  },
  checkpointInterval: {
    type: 'integer',
    min: 1,
    help: "iterations between checkpoints in the server's spark.checkpoint.dir; 10 unless given",
  },
} as const satisfies OptionSpecs

/** Where the cluster keeps a trained model. */
export const storeOptions = {
  clusterOut: {
    type: 'text',
    placeholder: 'PATH',
    help: "keep the model, with its id tables, at this new path on the cluster's storage",
  },
} as const satisfies OptionSpecs

/** `fitOptions`, checked and with their defaults. */
export type FitSettings = Resolved<typeof fitOptions>

/** What every job that reads data accepts. */
export interface ConnectOptions extends Given<typeof connectOptions>, ReadOptions {}

/** The names in `ConnectOptions`. */
export const connectOptionNames: readonly string[] = [
  ...Object.keys(connectOptions),
  ...Object.keys(readOptions),
  ...taskOptionNames,
]

/** What MLlib's ALS always does. */
export const MLLIB = { regScaling: 'count', solver: 'exact', biases: false } as const

/** The engines that train with our own kernels, for what MLlib cannot do. */
const OUR_ENGINES = '--engine spark-read and --engine local'

/** A scheme has at least two letters, so that a Windows drive is none. */
const URL_START = /^[a-z][a-z0-9+.-]+:\//i

/** Whether a path is for the cluster to resolve, rather than for this machine. */
export function isUrl(path: string): boolean {
  return URL_START.test(path)
}

/** The name in `table:catalog.schema.name`. Undefined for a path. */
export function tableNameOf(source: string): string | undefined {
  return source.startsWith(TABLE_PREFIX) ? source.slice(TABLE_PREFIX.length) : undefined
}

/** Whether some data can only be the cluster's: a URL, or a table of its catalog. */
export function isOnCluster(source: string): boolean {
  return isUrl(source) || tableNameOf(source) !== undefined
}

/** Refuses the first of these options that was given, and says why. */
export function refuseOnSpark(given: object, names: readonly string[], reason: string): void {
  const name = names.find((candidate) => Reflect.get(given, candidate) !== undefined)
  if (name) throw new UsageError(`${flagOf(name)} cannot be used with --engine spark: ${reason}.`)
}

/** Refuses what MLlib cannot honour, by name. Any option may be a list. */
export function checkForMllib(given: object): void {
  const fixed = { algorithm: 'als', ...MLLIB }
  for (const [name, only] of Object.entries(fixed)) refuseOtherValues(given, name, only)
  refuseOnSpark(given, ['cgSteps', 'damping', 'init', 'loss'], 'MLlib has nothing like it')
  refuseOnSpark(
    given,
    ['checkpoint'],
    "Spark writes checkpoints to the server's spark.checkpoint.dir; " +
      'set how often with --checkpoint-interval',
  )
  refuseOnSpark(
    given,
    ['features', 'newItems', 'newItemReg', 'newItemScale'],
    `only ${OUR_ENGINES} place new items`,
  )
  refuseOnSpark(given, ['halfLife'], `only ${OUR_ENGINES} weigh rows by age`)
  refuseOnSpark(given, ['valueCap'], `only ${OUR_ENGINES} cap counts. Or use --where`)
  refuseEvents(given)
  if (Reflect.get(given, 'includeSeen')) {
    refuseOnSpark(
      given,
      ['includeSeen'],
      'a model from a cluster cannot keep it as its default. Pass it to recommend or evaluate',
    )
  }
}

/** Refuses all that names kinds of event, which the cluster does not tell apart. */
export function refuseEvents(given: object): void {
  const reason = `only ${OUR_ENGINES} read kinds of event. Or choose rows with --where`
  refuseOnSpark(given, eventOptionNames, reason)
  if (Reflect.get(given, 'eventColumn') !== 'none') refuseOnSpark(given, ['eventColumn'], reason)
}

function refuseOtherValues(given: object, name: string, only: unknown): void {
  const values: unknown[] = [Reflect.get(given, name) ?? only].flat()
  const other = values.find((value) => value !== only)
  if (other === undefined) return
  const flag = flagOf(name)
  throw new UsageError(
    `${flag} ${other} cannot be used with --engine spark: MLlib only has ${flag} ${only}.`,
  )
}

/** The settings of ALS, with MLlib's fixed choices in place of our defaults. */
export function mllibSettings(given: object): AlsSettings {
  checkForMllib(given)
  return resolveAls({ ...given, ...MLLIB })
}
