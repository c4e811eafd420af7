import { Interactions } from '../../data/interactions.js'
import { loadModel } from '../../model/recommender.js'
import { ModelChangedError } from '../../model/store/lineage.js'
import { modelOutput } from '../../model/store/model.js'
import { UsageError } from '../../support/errors.js'
import { realPathOf } from '../../support/places.js'
import { inform, quietly } from '../../support/task.js'
import { type Command, required, textFlag } from '../command.js'
import { ITEM_FLAGS, READING_FLAGS, readData, readMetadata } from '../inputs.js'
import { describeSaved, saveAndDescribe } from '../outputs.js'

const OUT_FLAG = textFlag('MODEL', 'the model folder to write; it may be the one that is read')

/** An update that others overtake this often is refused. */
const MOST_ATTEMPTS = 20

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
    for (let attempt = 1; ; attempt++) {
      try {
        const task = attempt === 1 ? given.task : quietly(given.task)
        const updated = await model.update(data, { ...task, items })
        // A save would make a server load the same model again.
        if (isInPlace && updated.model === model.model) return await describeSaved(given, updated)
        return await saveAndDescribe(given, updated)
      } catch (error) {
        if (!(error instanceof ModelChangedError) || attempt === MOST_ATTEMPTS) throw error
      }
      inform(given.task, `Another writer saved ${out} meanwhile. Updating that model instead.`)
      model = await loadModel(out, given.task)
    }
  },
}
