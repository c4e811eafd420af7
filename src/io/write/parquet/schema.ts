// The types of columns, as Parquet declares them. The ids of fields are those of parquet.thrift.
import type { OutputColumn } from '../output.js'
import { binary, bool, i32, struct, type Thrift } from './thrift.js'

const STORED = { boolean: 0, int32: 1, int64: 2, float: 4, double: 5, bytes: 6 } as const
const REPETITION = { required: 0, optional: 1, repeated: 2 } as const
/** What stored values mean, in the older of Parquet's two ways to say so. */
const CONVERTED = { text: 0, list: 3, microseconds: 10, int32: 17 } as const
/** Times have no zone, and count microseconds. */
const TIMESTAMP = struct({ 8: struct({ 1: bool(false), 2: struct({ 2: struct() }) }) })

/** The names of the two levels inside a list. */
const LIST_PATH = ['list', 'element'] as const

interface Element {
  readonly stored?: number
  readonly repetition?: number
  readonly children?: number
  readonly converted?: number
  readonly logical?: Thrift
}

const TEXT = { stored: STORED.bytes, converted: CONVERTED.text }

/** For each type of column, what a single value is. */
const LEAVES = {
  text: TEXT,
  list: TEXT,
  vector: { stored: STORED.float },
  integer: { stored: STORED.int32, converted: CONVERTED.int32 },
  boolean: { stored: STORED.boolean },
  float: { stored: STORED.float },
  double: { stored: STORED.double },
  time: { stored: STORED.int64, converted: CONVERTED.microseconds, logical: TIMESTAMP },
} satisfies Record<OutputColumn['type'], Element>

/** Whether each cell holds several values. */
export function holdsLists({ type }: OutputColumn): boolean {
  return type === 'list' || type === 'vector'
}

/** The number of the type in which a column's values are stored. */
export function storedType({ type }: OutputColumn): number {
  return LEAVES[type].stored
}

/** The names that lead from the table to a column's values. */
export function pathOf(column: OutputColumn): string[] {
  return holdsLists(column) ? [column.name, ...LIST_PATH] : [column.name]
}

/** The tree of a table's types, depth first. Any cell may be missing. */
export function schemaOf(columns: readonly OutputColumn[]): Thrift[] {
  const root = element('schema', { repetition: REPETITION.required, children: columns.length })
  return [root, ...columns.flatMap(elementsOf)]
}

function elementsOf(column: OutputColumn): Thrift[] {
  const leaf = LEAVES[column.type]
  if (!holdsLists(column)) return [element(column.name, leaf)]
  const [entries, entry] = LIST_PATH
  return [
    element(column.name, { children: 1, converted: CONVERTED.list }),
    element(entries, { repetition: REPETITION.repeated, children: 1 }),
    element(entry, leaf),
  ]
}

function element(name: string, parts: Element): Thrift {
  const { stored, repetition = REPETITION.optional, children, converted, logical } = parts
  return struct({
    1: ifGiven(stored),
    3: i32(repetition),
    4: binary(name),
    5: ifGiven(children),
    6: ifGiven(converted),
    10: logical,
  })
}

function ifGiven(value: number | undefined): Thrift | undefined {
  return value === undefined ? undefined : i32(value)
}
