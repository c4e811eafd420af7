import type { Column, Table } from '../../../io/read/tables/table.js'
import type { Relation } from '../../connect/protocol.js'
import { asText, textSql } from './sql.js'

/** The columns that a cluster's table has beside its cells. No name of a user's is among them. */
export const OWN = {
  /** How many fields the row really had. */
  fields: 'undertone_fields',
  /** The row's file, as a URL. Empty where the table has no files of its own. */
  file: 'undertone_file',
  /** Where in that file the row's block starts. */
  block: 'undertone_block',
} as const

/** The expressions of `OWN.file` and `OWN.block`, for a relation that reads files. */
export const FILE_PLACE = [
  `_metadata.file_path AS ${OWN.file}`,
  `_metadata.file_block_start AS ${OWN.block}`,
]

/** A byte-order mark, and a space. */
const NAME_PADDING = '\ufeff '

/** Any data on the cluster, once it can be queried. Columns have the local reader's types. */
export interface ClusterTable
  extends Pick<Table, 'label' | 'columns' | 'hasHeader' | 'isPadded' | 'delimiter'> {
  /** Has each column under its `sql`, and those of `OWN`. */
  readonly relation: Relation
  /** The values of `OWN.file`, in the order of the rows. Without them, they sort as text. */
  readonly files?: readonly string[]
  /** Whether its lines have spaces around fields. */
  readonly hasPadding?: boolean
}

/** The column at a position. It has the same name in Spark's SQL and in DuckDB's. */
export function columnAt(at: number, name: string, type: string): Column {
  return { name, type, sql: `undertone_c${at}` }
}

/** SQL that is true for a cell that holds its column's name, as those of a header do. */
export function holdsOwnNameSql({ sql, name }: Column): string {
  return `btrim(${asText(sql)}, ${textSql(NAME_PADDING)}) <=> ${textSql(name)}`
}

/** SQL that is true for a row with all of these columns, and with none too many. */
export function hasFieldsSql({ columns }: ClusterTable, needed: readonly Column[]): string {
  const fewest = Math.max(...needed.map((column) => columns.indexOf(column))) + 1
  return `(${OWN.fields} BETWEEN ${fewest} AND ${columns.length})`
}
