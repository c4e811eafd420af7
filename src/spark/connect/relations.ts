// Builders for the parts of a plan.
import { randomUUID } from 'node:crypto'
import type { FileSource, Method, Reference, Relation, Sql } from './protocol.js'

/** SQL text as a message. Paths and ids never stand in it: they travel in fields of their own. */
export function sql(text: string): Sql {
  return { sql: { text } }
}

/** A column's name in Spark SQL, whatever characters it has. */
export function columnSql(name: string): string {
  const escaped = name.replaceAll('`', '``')
  return `\`${escaped}\``
}

/** The clauses of a statement, as one text. */
export function clauses(...parts: string[]): string {
  return parts.join(' ')
}

/** A `SELECT` clause with these columns. */
export function select(...columns: string[]): string {
  return `SELECT ${columns.join(', ')}`
}

// Spark's cache belongs to the whole server, outlives a client that is killed, and serves any plan
// that looks the same, however the data has changed since. So our plans look like no others.

/** The rows that files hold now, whoever has cached the same paths. */
export function filesAt(source: FileSource): Relation {
  const options = { ...source.options, undertoneRead: randomUUID() }
  return { read: { source: { ...source, options } } }
}

/** The same rows under a plan of their own, so that no other job is served our cached copy. */
export function unshared(input: Relation): Relation {
  return { filter: { input, condition: sql(`'${randomUUID()}' IS NOT NULL`) } }
}

/** The rows of a Parquet file or folder on the cluster's storage. */
export function parquetAt(path: string): Relation {
  return filesAt({ format: 'parquet', paths: [path] })
}

/** The table that a method of a model returns. */
export function resultOf(model: Reference, method: Method): Relation {
  return { ml: { fetch: { model, methods: [method] } } }
}

type LocalColumn = readonly string[] | Float32Array | Int32Array

/** A small table from this side, as Arrow. */
export async function localTable(
  columns: Readonly<Record<string, LocalColumn>>,
): Promise<Relation> {
  const { tableFromArrays, tableToIPC, utf8 } = await import('@uwdata/flechette')
  // Left to itself, Flechette would make dictionaries of text columns.
  const textColumns = Object.keys(columns).filter((name) => Array.isArray(columns[name]))
  const types = Object.fromEntries(textColumns.map((name) => [name, utf8()]))
  const table = tableFromArrays(columns as Record<string, string[]>, { types })
  const data = tableToIPC(table, { format: 'stream' })
  return { local: { data: data ?? new Uint8Array(0) } }
}
