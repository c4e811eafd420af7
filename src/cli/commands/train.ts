import { type TrainOptions, toFitRequest, train, trainOptions } from '../../experiment/train.js'
import { loadModel, type Recommender } from '../../models/recommender.js'
import { checkModelTarget } from '../../models/store/model.js'
import { inform } from '../../support/task.js'
import { describeOptions, formatSeconds } from '../../support/text.js'
import { type Command, type Invocation, pathFlag } from '../command.js'
import { ITEM_FLAGS, MODEL_FLAGS, READING_FLAGS, readData, readItemFlags } from '../inputs.js'

/** Saves a model to `--out`, and prints what it is. */
export async function saveAndDescribe(given: Invocation, model: Recommender): Promise<void> {
  const path = given.need('out')
  await model.save(path, given.task)
  const { algorithm, options, users, items, interactions } = model.info
  inform(
    given.task,
    `Saved ${path} after ${formatSeconds(process.uptime())}: ${algorithm}, ${describeOptions(options)}.`,
  )
  await given.printer.result({ model: path, ...model.info }, [{ model: path, algorithm, users, items, interactions }])
}

const { seed: _, ...trainFlags } = trainOptions

export const trainCommand: Command = {
  usage: 'train <data...>',
  summary: 'fit a model and save it',
  flags: {
    Options: {
      out: pathFlag('MODEL', 'the model folder to write', true),
      init: pathFlag('MODEL', 'start from the vectors of this model'),
      ...trainFlags,
    },
    Model: MODEL_FLAGS,
    'Item metadata': ITEM_FLAGS,
    ...READING_FLAGS,
  },
  async run(given) {
    const options = { ...given.options<TrainOptions>(MODEL_FLAGS, trainOptions), ...given.task }
    toFitRequest(options)
    await checkModelTarget(given.need('out'))
    const initPath = given.get('init')
    const init = initPath === undefined ? undefined : await loadModel(initPath, given.task)
    const items = await readItemFlags(given)
    await saveAndDescribe(given, await train(await readData(given), { ...options, init, items }))
  },
}
