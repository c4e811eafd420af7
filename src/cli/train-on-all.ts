// The command that trains a study's winner on all of its data, the test rows included.
import { join } from 'node:path'
import { newItemOptions } from '../features/options.js'
import { STANDARD_INPUT } from '../io/read/tables/paths.js'
import type { ModelInfo } from '../model/results.js'
import { isOnCluster } from '../spark/engine/options.js'
import { modelPath } from '../study/outputs.js'
import { trainWordsOf } from '../study/train-flags.js'
import { flagOf, offFlagOf } from '../support/options.js'
import { flagWords } from '../support/shell-word.js'
import type { Flag, Flags, Invocation } from './command.js'
import { READING_ENGINE_FLAGS } from './engine.js'
import { ITEM_FLAGS, READING_FLAGS } from './inputs.js'
import { pathWord } from './shell.js'

const FOLDER = 'model-all'

/** The words that name the data of a `run`, and say how it was read. */
export function inputWordsOf(given: Invocation): string[] {
  const heldOut = ['validation', 'test'].flatMap((name) => given.get<string[]>(name) ?? [])
  const sources = [...given.args, ...heldOut]
  return wordsToRead(given, sources, [ITEM_FLAGS, newItemOptions])
}

/** The sources, with those of the reading flags and of `otherFlags` that were given. */
export function wordsToRead(
  given: Invocation,
  sources: readonly string[],
  otherFlags: readonly Flags[],
): string[] {
  const words = sources.map(sourceWord)
  const { remote, ...others } = READING_ENGINE_FLAGS
  // A connection string with parameters may hold a token, which is never printed.
  const engineFlags = given.get('remote')?.includes(';') ? others : { ...others, remote }
  for (const flags of [...otherFlags, ...Object.values(READING_FLAGS), engineFlags]) {
    for (const [name, flag] of Object.entries<Flag>(flags)) {
      if (given.has(name)) words.push(...wordsOfFlag(name, flag, given.get<unknown>(name)))
    }
  }
  return words
}

function sourceWord(source: string): string {
  return source === STANDARD_INPUT || isOnCluster(source) ? source : pathWord(source)
}

function wordsOfFlag(name: string, { many, isInput }: Flag, value: unknown): string[] {
  const flag = flagOf(name)
  if (typeof value === 'boolean') return [value ? flag : offFlagOf(name)]
  const texts = [value].flat().map(String)
  if (many === 'commas') return flagWords(flag, texts.map(listEntry).join(','))
  return texts.flatMap((text) => flagWords(flag, isInput ? sourceWord(text) : text))
}

function listEntry(text: string): string {
  return /[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

/** What follows the name of the program. The tested model stays where it is, in `out`. */
export function trainOnAllWords(
  inputs: readonly string[],
  winner: ModelInfo,
  out: string,
): string[] {
  const settings = trainWordsOf(winner, pathWord(modelPath(out)))
  return ['train', ...inputs, '--out', pathWord(join(out, FOLDER)), ...settings]
}
