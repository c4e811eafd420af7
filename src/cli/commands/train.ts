import { eventOptions } from '../../data/events.js'
import { loadModel } from '../../model/recommender.js'
import { checkpointOutput } from '../../model/store/checkpoints.js'
import { type SparkTrainOptions, trainOnSpark } from '../../spark/engine/jobs.js'
import { connectOptions } from '../../spark/engine/options.js'
import { type TrainOptions, toFitRequest, train, trainOptions } from '../../study/train.js'
import { type Command, type Invocation, textFlag, withoutSeed } from '../command.js'
import { type Destinations, destinationsOf, localModelOutputs } from '../destinations.js'
import { ALL_ENGINE_FLAGS, SPARK_ALGORITHM, SPARK_FIT_FLAGS, usesSpark } from '../engine.js'
import { ITEM_FLAGS, READING_FLAGS, readMetadata, readOptionsOf, readToTrain } from '../inputs.js'
import { MODEL_FLAGS } from '../model-flags.js'
import { OUT_MODEL_FLAG, outputOf, saveAndDescribe } from '../outputs.js'

const OWN_FLAGS = {
  init: textFlag('MODEL', 'start from the vectors of this model'),
  ...withoutSeed(trainOptions),
}

async function trainHere(given: Invocation): Promise<void> {
  const chosen = given.options<TrainOptions>(MODEL_FLAGS, trainOptions, eventOptions)
  const options = { ...chosen, ...given.task }
  // Wrong options are refused before the data is read, which may take long.
  toFitRequest(options)
  const initFolder = given.get('init')
  const init = initFolder === undefined ? undefined : await loadModel(initFolder, given.task)
  const items = await readMetadata(given)
  const fitOptions = { ...options, init }
  // The rows get no name, so that they can be collected once training is done with them.
  const model = await train(await readToTrain(given, fitOptions), { ...fitOptions, items })
  await saveAndDescribe(given, model)
}

async function trainOnCluster(given: Invocation, destinations: Destinations): Promise<void> {
  const { folder, clusterOut } = destinations
  const items = await readMetadata(given)
  const { model, options, ...sizes } = await trainOnSpark(given.args, {
    ...given.options<SparkTrainOptions>(MODEL_FLAGS, OWN_FLAGS, connectOptions, SPARK_FIT_FLAGS),
    ...given.options(eventOptions),
    ...readOptionsOf(given),
    ...given.task,
    clusterOut,
    collect: folder !== undefined,
    items,
  })
  if (model) return saveAndDescribe(given, model)
  const stored = { model: clusterOut, algorithm: SPARK_ALGORITHM, ...sizes }
  await given.printer.result({ ...stored, options }, [stored])
}

/** `undertone train`: one model, with settings that the caller chooses. */
export const trainCommand: Command = {
  usage: 'train <data...>',
  summary: 'fit a model and save it',
  flags: {
    Options: { out: OUT_MODEL_FLAG, ...OWN_FLAGS },
    Model: MODEL_FLAGS,
    Events: eventOptions,
    'Item metadata': ITEM_FLAGS,
    Spark: { ...ALL_ENGINE_FLAGS, ...SPARK_FIT_FLAGS },
    ...READING_FLAGS,
  },
  writes: (given) => [
    ...localModelOutputs(given),
    ...outputOf(given, 'checkpoint', checkpointOutput),
  ],
  async run(given) {
    const destinations = destinationsOf(given)
    if (usesSpark(given)) await trainOnCluster(given, destinations)
    else await trainHere(given)
  },
}
