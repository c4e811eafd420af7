import { connectOptions, fitOptions, storeOptions } from '../spark/engine/options.js'
import { UsageError } from '../support/errors.js'
import { flagOf, type OptionSpecs } from '../support/options.js'
import type { Command, Invocation } from './command.js'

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

type Engine = (typeof engine.choices)[number]

/** The engine that is asked for. */
export function engineOf(given: Invocation): Engine {
  return given.get<Engine>('engine') ?? engine.default
}

/** Refuses the flags of engines that were not asked for, as they would be ignored. */
export function checkEngineFlags(command: Command, given: Invocation): void {
  const declared = Object.values(command.flags).find((group) => group.engine)?.engine
  if (declared?.type !== 'choice') return
  const offered = declared.choices

  function checkServes(flags: OptionSpecs, engines: readonly Engine[]): void {
    const name = Object.keys(flags).find((flag) => given.has(flag))
    if (name === undefined || engines.includes(engineOf(given))) return
    const ways = engines.filter((way) => offered.includes(way)).map((way) => `--engine ${way}`)
    throw new UsageError(`${flagOf(name)} needs ${ways.join(' or ')}.`)
  }

  checkServes(SPARK_FIT_FLAGS, ['spark'])
  checkServes(connectOptions, ['spark', 'spark-read'])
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
