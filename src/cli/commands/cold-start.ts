import { eventOptions } from '../../data/events.js'
import { cutoffOption, evaluateOptions } from '../../evaluation/options.js'
import { newItemOptions } from '../../features/options.js'
import { readIds } from '../../io/read/cells.js'
import { includeSeenOption } from '../../model/state.js'
import type { ColdStartStudy } from '../../report/results.js'
import {
  type ColdStartOptions,
  coldStartStudyOptions,
  studyColdStart,
} from '../../study/cold-start.js'
import { type Command, dataFlag, required } from '../command.js'
import {
  ITEM_FLAGS,
  idReadingOf,
  READING_FLAGS,
  readData,
  readHeldOut,
  readMetadata,
} from '../inputs.js'
import { MODEL_FLAGS } from '../model-flags.js'
import type { Row } from '../table.js'

const OWN_FLAGS = {
  ...coldStartStudyOptions,
  k: cutoffOption,
  relevantMin: evaluateOptions.relevantMin,
  includeSeen: includeSeenOption,
  ...newItemOptions,
}
const COMPARED_MODELS = ['floor', 'result', 'ceiling'] as const

function rowsOf(study: ColdStartStudy): Row[] {
  return COMPARED_MODELS.map((model) => {
    const { k, metrics } = study[model]
    const { mapAtK, ndcg, recall, precision } = metrics
    return { model, k, mapAtK, ndcg, recall, precision }
  })
}

/** `undertone cold-start`: whether item features are worth having. */
export const coldStartCommand: Command = {
  usage: 'cold-start <data...>',
  summary: 'hide some items from training, and measure how much their features win back',
  flags: {
    Options: {
      test: required(dataFlag('the test data')),
      coldItems: dataFlag('a list of the items to hide'),
      ...OWN_FLAGS,
    },
    Model: MODEL_FLAGS,
    Events: eventOptions,
    'Item metadata': { ...ITEM_FLAGS, items: required(ITEM_FLAGS.items) },
    ...READING_FLAGS,
  },
  async run(given) {
    const items = await readMetadata(given)
    const coldSource = given.get<string[]>('coldItems')
    const coldItems =
      coldSource && (await readIds(coldSource, 'item', { ...idReadingOf(given), ...given.task }))
    const data = await readData(given)
    const test = await readHeldOut(given, given.need<string[]>('test'))

    const chosen = given.options(MODEL_FLAGS, OWN_FLAGS, eventOptions)
    const options = { ...chosen, items, coldItems, ...given.task }
    const study = await studyColdStart(data, test, options as ColdStartOptions)
    await given.printer.result(study, rowsOf(study))
  },
}
