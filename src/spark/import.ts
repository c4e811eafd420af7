import { alsOptions, resolveAls } from '../algorithms/als/options.js'
import { loadKernels } from '../compute/load.js'
import type { IdIndex } from '../data/id-index.js'
import type { Interactions } from '../data/interactions.js'
import type { ItemTable } from '../data/item-table.js'
import { reindex } from '../matrix/reshape.js'
import { emptyMatrix } from '../matrix/sparse.js'
import { withItemTable } from '../model/attributes/rebuild.js'
import { Recommender } from '../model/recommender.js'
import { type Preparation, prepare } from '../model/training-data.js'
import { UndertoneError } from '../support/errors.js'
import {
  type Given,
  type OptionSpecs,
  refuseUnknownOptions,
  resolveOptions,
} from '../support/options.js'
import { inform, type TaskOptions, taskOptionNames, warn } from '../support/task.js'
import { counted } from '../support/text.js'
import { assembleModel, type SparkData, type SparkFactors } from './assemble.js'
import { readSparkFolder } from './folder/read.js'
import { findAls } from './folder/stages.js'

/** What a Spark model's folder does not say about itself. These are also the flags of `import`. */
export const importOptions = {
  userIndexer: {
    type: 'text',
    placeholder: 'DIR',
    help: "a saved StringIndexerModel with the original user ids; a pipeline's own unless given",
  },
  itemIndexer: {
    type: 'text',
    placeholder: 'DIR',
    help: "a saved StringIndexerModel with the original item ids; a pipeline's own unless given",
  },
  feedback: {
    type: 'choice',
    choices: alsOptions.feedback.choices,
    help: "implicit if Spark's implicitPrefs was true; explicit unless given",
  },
  reg: {
    type: 'number',
    min: 0,
    help: "Spark's regParam, which it does not save; needed to recommend from a history",
  },
  alpha: { type: 'number', min: 0, help: "Spark's alpha, which it does not save" },
  nonnegative: { type: 'boolean', help: 'whether Spark trained with nonnegative' },
} as const satisfies OptionSpecs

/** What `importSparkModel` accepts. */
export interface ImportOptions extends Given<typeof importOptions>, TaskOptions {
  /** The training data, so that seen items can be left out. Spark's model does not hold it. */
  data?: Interactions
  /** For titles and attributes. */
  items?: ItemTable
}

const KNOWN_OPTIONS = [...Object.keys(importOptions), 'data', 'items']

/**
 * Reads a saved ALSModel, or the one within a saved PipelineModel, CrossValidatorModel or
 * TrainValidationSplitModel, whose indexers give the original ids.
 */
export async function importSparkModel(
  path: string,
  options: ImportOptions = {},
): Promise<Recommender> {
  refuseUnknownOptions(options, KNOWN_OPTIONS, 'import', taskOptionNames)
  const given = resolveOptions(importOptions, options)
  const { als, earlier } = await findAls(path)
  const settings = {
    ...resolveAls({ ...given, preset: 'spark', rank: als.rank }),
    // Spark saves none of these, and the preset's values would only be guesses.
    reg: given.reg,
    iterations: undefined,
    seed: undefined,
  }

  const kernels = loadKernels(options)
  const named = { user: given.userIndexer, item: given.itemIndexer }
  const folder = { als, earlier, named, rank: settings.rank }
  const { users, items } = await readSparkFolder(folder, kernels, options)

  const predictsRatings = settings.feedback === 'explicit'
  const data = options.data && (await pairsOf(options.data, { predictsRatings }, options))
  const aligned = data
    ? alignData(data, users.ids, items.ids, options)
    : withoutHistories(users.ids, items.ids, options)

  const factors: SparkFactors = {
    ...aligned,
    users: users.vectors,
    items: items.vectors,
    options: settings,
    coldStart: als.params.coldStartStrategy === 'drop' ? 'drop' : 'nan',
  }
  const model = await assembleModel(kernels, factors, options)
  return new Recommender(await withItemTable(model, options.items, options))
}

/** Spark fitted the vectors to pairs alone, so the model keeps no log, not even in part. */
async function pairsOf(
  data: Interactions,
  preparation: Preparation,
  task: TaskOptions,
): Promise<SparkData> {
  const { log, had: _had, ...pairs } = await prepare(data, preparation, task)
  if (log || data.columns.events) {
    inform(task, 'An imported model keeps no times or kinds of event: every row counts alike.')
  }
  return pairs
}

/** The data under the model's ids, less the pairs that the model has no vectors for. */
function alignData(
  data: SparkData,
  userIds: IdIndex,
  itemIds: IdIndex,
  task: TaskOptions,
): SparkData {
  const rowsInData = userIds.indexesIn(data.userIds)
  const columnsInModel = data.itemIds.indexesIn(itemIds)
  const history = reindex(data.history, rowsInData, columnsInModel, itemIds.size)
  if (history.indexes.length === 0) {
    throw new UndertoneError(
      'The data has no user and item of the model. ' +
        'If Spark trained on indexed ids, pass --user-indexer and --item-indexer.',
    )
  }
  const lost = data.history.indexes.length - history.indexes.length
  if (lost > 0) {
    const pairs = counted(lost, 'pair')
    warn(task, `Left out ${pairs} of the data whose user or item is not in the model.`)
  }
  return { userIds, itemIds, history, repeats: data.repeats }
}

function withoutHistories(userIds: IdIndex, itemIds: IdIndex, task: TaskOptions): SparkData {
  inform(
    task,
    "A Spark model holds no histories, so seen items stay in this model's lists. " +
      'Pass --data to leave them out.',
  )
  return { userIds, itemIds, history: emptyMatrix(userIds.size, itemIds.size), repeats: 0 }
}
