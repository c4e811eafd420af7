import {
  arrayIn,
  type Parameters,
  sparseIn,
  sparseParameters,
} from '../../algorithms/parameters.js'
import { ALGORITHM_NAMES } from '../../algorithms/registry.js'
import { loadKernels } from '../../compute/load.js'
import { hadSteps } from '../../data/event-log.js'
import { IdIndex } from '../../data/id-index.js'
import { TextList } from '../../data/text-list.js'
import { UndertoneError } from '../../support/errors.js'
import { checkOutputs, type Output } from '../../support/outputs.js'
import { runWithPauses } from '../../support/pauses.js'
import { MODEL_SEAL } from '../../support/sealed.js'
import type { TaskOptions } from '../../support/task.js'
import type { Publish } from '../../support/together.js'
import { settled } from '../attributes/rebuild.js'
import { type ModelHeader, type ModelState, type OpenModel, openModel } from '../state.js'
import {
  type AttributesHeader,
  attributeParameters,
  attributesHeader,
  attributesIn,
} from './attributes.js'
import { folderOutput, writeFolder } from './folder.js'
import { type HeldLogHeader, heldHeader, heldIn, heldParameters } from './held.js'
import { Lineage, ModelChangedError, namesOfFolder } from './lineage.js'
import { type LogHeader, logIn, logParameters } from './log.js'
import type { FolderKind } from './manifest.js'
import { readFolder } from './read-folder.js'
import { textIn, textParameters } from './text.js'

/** A saved model. docs/model-format.md describes it. */
export const MODEL_FOLDER: FolderKind = { ...MODEL_SEAL, version: 2 }

/** The header as `model.json` lays it out. The three sizes are there for people to read. */
interface SavedHeader extends Omit<ModelHeader, 'repeats' | 'typicalValue' | 'includeSeen'> {
  /** Format 1 has none of these. */
  readonly includeSeen?: boolean
  readonly log?: LogHeader
  readonly held?: readonly HeldLogHeader[]
  readonly attributes?: AttributesHeader
  readonly data: {
    readonly users: number
    readonly items: number
    readonly interactions: number
    readonly repeats: number
    readonly typicalValue: number
  }
}

/** The names of the arrays that any model has. All others are its algorithm's. */
const COMMON_ARRAY = /^(user-id-|item-id-|title-|attribute-|history-|log-|held-|audience$|trend$)/

/** A model folder as an output. */
export function modelOutput(path: string): Output {
  return folderOutput(path, MODEL_FOLDER)
}

/** A model, with the folders that it has been in. */
interface Traced<State> {
  readonly model: State
  readonly lineage: Lineage
}

/**
 * Writes a model folder, or replaces the model in one, unless that would lose another's update.
 * `publish` puts other files in place with it.
 */
export async function saveModel(
  { model, lineage }: Traced<OpenModel>,
  path: string,
  task: TaskOptions,
  publish?: Publish,
): Promise<void> {
  await checkOutputs([modelOutput(path)])
  const folderNames = await namesOfFolder(path)
  function checkReplaced(checksum: string): void {
    if (lineage.isOvertaken(folderNames, checksum)) throw new ModelChangedError(path)
  }
  const saved = await runWithPauses(settled(model), task)
  const saving = { header: headerOf(saved), arrays: arraysOf(saved), checkReplaced, publish }
  const checksum = await writeFolder(path, MODEL_FOLDER, saving, task)
  lineage.record(folderNames, checksum)
}

/** Reads a model folder, checks it, and makes it ready to answer. */
export async function readModel(path: string, task: TaskOptions): Promise<Traced<OpenModel>> {
  const kernels = loadKernels(task)
  const { header, arrays } = await readFolder<SavedHeader>(path, MODEL_FOLDER, kernels, task)
  const lineage = new Lineage()
  lineage.record(await namesOfFolder(path), header.checksum)
  if (!ALGORITHM_NAMES.includes(header.algorithm)) {
    throw new UndertoneError(
      `${path} is a model of the algorithm "${header.algorithm}", which this release lacks. ` +
        'Upgrade Undertone.',
    )
  }
  try {
    const state = await stateOf(header, arrays, task)
    return { model: await openModel(state, kernels, task), lineage }
  } catch (error) {
    if (!showsDamage(error)) throw error
    throw new UndertoneError(`The model in ${path} is damaged: ${error.message}.`, { cause: error })
  }
}

/** A field of the wrong type shows as a TypeError or a RangeError, wherever it is first used. */
function showsDamage(error: unknown): error is Error {
  return [UndertoneError, TypeError, RangeError].some((Kind) => error instanceof Kind)
}

/** Loops run from one offset to the next, so one that is out of order could run for minutes. */
function checkOffsets(arrays: Parameters): void {
  for (const [name, offsets] of Object.entries(arrays)) {
    if (!name.endsWith('-offsets') || !(offsets instanceof Uint32Array)) continue
    for (let at = 1; at < offsets.length; at++) {
      if (offsets[at] >= offsets[at - 1]) continue
      throw new UndertoneError(`its array "${name}" is out of order`)
    }
  }
}

function headerOf(state: OpenModel): SavedHeader {
  const { algorithm, options, coldStart, includeSeen, losses, newItems, composition } = state
  const data = {
    users: state.userIds.size,
    items: state.itemIds.size,
    interactions: state.history.indexes.length,
    repeats: state.repeats,
    typicalValue: state.typicalValue,
  }
  const log = state.log && { clock: state.log.clock, kinds: state.log.kinds }
  const held = heldHeader(state.held)
  const attributes = state.attributes && attributesHeader(state.attributes)
  return {
    algorithm,
    options,
    coldStart,
    includeSeen,
    data,
    log,
    held,
    attributes,
    losses,
    newItems,
    composition,
  }
}

function arraysOf(state: OpenModel): Parameters {
  return {
    ...textParameters('user-id', state.userIds),
    ...textParameters('item-id', state.itemIds),
    ...textParameters('title', state.titles),
    ...(state.attributes && attributeParameters(state.attributes)),
    ...sparseParameters('history', state.history),
    ...logParameters(state.log),
    ...heldParameters(state.held),
    audience: state.audience,
    trend: state.trend,
    ...state.parameters,
  }
}

async function stateOf(
  header: SavedHeader,
  arrays: Parameters,
  task: TaskOptions,
): Promise<ModelState> {
  checkOffsets(arrays)
  const userIds = new IdIndex(...textIn(arrays, 'user-id'))
  const itemIds = new IdIndex(...textIn(arrays, 'item-id'))
  const history = sparseIn(arrays, 'history', userIds.size, itemIds.size)
  const log = header.log && logIn(arrays, header.log, userIds.size)
  const learned = Object.entries(arrays).filter(([name]) => !COMMON_ARRAY.test(name))
  return {
    algorithm: header.algorithm,
    options: header.options,
    coldStart: header.coldStart,
    includeSeen: header.includeSeen ?? false,
    losses: header.losses,
    newItems: header.newItems,
    composition: header.composition,
    typicalValue: header.data.typicalValue,
    repeats: header.data.repeats,
    userIds,
    itemIds,
    history,
    log,
    held: header.held && heldIn(arrays, header.held),
    had: await runWithPauses(hadSteps(history, log), task),
    trend: arrays.trend && arrayIn(arrays, 'trend', 'float32', itemIds.size),
    audience: arrayIn(arrays, 'audience', 'uint32', itemIds.size),
    titles: arrays['title-bytes'] && new TextList(...textIn(arrays, 'title', itemIds.size)),
    attributes: header.attributes && attributesIn(arrays, header.attributes, itemIds),
    parameters: Object.fromEntries(learned),
  }
}
