// Packing a table anew: for other items, with its changes, or with what an item table says.
import { plainName, USUAL_NAMES } from '../../data/column-names.js'
import type { IdIndex } from '../../data/id-index.js'
import type { ItemColumn, ItemTable } from '../../data/item-table.js'
import { rowSlices } from '../../data/steps.js'
import { TextList, TextListBuilder } from '../../data/text-list.js'
import { runWithPauses, type Steps } from '../../support/pauses.js'
import { inform, type TaskOptions, warn } from '../../support/task.js'
import { quoted } from '../../support/text.js'
import type { ModelState } from '../state.js'
import { type Attribute, attributeValue } from './attribute.js'
import { type Packing, packAttribute } from './pack.js'
import { type ReadColumn, readColumn } from './read-column.js'
import { layOutRows, type Rows } from './rows.js'
import { type AttributeTable, titleAttribute } from './table.js'

/** What a model says about its items. */
export type Descriptions = Pick<ModelState, 'attributes' | 'titles'>

type Described = Pick<ModelState, 'itemIds'> & Descriptions

/** An item table, read as attributes. */
interface Fresh {
  readonly ids: readonly string[]
  readonly columns: readonly ReadColumn[]
  readonly titleName?: string
}

const NOTHING_FRESH: Fresh = { ids: [], columns: [] }
const ROW_DETAILS = new Set([...USUAL_NAMES.user, ...USUAL_NAMES.time])

/** The model with the table's columns as attributes. What the table does not speak of stays. */
export async function withItemTable<Model extends Described>(
  model: Model,
  table: ItemTable | undefined,
  task: TaskOptions,
): Promise<Model> {
  if (!table) return model
  const fresh = await runWithPauses(readTable(table, model.attributes), task)
  if (fresh.columns.length === 0) return model
  inform(task, `Attributes: ${fresh.columns.map(describeColumn).join(', ')}.`)
  for (const { name, stray } of fresh.columns) {
    if (stray === undefined) continue
    warn(task, `The attribute ${quoted(name)} is kept as text, since ${stray} is no number.`)
  }
  return { ...model, ...(await runWithPauses(describe(model, model.itemIds, fresh), task)) }
}

/** The model with its changed attributes packed like the others. */
export function* settled<Model extends Described>(model: Model): Steps<Model> {
  return { ...model, ...(yield* describe(model, model.itemIds)) }
}

/** A model's titles and attributes, for the same items or for more. */
export function* describe(
  model: Described,
  itemIds: IdIndex,
  fresh = NOTHING_FRESH,
): Steps<Descriptions> {
  const hasChanges = model.attributes?.columns.some(({ changes }) => !changes.isEmpty)
  const isAsItWas = !hasChanges && fresh === NOTHING_FRESH && itemIds.size === model.itemIds.size
  if (isAsItWas) return { attributes: model.attributes, titles: model.titles }

  const hasAttributes = model.attributes !== undefined || fresh.columns.length > 0
  const attributes = hasAttributes ? yield* rebuild(model, itemIds, fresh) : undefined
  const titleColumn = attributes && titleAttribute(attributes)
  if (!titleColumn) {
    const titles = titlesUnder(itemIds, model)
    return { attributes, titles: titles && TextList.of(titles) }
  }
  const titles = new TextListBuilder()
  yield* rowSlices(itemIds.size, (start, end) => {
    for (let item = start; item < end; item++) {
      titles.add(String(attributeValue(titleColumn, item) ?? ''))
    }
  })
  return { attributes, titles: new TextList(...titles.finish()) }
}

/** The model's titles under wider indexes, empty where it has none. */
function titlesUnder(
  itemIds: IdIndex,
  { titles, itemIds: known }: Described,
): string[] | undefined {
  if (!titles) return undefined
  return Array.from(itemIds.indexesIn(known), (source) => (source < 0 ? '' : titles.at(source)))
}

function* readTable(table: ItemTable, earlier: AttributeTable | undefined): Steps<Fresh> {
  const columns: ReadColumn[] = []
  for (const column of table.columns) {
    if (describesRows(column)) continue
    const known = earlier?.columns.find(({ name }) => name === column.name)
    columns.push(readColumn(table, column, known?.type))
    yield
  }
  return { ids: table.ids, columns, titleName: table.titleColumn?.name }
}

/** In a table of tags, who gave each and when says nothing of the item, and must not be kept. */
function describesRows({ name, cells, given }: ItemColumn): boolean {
  if (given || !ROW_DETAILS.has(plainName(name))) return false
  return cells.some((cell) => typeof cell === 'object' && new Set(cell).size > 1)
}

function describeColumn({ name, type, guess }: ReadColumn): string {
  return `${quoted(name)} (${type}${guess ? `, reading ${guess}` : ''})`
}

function* rebuild(model: Described, itemIds: IdIndex, fresh: Fresh): Steps<AttributeTable> {
  const earlier = model.attributes
  const rows = yield* layOutRows(earlier, itemIds, fresh.ids)
  const oldColumns = earlier?.columns ?? []
  const types = new Map([...oldColumns, ...fresh.columns].map(({ name, type }) => [name, type]))

  const columns: Attribute[] = []
  for (const [name, type] of types) {
    const old = oldColumns.find((column) => column.name === name)
    const read = fresh.columns.find((column) => column.name === name)
    // Items that a new column of titles does not speak of keep the titles that they had.
    const takesTitles = name === fresh.titleName && name !== earlier?.titleName
    const titles = takesTitles ? titlesUnder(itemIds, model) : undefined
    const given = newValues(rows, { titles, old, read })
    columns.push(
      yield* packAttribute({ name, type, given, earlier: old?.cells, sources: rows.sources }),
    )
  }
  const titleName = fresh.titleName ?? earlier?.titleName
  return { itemIds, otherIds: rows.otherIds, columns, titleName }
}

/** For each row, what takes the place of its packed value. The later of the three counts. */
function newValues(
  rows: Rows,
  { titles = [], old, read }: { titles?: string[]; old?: Attribute; read?: ReadColumn },
): Packing['given'] {
  const given = new Array<Packing['given'][number]>(rows.sources.length)
  for (const [item, title] of titles.entries()) {
    if (title !== '') given[item] = title
  }
  for (const [key, value] of old?.changes ?? []) given[rows.rowOf(key)] = value
  for (const [at, value] of read?.values.entries() ?? []) given[rows.ofFresh[at]] = value
  return given
}
