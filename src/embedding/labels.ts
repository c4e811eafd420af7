import { namedColumn, usualColumn } from '../data/heading.js'
import { type ItemTable, valuesOf } from '../data/item-table.js'
import { labelsOf } from '../features/encoding.js'
import { evidentSeparator } from '../model/attributes/cells.js'
import type { OpenModel } from '../model/state.js'

/** As many colours as can be told apart. */
const MOST_LABELS = 11
/** The columns to colour by unless told, the likeliest first. */
const LABEL_COLUMNS = [
  'genre',
  'genres',
  'category',
  'categories',
  'style',
  'tagvalue',
  'term',
  'tag',
  'tags',
  'type',
]

/** A cell may hold several labels, as in "Comedy|Drama". */
const USUAL_SEPARATOR = /\|/
const MOST_CELLS_INSPECTED = 1000
/** Where the bands of popularity begin, as quantiles of the audiences of the items shown. */
const POPULARITY_QUANTILES = [0.95, 0.75, 0.4]

/** The colours of a map. */
export interface Labelling {
  /** What the labels tell: a column's name, or popularity. */
  readonly source: string
  /** The last is for whatever has no other. */
  readonly names: readonly string[]
  /** A position in `names`. */
  of(item: number): number
}

/** How often an item has each label. A long table may give it the same tag many times. */
type Votes = ReadonlyMap<string, number>

/** One label for each item: from a metadata column if there is one, and else its popularity. */
export function labelItems(
  model: OpenModel,
  shown: Int32Array,
  items: ItemTable | undefined,
  colorBy: string | undefined,
): Labelling {
  const fromMetadata = items && byMetadata(model, shown, items, colorBy)
  return fromMetadata ?? byPopularity(model, shown)
}

function byMetadata(
  model: OpenModel,
  shown: Int32Array,
  items: ItemTable,
  colorBy: string | undefined,
): Labelling | undefined {
  const column =
    colorBy === undefined
      ? usualColumn(items.heading, LABEL_COLUMNS, '--color-by')
      : namedColumn(items.heading, colorBy, '--color-by')
  if (!column) return undefined
  const rows = items.rowsFor(model.itemIds)
  const inspected = column.cells.slice(0, MOST_CELLS_INSPECTED).flatMap(valuesOf)
  const separator = evidentSeparator(column.name, inspected) ?? USUAL_SEPARATOR
  const votesOf = (item: number): Votes => {
    const values = valuesOf(column.cells[rows[item]])
    return tally(values.flatMap((value) => labelsOf({ kind: 'tags', separator }, value)))
  }
  const common = commonestLabels(Array.from(shown, votesOf))
  return {
    source: column.name,
    names: [...common, 'other'],
    of(item) {
      const votes = votesOf(item)
      const most = Math.max(...common.map((label) => votes.get(label) ?? 0))
      // Of equal labels the rarest says most: "Horror" rather than "Drama".
      return most > 0 ? common.findLastIndex((label) => votes.get(label) === most) : common.length
    },
  }
}

/** The labels that lead the votes of the most items, commonest first. */
function commonestLabels(votesOfItems: readonly Votes[]): string[] {
  const itemsLed = tally(votesOfItems.flatMap(leadersOf))
  const byCount = [...itemsLed].sort(([, a], [, b]) => b - a)
  return byCount.slice(0, MOST_LABELS).map(([label]) => label)
}

function leadersOf(votes: Votes): string[] {
  const most = Math.max(...votes.values())
  return [...votes.keys()].filter((label) => votes.get(label) === most)
}

function tally(labels: readonly string[]): Votes {
  const counts = new Map<string, number>()
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1)
  return counts
}

function byPopularity({ audience }: OpenModel, shown: Int32Array): Labelling {
  const sorted = Uint32Array.from(shown, (item) => audience[item]).sort()
  const quantiles = POPULARITY_QUANTILES.map((share) => sorted[Math.floor(share * sorted.length)])
  const distinct = [...new Set(quantiles)].filter((floor) => floor > sorted[0])
  const floors = [...distinct, 0]
  return {
    source: 'popularity',
    names: floors.map((floor, band) => bandName(floor, floors[band - 1])),
    of: (item) => floors.findIndex((floor) => audience[item] >= floor),
  }
}

function bandName(floor: number, floorAbove: number | undefined): string {
  if (floorAbove === undefined) return `${floor} users or more`
  if (floor === 0) return `under ${floorAbove} users`
  return `${floor} to ${floorAbove - 1} users`
}
