import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import { IdIndex } from '../data/id-index.js'
import type { ItemTable } from '../data/item-table.js'
import { takeRows } from '../matrix/reshape.js'
import { rowLength } from '../matrix/sparse.js'
import type { Catalogue } from '../model/catalogue.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, type TaskOptions } from '../support/task.js'
import { chooseFeatures, describeColumns, withWords } from './columns.js'
import { encodeFeatures } from './encoding.js'
import type { NewItemSettings } from './options.js'

/**
 * An item table as features, the words of titles and descriptions among them. Undefined unless the
 * algorithm learns from features itself, and some items share any.
 */
export async function catalogueFor(
  algorithm: AlgorithmName,
  table: ItemTable | undefined,
  settings: NewItemSettings,
  task: TaskOptions,
): Promise<Catalogue | undefined> {
  if (!table || !algorithmNamed(algorithm).usesItemFeatures) return undefined
  const chosen = chooseFeatures(table, settings.features)
  const columns = settings.features === undefined ? withWords(table, chosen) : chosen
  const all = await runWithPauses(encodeFeatures(table, columns), task)
  if (all.indexes.length === 0) return undefined
  inform(task, `Item features: ${describeColumns(columns)}.`)
  const ids = IdIndex.from(table.ids.filter((_, row) => rowLength(all, row) > 0))
  const features = takeRows(all, table.rowsFor(ids))
  return { ids, features, addsItems: settings.newItems !== 'none' }
}
