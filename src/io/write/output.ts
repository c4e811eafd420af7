import type { TextList } from '../../data/text-list.js'

/** Lists of texts, each of which is made when it is asked for. */
export interface TextLists {
  readonly size: number
  at(index: number): readonly string[]
}

/** What stands between the entries of a list in a flat cell, as it does in files that are read. */
export const LIST_SEPARATOR = '|'

/** One column of a table to write: its name, and what its numbers stand for. */
export type OutputColumn = {
  readonly name: string
  /** Left out of a JSON row where it is false or missing. */
  readonly isOptional?: boolean
  /** In JSON, the object that holds it and its name there. It is left out where it is missing. */
  readonly nested?: { readonly in: string; readonly as: string }
} & (
  | { readonly type: 'text'; readonly texts: TextList }
  | { readonly type: 'list'; readonly lists: TextLists }
  | { readonly type: 'vector'; readonly width: number }
  | { readonly type: 'integer' | 'boolean' | 'float' | 'double' | 'time' }
)

/**
 * Some rows, as one array for each column:
 * - Int32Array for integer, and with −1 if missing for boolean, text and list (indexes of these);
 * - Float32Array for float (NaN if missing) and vector;
 * - Float64Array for double and time (milliseconds).
 */
export type Batch = readonly (Int32Array | Float32Array | Float64Array)[]

/** A table that is made as it is written, so that memory does not grow with its length. */
export interface OutputTable {
  readonly columns: readonly OutputColumn[]
  readonly batches: AsyncIterable<Batch> | Iterable<Batch>
}

/** The length of a column's vectors, or undefined if it holds single values. */
export function vectorWidth(column: OutputColumn): number | undefined {
  return column.type === 'vector' ? column.width : undefined
}

/** How many rows a batch of these columns holds. */
export function rowCount(columns: readonly OutputColumn[], batch: Batch): number {
  return batch[0].length / (vectorWidth(columns[0]) ?? 1)
}
