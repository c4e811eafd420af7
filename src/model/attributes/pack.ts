import { IdIndex } from '../../data/id-index.js'
import { rowSlices } from '../../data/steps.js'
import { dropUnusedIds } from '../../data/unused-ids.js'
import type { Steps } from '../../support/pauses.js'
import {
  type Attribute,
  type AttributeType,
  type AttributeValue,
  isKeptAsNumbers,
  type LabelCells,
  type NumberCells,
  scalarsOf,
} from './attribute.js'
import { Changes } from './changes.js'

/** Where the value of each row of a new attribute comes from. */
export interface Packing {
  readonly name: string
  readonly type: AttributeType
  /** Null for no value. Where there is no entry, the row keeps its earlier value. */
  readonly given: readonly (AttributeValue | null | undefined)[]
  readonly earlier?: Attribute['cells']
  /** For each row, its row in `earlier`, or −1. */
  readonly sources: Int32Array
}

const NO_LABELS: LabelCells = {
  labels: IdIndex.from([]),
  offsets: Uint32Array.of(0),
  codes: new Int32Array(),
}

/** An attribute as arrays. Values that are kept are moved, and never decoded. */
export function* packAttribute(packing: Packing): Steps<Attribute> {
  const { name, type } = packing
  const cells = yield* isKeptAsNumbers(type) ? packNumbers(packing) : packLabels(packing)
  return { name, type, cells, changes: new Changes() }
}

function* packNumbers({ given, earlier, sources }: Packing): Steps<NumberCells> {
  const kept = earlier && 'numbers' in earlier ? earlier.numbers : []
  const numbers = new Float64Array(sources.length)
  yield* rowSlices(sources.length, (start, end) => {
    for (let row = start; row < end; row++) {
      const value = given[row] === undefined ? kept[sources[row]] : given[row]
      numbers[row] = Number(value ?? Number.NaN)
    }
  })
  return { numbers }
}

function* packLabels({ given, earlier, sources }: Packing): Steps<LabelCells> {
  const kept = earlier && 'labels' in earlier ? earlier : NO_LABELS
  const textsOf = (value: AttributeValue | null = null): string[] => scalarsOf(value).map(String)
  const labels = kept.labels.union(IdIndex.from(given.flatMap((value) => textsOf(value))))
  yield
  const moved = kept.labels.indexesIn(labels)
  const offsets = new Uint32Array(sources.length + 1)
  const codes: number[] = []

  function addRow(row: number): void {
    const source = sources[row]
    if (given[row] !== undefined) {
      for (const text of textsOf(given[row])) codes.push(labels.indexOf(text))
    } else if (kept !== NO_LABELS && source >= 0) {
      const end = kept.offsets[source + 1]
      for (let at = kept.offsets[source]; at < end; at++) codes.push(moved[kept.codes[at]])
    }
    offsets[row + 1] = codes.length
  }

  yield* rowSlices(sources.length, (start, end) => {
    for (let row = start; row < end; row++) addRow(row)
  })
  const packed = Int32Array.from(codes)
  return { labels: yield* dropUnusedIds(labels, packed), offsets, codes: packed }
}
