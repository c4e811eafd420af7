import { setImmediate as pause } from 'node:timers/promises'
import type { UpdateContext } from '../algorithms/algorithm.js'
import type { Parameters } from '../algorithms/parameters.js'
import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import { HeldEvents } from '../data/held-events.js'
import type { IdIndex } from '../data/id-index.js'
import type { Interactions } from '../data/interactions.js'
import { checkIsItemTable, type ItemTable } from '../data/item-table.js'
import type { RepeatRule } from '../data/matrix.js'
import { unionOf } from '../matrix/reshape.js'
import { columnCounts, findEntry, ROW_SLICE, type SparseMatrix } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'
import type { OptionValues } from '../support/options.js'
import { inSlices, runWithPauses } from '../support/pauses.js'
import { inform, quietly, type TaskOptions, warn } from '../support/task.js'
import { counted, quoted } from '../support/text.js'
import { describe, withItemTable } from './attributes/rebuild.js'
import { countUnplayed } from './catalogue.js'
import { trendIn } from './fit.js'
import { onClockOf } from './new-times.js'
import { rowsOf } from './rows.js'
import { contextOf, type OpenModel, openFitted } from './state.js'
import {
  checkIsInteractions,
  preparePart,
  repeatRuleOf,
  type TrainingData,
  usableRows,
} from './training-data.js'
import { warnOfOddValues } from './value-checks.js'
import { earlierOf, widenData } from './widen.js'

/** All that `update` takes. */
export interface UpdateOptions extends TaskOptions {
  /** New attributes and titles. The items and columns that it lacks stay as they were. */
  items?: ItemTable
}

/** A model that also knows `data`. The given one is left as it is, so it can go on serving. */
export async function updateModel(
  earlier: OpenModel,
  data: Interactions,
  { items, ...task }: UpdateOptions,
): Promise<OpenModel> {
  checkIsInteractions(data, 'training data')
  if (data.size > 0) checkHasHistory(earlier)
  if (items !== undefined) {
    checkIsItemTable(items)
    warnIfAllNew(items, knownItems(earlier).union(data.columns.itemIds), task)
  }
  const model = await withItemTable(earlier, items, task)
  const fresh = await runWithPauses(data.withoutEvents(model.held), task)
  const skipped = data.size - fresh.size
  if (skipped > 0) {
    inform(task, `Skipped ${counted(skipped, 'event')} that the model already holds.`)
  }
  const rows = await usableRows(fresh, model, task)
  if (rows.size === 0) inform(task, 'There are no new interactions.')
  const updated = rows.size > 0 ? await withRows(model, rows, task) : model
  const { logged = [] } = fresh.columns
  return logged.length > 0 ? withHeld(updated, HeldEvents.of(logged)) : updated
}

/** The same model, which from now on skips these events too. */
export function withHeld(model: OpenModel, events: HeldEvents): OpenModel {
  return { ...model, held: model.held.union(events) }
}

/** A file may well hold only today's new products, but a wrong key looks just the same. */
function warnIfAllNew(items: ItemTable, known: IdIndex, task: TaskOptions): void {
  if (items.size === 0 || items.ids.some((id) => known.indexOf(id) >= 0)) return
  warn(
    task,
    `All items of the metadata, such as ${quoted(items.ids[0])}, are new to the model. ` +
      'If they should not be, name the right column with --item-key.',
  )
}

function knownItems({ itemIds, attributes }: OpenModel): IdIndex {
  return attributes ? itemIds.union(attributes.otherIds) : itemIds
}

async function withRows(
  model: OpenModel,
  data: Interactions,
  task: TaskOptions,
): Promise<OpenModel> {
  const { predictsRatings, log } = model
  if (data.columns.events && !log?.kinds && !predictsRatings) {
    warn(task, 'The model knows no kinds of event, so all new rows count alike. Train it again.')
  }
  const added = await preparePart(
    data,
    { predictsRatings, kinds: log?.kinds, isUpdate: true },
    task,
  )
  const joined = log ? await joinLogs(model, data, task) : await joinPairs(model, added, task)
  const { userIds, itemIds, history } = joined
  await pause()
  warnOfOddValues(joined, model, task)
  await pause()

  const earlier = earlierOf(model, userIds, itemIds)
  const touched = {
    users: added.userIds.indexesIn(userIds),
    items: added.itemIds.indexesIn(itemIds),
  }
  const context = contextOf({ ...model, ...joined }, model.kernels, task)
  const parameters = await updateParameters(model.algorithm, { ...context, earlier, touched })

  const audience = columnCounts(history)
  const newPairs = history.indexes.length - model.history.indexes.length
  const unplayed = countUnplayed(audience)
  const state = {
    ...model,
    ...joined,
    repeats: model.repeats + data.size - newPairs,
    held: model.held,
    audience,
    trend: await trendIn(joined, task),
    ...(await runWithPauses(describe(model, itemIds), task)),
    newItems: model.newItems && { ...model.newItems, count: unplayed },
    parameters,
  }
  return openFitted(state, model.kernels, task)
}

/** As if both sets of rows had been read together, so that a late row finds its place. */
async function joinLogs(
  model: OpenModel,
  data: Interactions,
  task: TaskOptions,
): Promise<TrainingData> {
  const { predictsRatings, log } = model
  const rows = await runWithPauses(rowsOf(model).concatSteps(onClockOf(model, data, task)), task)
  return preparePart(rows, { predictsRatings, kinds: log?.kinds, keepsOrder: true }, quietly(task))
}

/** For a model without a log, to which all new rows are later than its own. */
async function joinPairs(
  model: OpenModel,
  added: TrainingData,
  task: TaskOptions,
): Promise<TrainingData> {
  const userIds = model.userIds.union(added.userIds)
  const itemIds = model.itemIds.union(added.itemIds)
  const old = widenData(model, userIds, itemIds)
  const fresh = widenData({ ...added, log: undefined }, userIds, itemIds)
  await pause()
  const history = await merge(old.history, fresh.history, repeatRuleOf(model), task)
  const replaced = old.history.values.length + fresh.history.values.length - history.values.length
  if (model.predictsRatings && added.log?.times && replaced > 0) {
    warn(
      task,
      `The model keeps no times, so the new rows replace ${counted(replaced, 'rating')} ` +
        'even if they are older. Train it again on rows that have times.',
    )
  }
  return { ...old, history }
}

/** An algorithm that cannot take in new interactions is fitted anew. */
async function updateParameters(
  name: AlgorithmName,
  context: UpdateContext<OptionValues>,
): Promise<Parameters> {
  const algorithm = algorithmNamed(name)
  if (algorithm.update) return algorithm.update(context)
  const fitted = await algorithm.fit({ ...context, measuresLoss: false })
  return fitted.parameters
}

function checkHasHistory({ history }: OpenModel): void {
  // One without users has forgotten them all.
  if (history.indexes.length > 0 || history.rows === 0) return
  throw new UndertoneError(
    'This model was imported without its training data, so it cannot be updated. ' +
      'Import it again with --data.',
  )
}

/** The entries of two matrices of one shape. `rule` decides where both have one. */
async function merge(
  old: SparseMatrix,
  fresh: SparseMatrix,
  rule: RepeatRule,
  task: TaskOptions,
): Promise<SparseMatrix> {
  const pattern = unionOf(old, fresh)
  const values = new Float32Array(pattern.indexes.length)

  function fillRow(row: number): void {
    let nextOld = old.offsets[row]
    for (let at = pattern.offsets[row]; at < pattern.offsets[row + 1]; at++) {
      const item = pattern.indexes[at]
      const isOld = nextOld < old.offsets[row + 1] && old.indexes[nextOld] === item
      if (isOld) {
        values[at] = old.values[nextOld]
        nextOld++
      }
      const added = findEntry(fresh, row, item)
      if (added < 0) continue
      const kept = rule === 'sum' ? values[at] : 0
      values[at] = fresh.values[added] + kept
    }
  }

  const fillRows = (start: number, end: number): void => {
    for (let row = start; row < end; row++) fillRow(row)
  }
  await inSlices(pattern.rows, task, fillRows, ROW_SLICE)
  return { ...pattern, values }
}
