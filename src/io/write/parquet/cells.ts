// Cells as Parquet holds them: the values that are there, and levels that say where they belong.
import { checkIsDate } from '../../../data/dates.js'
import { TextList } from '../../../data/text-list.js'
import { MICROSECONDS_PER_MS } from '../../time-numbers.js'
import type { Batch, OutputColumn, TextLists } from '../output.js'
import { NarrowEncoder, WideEncoder } from './numbers.js'
import { bitsFor, oneRun, runsOrBits } from './packing.js'
import { BooleanEncoder, TextEncoder, type ValueEncoder, type Values } from './values.js'

type Cells = Batch[number]

/** Some rows of a column, taken apart. */
export interface Shredded {
  /** Each value takes a place, and so does each missing cell and each empty list. */
  readonly places: number
  /** Encoded: for lists, whether each place continues one; then how much of each is there. */
  readonly levels: readonly Uint8Array[][]
  readonly values: Values
}

/** How a column's cells become pages. */
export interface Shredder {
  shred(cells: Cells): Shredded
  /** Each row group has an encoder of its own. */
  newEncoder(): ValueEncoder
}

/** How much of a place in a column of lists is there. */
const DEPTH = { missing: 0, empty: 1, entry: 3 } as const
const DEPTH_BITS = bitsFor(DEPTH.entry)
const FLAG_BITS = 1

/** The shredder for a column's type. */
export function shredderOf(column: OutputColumn): Shredder {
  switch (column.type) {
    case 'text':
      return { shred: shredIndexes, newEncoder: () => new TextEncoder(column.texts) }
    case 'boolean':
      return { shred: shredBooleans, newEncoder: () => new BooleanEncoder() }
    case 'integer':
      return { shred: allThere, newEncoder: () => new NarrowEncoder() }
    case 'float':
      return { shred: shredNumbers, newEncoder: () => new NarrowEncoder() }
    case 'double':
      return { shred: shredNumbers, newEncoder: () => new WideEncoder() }
    case 'time':
      return { shred: shredTimes, newEncoder: () => new WideEncoder() }
    case 'vector':
      return vectorShredder(column.width)
    case 'list':
      return listShredder(column.lists)
  }
}

function allThere(cells: Cells): Shredded {
  return { places: cells.length, levels: [[oneRun(1, cells.length, FLAG_BITS)]], values: cells }
}

function someThere(cells: Cells, isThere: (cell: number) => boolean): Shredded {
  const flags = new Int32Array(cells.length)
  const values = cells.slice()
  let count = 0
  for (let at = 0; at < cells.length; at++) {
    if (!isThere(cells[at])) continue
    flags[at] = 1
    values[count++] = cells[at]
  }
  const levels = [runsOrBits(flags, FLAG_BITS)]
  return { places: cells.length, levels, values: values.subarray(0, count) }
}

// Most pages lack nothing. A plain loop finds that out several times faster than `every` does.

function shredIndexes(cells: Cells): Shredded {
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] < 0) return someThere(cells, (index) => index >= 0)
  }
  return allThere(cells)
}

function shredNumbers(cells: Cells): Shredded {
  for (let at = 0; at < cells.length; at++) {
    if (!Number.isFinite(cells[at])) return someThere(cells, Number.isFinite)
  }
  return allThere(cells)
}

function shredBooleans(cells: Cells): Shredded {
  const flags = cells.slice()
  for (let at = 0; at < flags.length; at++) flags[at] = Math.min(1, flags[at])
  return shredIndexes(flags)
}

function shredTimes(cells: Cells): Shredded {
  const shredded = shredNumbers(cells)
  const times = shredded.values as Float64Array
  const values = new BigInt64Array(times.length)
  for (let at = 0; at < times.length; at++) {
    // As microseconds, the last date just fits in 64 bits.
    checkIsDate(times[at])
    values[at] = BigInt(Math.round(times[at] * MICROSECONDS_PER_MS))
  }
  return { ...shredded, values }
}

function vectorShredder(width: number): Shredder {
  function shred(values: Cells): Shredded {
    const places = values.length
    const continues = new Int32Array(places).fill(1)
    for (let start = 0; start < places; start += width) continues[start] = 0
    const levels = [runsOrBits(continues, FLAG_BITS), [oneRun(DEPTH.entry, places, DEPTH_BITS)]]
    return { places, levels, values }
  }
  return { shred, newEncoder: () => new NarrowEncoder() }
}

/** The distinct texts of all lists, and each list as indexes of them. */
function indexLists(lists: TextLists): { texts: TextList; entries: number[][] } {
  const indexes = new Map<string, number>()
  function indexOf(text: string): number {
    const index = indexes.get(text) ?? indexes.size
    indexes.set(text, index)
    return index
  }
  const entries = Array.from({ length: lists.size }, (_, list) => lists.at(list).map(indexOf))
  return { texts: TextList.of(indexes.keys()), entries }
}

function listShredder(lists: TextLists): Shredder {
  const { texts, entries } = indexLists(lists)
  function shred(cells: Cells): Shredded {
    const continues: number[] = []
    const depths: number[] = []
    const values: number[] = []
    for (const cell of cells) {
      const list = cell < 0 ? [] : entries[cell]
      if (list.length === 0) {
        continues.push(0)
        depths.push(cell < 0 ? DEPTH.missing : DEPTH.empty)
      }
      for (let at = 0; at < list.length; at++) {
        continues.push(Math.min(1, at))
        depths.push(DEPTH.entry)
        values.push(list[at])
      }
    }
    const levels = [
      runsOrBits(new Int32Array(continues), FLAG_BITS),
      runsOrBits(new Int32Array(depths), DEPTH_BITS),
    ]
    return { places: depths.length, levels, values: new Int32Array(values) }
  }
  return { shred, newEncoder: () => new TextEncoder(texts) }
}
