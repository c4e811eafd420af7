import { UndertoneError, UsageError } from '../support/errors.js'
import { quoted } from '../support/text.js'
import { USUAL_NAMES } from './column-names.js'
import { type Heading, namedColumn, usualColumn } from './heading.js'
import type { IdIndex } from './id-index.js'
import { idRank, wordsOfName } from './name-words.js'
import { TextList } from './text-list.js'

/** What a column says of one item: several values where a long table gave it several rows. */
export type Cell = string | readonly string[] | undefined

/** One attribute of the items, such as their genre. */
export interface ItemColumn {
  readonly name: string
  /** One for each item. */
  readonly cells: readonly Cell[]
  /** What a program gave, where that was all of one type. A file has only text to show. */
  readonly given?: 'numbers' | 'strings' | 'lists'
}

/** One item for `ItemTable.from`: its id, and any attributes. */
export interface ItemRow {
  readonly item: string
  readonly [column: string]: string | number | boolean | readonly string[] | null | undefined
}

/** @internal What the reader of a file knows of its columns. */
export interface ItemLayout extends Pick<Heading<ItemColumn>, 'positions'> {
  /** The name or position that the caller gave. */
  readonly titleColumn?: string
  /** The decimal mark of a column whose own numbers do not show it. */
  readonly usualDecimal?: 'point' | 'comma'
}

const TITLE_FLAG = '--title-column'
const TITLE_NAMES = [
  'title',
  'name',
  ...USUAL_NAMES.item.flatMap((name) => [`${name}title`, `${name}name`]),
  'originaltitle',
]

/**
 * What is known about items besides their interactions: titles, attributes to filter by, and
 * features for the items that have no interactions yet.
 */
export class ItemTable {
  /** @internal */
  readonly ids: readonly string[]
  /** @internal */
  readonly columns: readonly ItemColumn[]
  /** @internal */
  readonly titleColumn: ItemColumn | undefined
  /** @internal */
  readonly layout: ItemLayout

  /** @internal */
  constructor(ids: readonly string[], columns: readonly ItemColumn[], layout: ItemLayout = {}) {
    const { titleColumn } = layout
    this.layout = layout
    this.ids = ids
    this.columns = columns
    this.titleColumn =
      titleColumn === undefined
        ? (usualColumn(this.heading, TITLE_NAMES, TITLE_FLAG) ?? columns.find(isNamedAsTitle))
        : namedColumn(this.heading, titleColumn, TITLE_FLAG)
  }

  /** From one object for each item. Its `title` or `name` is the title. */
  static from(rows: Iterable<ItemRow>): ItemTable {
    const all = [...rows]
    const ids = all.map(({ item }) => item)
    checkIds(ids)
    const names = new Set(all.flatMap(Object.keys))
    names.delete('item')
    const columns = Array.from(names, (name) => ({
      name,
      cells: all.map((row) => toCell(ownValue(row, name))),
      given: typeGiven(all.map((row) => ownValue(row, name))),
    }))
    return new ItemTable(ids, columns)
  }

  /** The number of items. */
  get size(): number {
    return this.ids.length
  }

  /** @internal */
  get heading(): Heading<ItemColumn> {
    const { positions } = this.layout
    return { label: 'The item metadata', columns: this.columns, hasHeader: true, positions }
  }

  /** @internal For each item of `index`, its row here, or −1. */
  rowsFor(index: IdIndex): Int32Array {
    const rows = new Int32Array(index.size).fill(-1)
    for (const [row, id] of this.ids.entries()) {
      const item = index.indexOf(id)
      if (item >= 0) rows[item] = row
    }
    return rows
  }

  /** @internal The title of each item of `index`, empty where it has none. */
  titlesFor(index: IdIndex): TextList | undefined {
    if (!this.titleColumn) return undefined
    const { cells } = this.titleColumn
    const titles = Array.from(this.rowsFor(index), (row) => valuesOf(cells[row])[0] ?? '')
    return TextList.of(titles)
  }
}

/** Throws unless a user passed an item table. */
export function checkIsItemTable(table: unknown): asserts table is ItemTable {
  if (table instanceof ItemTable) return
  throw new UsageError('items must come from readItems or ItemTable.from.')
}

/** Returns how many of the items have metadata, and throws if none has. */
export function checkItemsMatch(table: ItemTable, itemIds: IdIndex): number {
  const matched = table.rowsFor(itemIds).filter((row) => row >= 0).length
  if (matched > 0) return matched
  const inTable = quoted(table.ids[0] ?? '')
  const inData = quoted(itemIds.at(0))
  throw new UndertoneError(
    `The metadata has no item of the data: its ids look like ${inTable}, not ${inData}. ` +
      'Name the right column with --item-key.',
  )
}

/** What a cell holds, as a list of none, one or several values. */
export function valuesOf(cell: Cell): readonly string[] {
  return typeof cell === 'string' ? [cell] : (cell ?? [])
}

/** Such as "Lineitem name" or product_display_name. */
function isNamedAsTitle({ name }: ItemColumn): boolean {
  const lastWord = wordsOfName(name).at(-1)
  return (lastWord === 'title' || lastWord === 'name') && idRank(name, 'item') !== undefined
}

function checkIds(ids: readonly unknown[]): void {
  const areText = ids.every((id) => typeof id === 'string' && id !== '')
  const areDistinct = new Set(ids).size === ids.length
  if (areText && areDistinct) return
  throw new UndertoneError('Each row needs an item id of its own, as a string that is not empty.')
}

/** A column may be called "constructor" or "__proto__", which every object inherits. */
function ownValue(row: ItemRow, name: string): ItemRow[string] {
  return Object.hasOwn(row, name) ? row[name] : undefined
}

function typeGiven(values: readonly ItemRow[string][]): ItemColumn['given'] {
  const present = values.filter((value) => value !== null && value !== undefined)
  if (present.some(Array.isArray)) return 'lists'
  if (present.every((value) => typeof value === 'string')) return 'strings'
  return present.every((value) => typeof value === 'number') ? 'numbers' : undefined
}

function toCell(value: ItemRow[string]): Cell {
  if (value === null || value === undefined) return undefined
  return typeof value === 'object' ? value : String(value)
}
