import type { Database } from '../../duckdb.js'
import type { FormatSettings } from '../options.js'
import type { TextFile } from './text/file.js'
import type { DialectSample } from './text/records.js'

/** One column of an open table. */
export interface Column {
  readonly name: string
  /** DuckDB's name for the type. A text file's are all VARCHAR: nothing is retyped on a guess. */
  readonly type: string
  /** The column in SQL: `c0`, `c1` and so on, so that no name from a file is an identifier. */
  readonly sql: string
}

/** Any file, once it can be queried. */
export interface Table {
  /** What messages call it. */
  readonly label: string
  readonly columns: readonly Column[]
  readonly hasHeader: boolean
  readonly rows: number
  /** For a FROM clause. */
  readonly relation: string
  /** Whether spaces around a cell may be mere layout, as in a file that people type. */
  readonly isPadded: boolean
  /** Whether these are only the first rows of a table that lies elsewhere. */
  readonly isSample?: boolean
  readonly delimiter?: string
  /** Whether the relation has DuckDB's `file_index`, which a copy must keep for partitions. */
  readonly hasFileIndex?: boolean
  /** SQL that is true for a blank row or a repeat of the header. */
  readonly isFiller: string
  /** SQL for the number of fields that a row really had; negative if it could not be parsed. */
  readonly fieldCount: string
  /** Where row number `row` (from 0) stands, such as "plays.csv, line 12". */
  locate(row: number): Promise<string>
}

/** What the caller knows about the table that it wants opened. */
export interface TableRequest {
  readonly db: Database
  readonly format: FormatSettings
  /** Whether a cell is a column name that the caller would know. */
  readonly isName: (cell: string) => boolean
  /** What to do where nothing shows whether the first row is a header. */
  readonly unsureHeader: 'refuse' | 'data'
  /** An id list may be one column of text with spaces in it. */
  readonly mayBeOneColumn: boolean
  /** Lets the caller take over a text file that is no plain table. */
  readonly defer?: (file: TextFile, found: DialectSample) => Promise<DeferredFile | undefined>
  /** Lets the caller rewrite any other table, before its folders add their columns. */
  readonly reshape?: (table: Table) => Promise<Table>
  /** Set if Parquet will be rewritten, after which its rows no longer tell their file. */
  readonly keepsPartitionsApart?: boolean
}

/** A file that the caller will make a table of, together with its neighbours of the same kind. */
export interface DeferredFile {
  readonly kind: string
  openAll(group: readonly DeferredFile[]): Promise<Table>
}

/** Begins a cell of a padded table whose outer spaces were in quotes, and so belong to it. */
export const VERBATIM = '\u0001'

/** The type of a JSON column with an array or object in it. It is ours, not DuckDB's. */
export const NESTED_JSON = 'NESTED'

/** The start of each of DuckDB's types that has fields within it. */
const RECORD_TYPE = /^(STRUCT|MAP|UNION|VARIANT)/

/** Columns of text with these names. One with no name is called by its position. */
export function textColumns(names: readonly string[]): Column[] {
  return names.map((name, at) => ({
    name: name.trim() || `column ${at + 1}`,
    type: 'VARCHAR',
    sql: `c${at}`,
  }))
}

/** Whether each cell is a list, as with the types VARCHAR[] and FLOAT[8]. */
export function isList({ type }: Column): boolean {
  return type.endsWith(']')
}

/** Whether cells are lists or records rather than single values. */
export function isNested(column: Column): boolean {
  return isList(column) || column.type === NESTED_JSON || RECORD_TYPE.test(column.type)
}
