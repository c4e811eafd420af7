import { algorithmNamed } from '../algorithms/registry.js'
import { UNNAMED_KIND } from '../data/event-column.js'
import type { EventKind } from '../data/events.js'
import { newItemOptions } from '../features/options.js'
import type { ModelInfo } from '../model/results.js'
import { flagOf, offFlagOf } from '../support/options.js'
import { flagWords } from '../support/shell-word.js'
import type { RunOptions } from './options.js'

/** The words with which `undertone train` gives the model that is saved in `folder` again. */
export function trainWordsOf(model: ModelInfo, folder: string): string[] {
  const words = ['--algorithm', model.algorithm, ...optionWordsOf(model)]
  // What it learned from the validation data is in the saved model alone.
  if (model.composition) words.push('--init', folder)
  if (model.includeSeen) words.push('--include-seen')
  return [...words, ...eventWordsOf(model.events ?? [])]
}

/** The words that say what a run made of its item table. A model does not keep them all. */
export function newItemWordsOf(options: RunOptions): string[] {
  if (!options.items) return []
  return Object.keys(newItemOptions).flatMap((name) => {
    const value = Reflect.get(options, name)
    return value === undefined ? [] : flagWords(flagOf(name), String(value))
  })
}

function optionWordsOf({ algorithm, options }: ModelInfo): string[] {
  const specs = algorithmNamed(algorithm).options
  const words: string[] = []
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue
    const flag = flagOf(name)
    if (typeof value !== 'boolean') words.push(flag, String(value))
    else if (value !== specs[name].default) words.push(value ? flag : offFlagOf(name))
  }
  return words
}

function eventWordsOf(kinds: readonly EventKind[]): string[] {
  const named = kinds.filter(({ name }) => name !== UNNAMED_KIND)
  const weights = named.map(({ name, weight }) => `${name}=${weight}`)
  const targets = named.filter(({ isTarget }) => isTarget).map(({ name }) => name)
  const words: string[] = []
  if (weights.length > 0) words.push(...flagWords('--event-weights', weights.join(',')))
  if (targets.length > 0) words.push(...flagWords('--target-events', targets.join(',')))
  return words
}
