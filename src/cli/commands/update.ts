import { Interactions } from '../../data/interactions.js'
import { loadModel } from '../../model/recommender.js'
import { modelOutput } from '../../model/store/model.js'
import { retryIfOvertaken } from '../../model/store/retry.js'
import { UsageError } from '../../support/errors.js'
import { realPathOf } from '../../support/places.js'
import { inform, quietly } from '../../support/task.js'
import { type Command, required, textFlag } from '../command.js'
import { ITEM_FLAGS, READING_FLAGS, readData, readMetadata } from '../inputs.js'
import { describeSaved, saveAndDescribe } from '../outputs.js'

const OUT_FLAG = textFlag('MODEL', 'the model folder to write; it may be the one that is read')

/** `undertone update`: a fresher model, without training anew. */
export const updateCommand: Command = {
  usage: 'update <model> [data...]',
  summary: 'add new interactions or attributes to a model, solving again only the rows they touch',
  flags: { Options: { out: required(OUT_FLAG) }, 'Item metadata': ITEM_FLAGS, ...READING_FLAGS },
  writes: (given) => [modelOutput(given.need('out'))],
  async run(given) {
    const [folder, ...source] = given.args
    if (source.length === 0 && !given.has('items')) {
      throw new UsageError('Give new data after the model, or new attributes with --items.')
    }
    const out = given.need('out')
    const isInPlace = (await realPathOf(out)) === (await realPathOf(folder))
    let model = await loadModel(folder, given.task)
    const items = await readMetadata(given)
    const data = source.length > 0 ? await readData(given, source) : Interactions.from([])
    await retryIfOvertaken(async ({ isRetry }) => {
      if (isRetry) {
        inform(given.task, `Another writer saved ${out} meanwhile. Updating that model instead.`)
        model = await loadModel(out, given.task)
      }
      const task = isRetry ? quietly(given.task) : given.task
      const updated = await model.update(data, { ...task, items })
      // A save would make a server load the same model again.
      if (isInPlace && updated.model === model.model) await describeSaved(given, updated)
      else await saveAndDescribe(given, updated)
    })
  },
}
