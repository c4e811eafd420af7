import { columnOptions, formatOptions, layoutOptions } from '../../io/read/options.js'
import { tableOutput } from '../../io/write/table.js'
import { predictionTable } from '../../model/prediction-table.js'
import { loadModel } from '../../model/recommender.js'
import { type ColdStart, coldStartOption } from '../../model/state.js'
import type { Command } from '../command.js'
import { readPairs } from '../inputs.js'
import { deliver, OUT_FILE_FLAG, outputOf } from '../outputs.js'

const { userColumn, itemColumn, skipInvalid } = columnOptions

/** `undertone predict`: scores for pairs that the caller chooses. */
export const predictCommand: Command = {
  usage: 'predict <model> <pairs...>',
  summary: 'score (user, item) pairs, in their order',
  flags: {
    Options: {
      coldStart: {
        ...coldStartOption,
        help: 'drop leaves out pairs with an unknown id; otherwise their prediction is empty',
      },
      out: OUT_FILE_FLAG,
    },
    'File format': { userColumn, itemColumn, skipInvalid, ...layoutOptions, ...formatOptions },
  },
  writes: (given) => outputOf(given, 'out', tableOutput),
  async run(given) {
    const [folder, ...source] = given.args
    const { model } = await loadModel(folder, given.task)
    const pairs = await readPairs(given, source)
    const coldStart = given.get<ColdStart>('coldStart') ?? model.coldStart
    await deliver(given, predictionTable(model, pairs, coldStart, given.task))
  },
}
