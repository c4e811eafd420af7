import { readIds } from '../../io/read/cells.js'
import { columnOptions, type FormatSettings, formatOptions } from '../../io/read/options.js'
import { tableOutput } from '../../io/write/table.js'
import { listOptions, type RecommendOptions } from '../../model/list-request.js'
import { recommendationTable } from '../../model/list-table.js'
import { loadModel, type Recommender } from '../../model/recommender.js'
import type { Subject } from '../../model/subjects.js'
import { recommendOnSpark } from '../../spark/engine/jobs.js'
import { connectOptions } from '../../spark/engine/options.js'
import { UsageError } from '../../support/errors.js'
import { type Command, dataFlag, type Invocation, switchFlag, textFlag } from '../command.js'
import { ENGINE_FLAGS, usesSpark } from '../engine.js'
import { deliver, OUT_FILE_FLAG, outputOf } from '../outputs.js'
import {
  ATTRIBUTE_FLAGS,
  attributesOptionOf,
  RULE_FLAGS,
  ruleOptionsOf,
  warnOfIdleFlags,
} from '../rule-flags.js'
import { exactlyOne, FILTER_FLAGS, SUBJECT_FLAGS, subjectOf, warnOfUnknown } from '../subject.js'

/** The flags that say whom the lists are for, and what the lists then hold. */
const LISTED_FOR = {
  user: 'items',
  users: 'items',
  all: 'items',
  history: 'items',
  item: 'users',
  items: 'users',
  allItems: 'users',
} as const

type Audience = keyof typeof LISTED_FOR
const AUDIENCES = Object.keys(LISTED_FOR) as Audience[]

/** Reads the file of `--users` or of `--items`. */
function readQueries(given: Invocation, role: 'user' | 'item'): Promise<string[]> {
  return readIds(given.need<string[]>(`${role}s`), role, {
    column: given.get(`${role}Column`),
    ...given.options<FormatSettings>(formatOptions),
    ...given.task,
  })
}

/** Those who each get a list. Undefined stands for all. */
async function queriesOf(
  given: Invocation,
  audience: Audience,
  model: Recommender,
): Promise<Subject[] | undefined> {
  switch (audience) {
    case 'user':
    case 'history':
      return [subjectOf(given, model)]
    case 'item':
      return [given.need('item')]
    case 'users':
      return readQueries(given, 'user')
    case 'items':
      return readQueries(given, 'item')
    case 'all':
    case 'allItems':
      return undefined
  }
}

function listOptionsOf(given: Invocation): RecommendOptions {
  return {
    ...given.options<RecommendOptions>(listOptions, FILTER_FLAGS),
    ...ruleOptionsOf(given),
    attributes: attributesOptionOf(given),
  }
}

async function recommendHere(given: Invocation, audience: Audience): Promise<void> {
  const options = { ...listOptionsOf(given), ...given.task }
  const recommender = await loadModel(given.args[0], given.task)
  const listed = LISTED_FOR[audience]
  const isKnown = (id: string): boolean =>
    listed === 'items' ? recommender.hasItem(id) : recommender.hasUser(id)
  warnOfUnknown(given, 'allow', isKnown)
  if (listed === 'items') warnOfIdleFlags(given, recommender.model)

  const queries = await queriesOf(given, audience, recommender)
  await deliver(given, recommendationTable(recommender.model, listed, queries, options))
}

async function recommendOnCluster(given: Invocation, audience: Audience): Promise<void> {
  const file = given.get('out')
  if (audience !== 'all' || file === undefined) {
    throw new UsageError(
      "With --engine spark, give --all, and as --out a new path on the cluster's storage.",
    )
  }
  const options = { ...listOptionsOf(given), ...given.options(connectOptions) }
  await recommendOnSpark(given.args[0], file, { ...options, ...given.task })
  await given.printer.row({ file })
}

/** `undertone recommend`: lists from a saved model, for one user or for millions. */
export const recommendCommand: Command = {
  usage: 'recommend <model>',
  summary: 'list items for users, or users for items',
  flags: {
    'For whom (give one)': {
      ...SUBJECT_FLAGS,
      users: dataFlag('the users in this list or table'),
      all: switchFlag('every user'),
      item: textFlag('ID', 'list users for this item'),
      items: dataFlag('list users for the items in this list or table'),
      allItems: switchFlag('list users for every item'),
    },
    Options: { ...listOptions, ...FILTER_FLAGS, out: OUT_FILE_FLAG },
    'Attributes, filters and rules': { ...ATTRIBUTE_FLAGS, ...RULE_FLAGS },
    Spark: { engine: ENGINE_FLAGS.engine, remote: ENGINE_FLAGS.remote },
    'File format': {
      userColumn: columnOptions.userColumn,
      itemColumn: columnOptions.itemColumn,
      ...formatOptions,
    },
  },
  writes: (given) => (usesSpark(given) ? [] : outputOf(given, 'out', tableOutput)),
  async run(given) {
    const audience = exactlyOne(given, AUDIENCES)
    if (usesSpark(given)) await recommendOnCluster(given, audience)
    else await recommendHere(given, audience)
  },
}
