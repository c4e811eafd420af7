import type { Interactions } from '../data/interactions.js'
import type { ItemTable } from '../data/item-table.js'
import { assess } from '../evaluation/evaluate.js'
import { resolveEvaluation } from '../evaluation/options.js'
import type { Evaluation } from '../evaluation/result.js'
import { catalogueFor } from '../features/catalogue.js'
import { applyItemTable } from '../features/new-items.js'
import { newItemOptions } from '../features/options.js'
import { fitModel, preparationOf } from '../model/fit.js'
import { checkFitsInMemory, sizeOf } from '../model/memory.js'
import type { OpenModel } from '../model/state.js'
import {
  checkIsData,
  prepare,
  selectPairsSteps,
  type TrainingData,
  toTargetPairs,
} from '../model/training-data.js'
import type { ColdStartStudy } from '../report/results.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { type Given, type OptionSpecs, resolveOptions } from '../support/options.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { Random } from '../support/random.js'
import { quietly, taskOf } from '../support/task.js'
import { seenIn } from './seen.js'
import { type TrainOptions, toFitRequest } from './train.js'

/** The random stream that picks the items to hide. */
const COLD_ITEMS_STREAM = 7

/** The options that a cold-start study takes beside those of `train`. */
export const coldStartStudyOptions = {
  coldShare: {
    type: 'number',
    min: 0.01,
    max: 0.9,
    default: 0.2,
    help: 'share of the items to hide from training, unless they are listed',
  },
} as const satisfies OptionSpecs

/** All that `studyColdStart` takes. */
export type ColdStartOptions = TrainOptions &
  Given<typeof coldStartStudyOptions> & {
    items: ItemTable
    /** The items to hide from training. A random share unless given. */
    coldItems?: Iterable<string>
    k?: number
    /** The lowest test value that counts as a hit. Any above 0 unless given. */
    relevantMin?: number
  }

/** Hides some items from training, and measures how much of the loss their features win back. */
export async function studyColdStart(
  training: Interactions,
  test: Interactions,
  options: ColdStartOptions,
): Promise<ColdStartStudy> {
  const { coldItems: _coldItems, coldShare: _coldShare, k, relevantMin, ...ofModel } = options
  const request = toFitRequest(ofModel)
  const settings = resolveEvaluation({ k, relevantMin })
  const task = taskOf(options)
  if (!options.items) {
    throw new UsageError('The cold-start study needs item metadata: pass --items.')
  }
  checkIsData(test, 'test data')
  checkIsData(training, 'training data')
  const preparation = preparationOf(request, training, options)
  const all = await prepare(training, preparation, task)
  checkFitsInMemory(request, sizeOf(training), task)
  const warm = await runWithPauses(withoutColdItems(all, options), task)

  const heldOut = await toTargetPairs(test, preparation, task)
  const judge = async (model: OpenModel): Promise<Evaluation> => {
    // All three leave out the same pairs, so that their lists can be compared.
    const assessment = await assess(model, heldOut, seenIn(all, request), settings, quietly(task))
    return assessment.evaluation
  }
  const unaware = await fitModel(warm, request, task)
  const newItemSettings = resolveOptions(newItemOptions, options)
  const catalogue = await catalogueFor(request.algorithm, options.items, newItemSettings, task)
  const aware = catalogue ? await fitModel(warm, { ...request, catalogue }, task) : unaware
  const placed = await applyItemTable(aware, options.items, newItemSettings, task)
  const floor = await judge(unaware)
  const result = await judge(placed)
  const informed = await fitModel(all, { ...request, catalogue }, task)
  const ceiling = await judge(informed)
  const coldItems = all.itemIds.size - warm.itemIds.size
  return { coldItems, newItems: placed.newItems, floor, result, ceiling }
}

function* withoutColdItems(all: TrainingData, options: ColdStartOptions): Steps<TrainingData> {
  const isCold = markColdItems(all, options)
  const warm = yield* selectPairsSteps(all, (_user, item) => !isCold[item])
  if (warm.itemIds.size === all.itemIds.size || warm.itemIds.size === 0) {
    throw new UndertoneError(
      'The cold items must be some, but not all, of the training items. ' +
        'Give the training data with their rows still in it.',
    )
  }
  return warm
}

/** For each item, whether it is to be hidden. */
function markColdItems({ itemIds }: TrainingData, options: ColdStartOptions): boolean[] {
  const { coldShare } = resolveOptions(coldStartStudyOptions, options)
  if (options.coldItems) {
    const listed = new Set(options.coldItems)
    return Array.from(itemIds, (id) => listed.has(id))
  }
  const places = new Random(options.seed ?? 0, COLD_ITEMS_STREAM).permutation(itemIds.size)
  return Array.from(places, (place) => place < coldShare * places.length)
}
