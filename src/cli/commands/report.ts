import { tableOutput } from '../../io/write/table.js'
import { loadModel } from '../../model/recommender.js'
import {
  pageOutput,
  type ReportOptions,
  reportOptions,
  writeReport,
} from '../../study/model-report.js'
import { type Command, required, textFlag } from '../command.js'
import { ITEM_FLAGS, readMetadata } from '../inputs.js'
import { outputOf } from '../outputs.js'

/** `undertone report`: a page about any saved model, with no study behind it. */
export const reportCommand: Command = {
  usage: 'report <model>',
  summary: 'write an HTML report on a model, with maps of its items and users',
  flags: {
    Options: { out: required(textFlag('FILE', 'the HTML file to write')), ...reportOptions },
    'Item metadata': ITEM_FLAGS,
  },
  writes: (given) => [
    pageOutput(given.need('out')),
    ...outputOf(given, 'coordinates', tableOutput),
  ],
  async run(given) {
    const file = given.need('out')
    const items = await readMetadata(given)
    const model = await loadModel(given.args[0], given.task)
    const options = given.options<ReportOptions>(reportOptions)
    await writeReport(model, file, { ...options, items, ...given.task })
    await given.printer.row({ report: file })
  },
}
