import { modelOutput } from '../../model/store/model.js'
import { type ImportOptions, importOptions, importSparkModel } from '../../spark/import.js'
import { type Command, dataFlag, required } from '../command.js'
import { ITEM_FLAGS, READING_FLAGS, readData, readMetadata } from '../inputs.js'
import { OUT_MODEL_FLAG, saveAndDescribe } from '../outputs.js'

/** `undertone import`: a model of ours from one that Spark trained. */
export const importCommand: Command = {
  usage: 'import <spark-model>',
  summary: "convert Spark's saved ALSModel, or a pipeline or search that holds one",
  flags: {
    Options: {
      out: required(OUT_MODEL_FLAG),
      ...importOptions,
      data: dataFlag('the training data, so that seen items can be left out'),
    },
    'Item metadata': ITEM_FLAGS,
    ...READING_FLAGS,
  },
  writes: (given) => [modelOutput(given.need('out'))],
  async run(given) {
    const source = given.get<string[]>('data')
    const data = source && (await readData(given, source))
    const items = await readMetadata(given)

    const options = { ...given.options<ImportOptions>(importOptions), data, items, ...given.task }
    const model = await importSparkModel(given.args[0], options)
    await saveAndDescribe(given, model)
  },
}
