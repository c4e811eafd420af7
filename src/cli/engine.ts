import { connectOptions, fitOptions, storeOptions } from '../spark/engine/options.js'
import { UsageError } from '../support/errors.js'
import { flagOf } from '../support/options.js'
import type { Invocation } from './command.js'

const engine = {
  type: 'choice',
  choices: ['local', 'spark-read', 'spark'],
  default: 'local',
  help: 'work on this machine, do so on rows that a Spark cluster reads, or work on the cluster',
} as const

/** Where the work is done, and how to reach a cluster. */
export const ALL_ENGINE_FLAGS = { engine, ...connectOptions }

/** The same for a command whose work only this machine can do. */
export const READING_ENGINE_FLAGS = {
  engine: {
    ...engine,
    choices: ['local', 'spark-read'],
    help: 'read the data on this machine, or have a Spark cluster read it',
  },
  ...connectOptions,
} as const

/** The same for a command that reads no interactions. */
export const ENGINE_FLAGS = {
  engine: {
    ...engine,
    choices: ['local', 'spark'],
    help: 'work on this machine, or on a Spark cluster',
  },
  ...connectOptions,
} as const

/** How a cluster trains a model and stores it. */
export const SPARK_FIT_FLAGS = { ...fitOptions, ...storeOptions }

/** The one algorithm that the Spark engine trains. */
export const SPARK_ALGORITHM = 'als'

/** The engine that is asked for. The flags of others are refused, as they would be ignored. */
export function engineOf(given: Invocation): (typeof engine.choices)[number] {
  const chosen = given.get<(typeof engine.choices)[number]>('engine') ?? engine.default
  const firstGiven = (flags: object): string | undefined =>
    Object.keys(flags).find((name) => given.has(name))
  const ofFitting = chosen === 'spark' ? undefined : firstGiven(SPARK_FIT_FLAGS)
  if (ofFitting) throw new UsageError(`${flagOf(ofFitting)} needs --engine spark.`)
  const ofConnecting = chosen === 'local' ? firstGiven(connectOptions) : undefined
  if (ofConnecting) {
    throw new UsageError(`${flagOf(ofConnecting)} needs --engine spark or --engine spark-read.`)
  }
  return chosen
}

/** Whether the work itself is to be done on Spark. */
export function usesSpark(given: Invocation): boolean {
  return engineOf(given) === 'spark'
}

/** The words of a command line without `--remote`, whose token must never be saved or printed. */
export function withoutRemote(words: readonly string[]): string[] {
  const flag = flagOf('remote')
  const isPart = (word: string, at: number): boolean =>
    word === flag || words[at - 1] === flag || word.startsWith(`${flag}=`)
  return words.filter((word, at) => !isPart(word, at))
}
