// What commands do with `--out`.
import type { Interactions } from '../data/interactions.js'
import type { OutputTable } from '../io/write/output.js'
import { writeTable } from '../io/write/table.js'
import type { Recommender } from '../model/recommender.js'
import type { Output } from '../support/outputs.js'
import { inform } from '../support/task.js'
import { describeOptions, formatSeconds } from '../support/text.js'
import { type Flag, type Invocation, textFlag } from './command.js'
import type { Row } from './table.js'

/** `--out` of a command that prints a table of any length. */
export const OUT_FILE_FLAG: Flag = textFlag(
  'FILE',
  'write to a .csv, .tsv, .jsonl, .json or .parquet file instead of stdout',
)

/** `--out` of a command that makes a model. */
export const OUT_MODEL_FLAG: Flag = textFlag('MODEL', 'the model folder to write')

/** The output that a flag names, as a list, which is empty if the flag is not given. */
export function outputOf(given: Invocation, name: string, as: (path: string) => Output): Output[] {
  const path = given.get(name)
  return path === undefined ? [] : [as(path)]
}

/** What a command prints about a file of interactions that it wrote. */
export function describeWritten(file: string, data: Interactions): Row {
  return { file, users: data.userCount, items: data.itemCount, interactions: data.size }
}

/** Streams a table to `--out`, or else to stdout. */
export async function deliver(given: Invocation, table: OutputTable): Promise<void> {
  const file = given.get('out')
  if (file === undefined) return given.printer.table(table)
  await writeTable(file, table, given.task)
  await given.printer.jsonIfAsked({ file })
}

/** Saves a model to `--out`, and says so on stderr. */
export async function save(given: Invocation, model: Recommender): Promise<void> {
  const folder = given.need('out')
  await model.save(folder, given.task)
  const { algorithm, options } = model.info
  const elapsed = formatSeconds(process.uptime())
  inform(given.task, `Saved ${folder} after ${elapsed}: ${algorithm}, ${describeOptions(options)}.`)
}

/** Saves a model to `--out`, and prints what it is. */
export async function saveAndDescribe(given: Invocation, model: Recommender): Promise<void> {
  await save(given, model)
  await describeSaved(given, model)
}

/** Prints what the model in `--out` is. */
export async function describeSaved(given: Invocation, model: Recommender): Promise<void> {
  const folder = given.need('out')
  const { info } = model
  const { algorithm, users, items, interactions } = info
  const row = { model: folder, algorithm, users, items, interactions }
  await given.printer.result({ model: folder, ...info }, [row])
}
