import { algorithmNamed } from '../algorithms/registry.js'
import { IdIndex } from '../data/id-index.js'
import { checkIsItemTable, checkItemsMatch, type ItemTable } from '../data/item-table.js'
import { formatScore, metricTitle } from '../evaluation/metrics.js'
import { takeRows } from '../matrix/reshape.js'
import { withItemTable } from '../model/attributes/rebuild.js'
import type { NewItemsRecord, OpenModel } from '../model/state.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, type TaskOptions, warn } from '../support/task.js'
import { counted } from '../support/text.js'
import { chooseFeatures, describeColumns } from './columns.js'
import { encodeFeatures } from './encoding.js'
import { withNewItems } from './extend.js'
import { learnMapping, type NewItems } from './mapping.js'
import type { NewItemSettings } from './options.js'
import { choosePlacement, isHarmless } from './placement.js'
import { REHEARSAL_METRIC } from './rehearsal.js'

/** Throws now, before any training, for all that `applyItemTable` would refuse after it. */
export async function checkMetadata(
  { items, features }: { items?: ItemTable; features?: string },
  itemIds: IdIndex,
  task: TaskOptions,
): Promise<void> {
  if (items === undefined) {
    const notice = '--features names columns of the metadata, and does nothing without --items.'
    if (features !== undefined) warn(task, notice)
    return
  }
  checkIsItemTable(items)
  checkItemsMatch(items, itemIds)
  if (features === undefined) return
  // Encoding refuses a column that was said to hold numbers, and does not.
  const numbers = chooseFeatures(items, features).filter(({ kind }) => kind === 'number')
  await runWithPauses(encodeFeatures(items, numbers), task)
}

/**
 * Gives a model its titles, its attributes and, where it has vectors, the items of the table that
 * nobody has interacted with yet.
 */
export async function applyItemTable(
  trained: OpenModel,
  table: ItemTable,
  settings: NewItemSettings,
  task: TaskOptions,
): Promise<OpenModel> {
  const matched = checkItemsMatch(table, trained.itemIds)
  const unmatched = trained.itemIds.size - matched
  if (unmatched > 0) inform(task, `${counted(unmatched, 'item')} of the data without metadata.`)
  // An algorithm that learns from features has taken in the new items itself.
  const hasNewItems = matched < table.size && !algorithmNamed(trained.algorithm).usesItemFeatures
  const model = hasNewItems ? await addNewItems(trained, table, settings, task) : trained
  return withItemTable(model, table, task)
}

async function addNewItems(
  model: OpenModel,
  table: ItemTable,
  settings: NewItemSettings,
  task: TaskOptions,
): Promise<OpenModel> {
  const method = settings.newItems
  if (method === 'none') return model
  const unplayed = table.ids.filter((id) => model.itemIds.indexOf(id) < 0)
  const leaveOut = (reason: string): OpenModel => {
    const items = counted(unplayed.length, 'item')
    inform(task, `${items} with no interactions cannot be recommended: ${reason}.`)
    return model
  }
  if (!model.scorer.factors) return leaveOut(`${model.algorithm} has no vectors to give them`)

  const columns = chooseFeatures(table, settings.features)
  const features = await runWithPauses(encodeFeatures(table, columns), task)
  const newItems: NewItems = { ids: IdIndex.from(unplayed), method, table, features }
  if (!hasAnyFeature(newItems)) return leaveOut('they share no feature with other items')
  inform(task, `Item features: ${describeColumns(columns)}.`)

  const placement = await choosePlacement(model, newItems, settings, task)
  const record = { count: newItems.ids.size, method, ...placement }
  reportPlacement(record, settings, task)

  const mapping = await learnMapping(model, newItems, task)
  const vectors = await mapping(record.reg)
  return withNewItems(model, newItems.ids, vectors, record, task)
}

function hasAnyFeature({ ids, table, features }: NewItems): boolean {
  return takeRows(features, table.rowsFor(ids)).indexes.length > 0
}

function reportPlacement(
  { count, method, reg, scale, validation }: NewItemsRecord,
  settings: NewItemSettings,
  task: TaskOptions,
): void {
  const placed = `${counted(count, 'new item')} placed by ${method} (reg ${reg}, scale ${scale})`
  if (!validation) {
    const wasGiven = settings.newItemReg !== undefined && settings.newItemScale !== undefined
    if (wasGiven) inform(task, `${placed}.`)
    else warn(task, `${placed}. There is too little data to check that this helps.`)
    return
  }
  const before = formatScore(validation.floor)
  const after = formatScore(validation.result)
  const metric = metricTitle(REHEARSAL_METRIC)
  const effect = `${metric} on held-out items goes from ${before} to ${after}`
  if (validation.helps) {
    inform(task, `${placed}: ${effect}.`)
  } else {
    const verdict = `The item features do not help: at best, ${effect}`
    const outlook = isHarmless(scale)
      ? ', low enough to stay out of the way'
      : '. Without --new-item-scale they would be kept out of the way'
    warn(task, `${verdict}. ${placed}${outlook}.`)
  }
}
