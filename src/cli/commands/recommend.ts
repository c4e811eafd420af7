import type { OutputTable } from '../../data/output.js'
import { readIds } from '../../data/read-cells.js'
import { columnOptions, type FormatSettings, formatOptions } from '../../data/read-options.js'
import { formatOf, writeTable } from '../../data/write.js'
import { recommendationTable } from '../../models/bulk.js'
import { listOptions, type RecommendOptions } from '../../models/lists.js'
import { loadModel, type Recommender } from '../../models/recommender.js'
import type { Subject } from '../../models/subjects.js'
import { type Command, dataFlag, type Invocation, pathFlag } from '../command.js'
import { exactlyOne, FILTER_FLAGS, SUBJECT_FLAGS, subjectOf, warnOfUnknown } from '../subject.js'

export const OUT_FILE_FLAG = pathFlag('FILE', 'write to a .csv, .tsv, .jsonl, .json or .parquet file instead of stdout')

/** Streams a table to `--out`, or else to stdout. */
export async function deliver(given: Invocation, table: OutputTable): Promise<void> {
  const file = given.get('out')
  if (file === undefined) return given.printer.table(table)
  await writeTable(file, table, given.task)
  if (given.printer.isJson) await given.printer.result({ file }, [])
}

const WHO = ['user', 'users', 'all', 'history', 'item', 'items', 'allItems'] as const

function queriesOf(
  given: Invocation,
  who: (typeof WHO)[number],
  model: Recommender,
): Promise<string[]> | Subject[] | undefined {
  if (who === 'all' || who === 'allItems') return undefined
  if (who === 'item') return [given.need('item')]
  if (who === 'user' || who === 'history') return [subjectOf(given, model)]
  const role = who === 'users' ? 'user' : 'item'
  return readIds(given.need<string[]>(who), role, {
    column: given.get(`${role}Column`),
    ...given.options<FormatSettings>(formatOptions),
    ...given.task,
  })
}

export const recommendCommand: Command = {
  usage: 'recommend <model>',
  summary: 'list items for users, or users for items',
  flags: {
    'For whom (give one)': {
      ...SUBJECT_FLAGS,
      users: dataFlag('the users in this list or table'),
      all: { type: 'boolean', default: false, help: 'every user' },
      item: { type: 'text', placeholder: 'ID', help: 'list users for this item' },
      items: dataFlag('list users for the items in this list or table'),
      allItems: { type: 'boolean', default: false, help: 'list users for every item' },
    },
    Options: { ...listOptions, ...FILTER_FLAGS, out: OUT_FILE_FLAG },
    'File format': { userColumn: columnOptions.userColumn, itemColumn: columnOptions.itemColumn, ...formatOptions },
  },
  async run(given) {
    const who = exactlyOne(given, WHO)
    if (given.get('out') !== undefined) formatOf(given.need('out'))
    const recommender = await loadModel(given.args[0], given.task)
    const listed = who === 'item' || who === 'items' || who === 'allItems' ? 'users' : 'items'
    warnOfUnknown(given, 'allow', (id) => (listed === 'items' ? recommender.hasItem(id) : recommender.hasUser(id)))
    const options = { ...given.options<RecommendOptions>(listOptions, FILTER_FLAGS), ...given.task }
    await deliver(
      given,
      recommendationTable(recommender.model, listed, await queriesOf(given, who, recommender), options),
    )
  },
}
