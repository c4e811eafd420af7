// The flags that say how to read data, and the readers that act on them.
import type { Interactions } from '../data/interactions.js'
import type { ItemTable } from '../data/item-table.js'
import { readInteractions } from '../io/read/interactions.js'
import { itemOptions, type ReadItemsOptions, readItems } from '../io/read/items.js'
import {
  columnOptions,
  filterOptions,
  formatOptions,
  layoutOptions,
  type ReadOptions,
  readOptions,
  type Source,
} from '../io/read/options.js'
import { connectOptions } from '../spark/engine/options.js'
import { readOnSpark } from '../spark/fetch/read.js'
import type { TrainOptions } from '../study/train.js'
import type { Flags, Invocation } from './command.js'
import { engineOf } from './engine.js'

/** The groups of flags of every command that reads interactions. */
export const READING_FLAGS = {
  Columns: columnOptions,
  Filters: filterOptions,
  'File format': { ...layoutOptions, ...formatOptions },
}

/** Where the item metadata is, and how to read it. */
export const ITEM_FLAGS: Flags = {
  items: {
    type: 'text',
    placeholder: 'FILE',
    many: 'again',
    isInput: true,
    help:
      'item metadata, kept as attributes; FILE#NAME for a SQLite table; ' +
      'further files are joined to the first',
  },
  ...itemOptions,
  itemsEncoding: { ...formatOptions.encoding, help: 'text encoding of the metadata' },
  itemsDelimiter: { ...formatOptions.delimiter, help: 'what separates the fields of the metadata' },
  itemsHeader: {
    ...formatOptions.header,
    help: 'whether the first row of the metadata holds column names',
  },
}

/** Those of `READING_FLAGS` that were given. */
export function readOptionsOf(given: Invocation): ReadOptions {
  return given.options<ReadOptions>(columnOptions, filterOptions, layoutOptions, formatOptions)
}

/** Reads here, or with `--engine spark-read` has the cluster read what is not here. */
function readByEngine(
  given: Invocation,
  source: Source,
  options: ReadOptions,
  forTraining?: TrainOptions,
): Promise<Interactions> {
  const reading = { ...options, ...given.task }
  if (engineOf(given) !== 'spark-read') return readInteractions(source, reading)
  return readOnSpark(source, { ...reading, ...given.options(connectOptions), forTraining })
}

/** Reads interactions: those that the command's arguments name, unless told otherwise. */
export function readData(given: Invocation, source: Source = given.args): Promise<Interactions> {
  return readByEngine(given, source, readOptionsOf(given))
}

/** Reads the interactions that the command's arguments name, for `train` alone. */
export function readToTrain(given: Invocation, options: TrainOptions): Promise<Interactions> {
  return readByEngine(given, given.args, readOptionsOf(given), options)
}

/** Reads validation or test data. Minimum counts describe training data, and would empty these. */
export function readHeldOut(given: Invocation, source: Source): Promise<Interactions> {
  return readByEngine(given, source, {
    ...readOptionsOf(given),
    minPerUser: undefined,
    minPerItem: undefined,
  })
}

/** Reads only the users and items, unfiltered. */
export function readPairs(given: Invocation, source: Source): Promise<Interactions> {
  return readByEngine(given, source, {
    ...given.options<ReadOptions>(columnOptions, layoutOptions, formatOptions),
    valueColumn: 'none',
    timeColumn: 'none',
    eventColumn: 'none',
  })
}

/** Other files' ids must be read as those of the interactions are, or the two would not match. */
export function idReadingOf(given: Invocation): Pick<ReadOptions, 'idSpaces' | 'wholeIds'> {
  const { idSpaces, wholeIds } = readOptions
  return given.options<ReadOptions>({ idSpaces, wholeIds })
}

/** Reads the item metadata, if `--items` names any. */
export async function readMetadata(given: Invocation): Promise<ItemTable | undefined> {
  const sources = given.get<string[]>('items')
  if (!sources) return undefined
  const { decimal, skipInvalid } = readOptions
  return readItems(sources, {
    ...given.options<ReadItemsOptions>(itemOptions, { decimal, skipInvalid }),
    ...idReadingOf(given),
    encoding: given.get('itemsEncoding'),
    delimiter: given.get('itemsDelimiter'),
    header: given.get<boolean>('itemsHeader'),
    ...given.task,
  })
}
