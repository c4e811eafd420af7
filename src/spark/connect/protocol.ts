// The messages of assets/spark-connect.proto, as objects.

/** A constant, tagged with its type on the JVM. */
export type Literal =
  | { boolean: boolean }
  | { integer: number }
  | { long: number }
  | { double: number }
  | { string: string }

/** The handle of a model that lives on the server. */
export interface Reference {
  readonly id: string
}

/** SQL text, which may stand for an expression, a relation or a command. */
export interface Sql {
  readonly sql: { text: string }
}

/** Files for the cluster to read. */
export interface FileSource {
  readonly format: string
  /** The columns and their types, as in `CREATE TABLE`. Spark infers them unless given. */
  readonly schema?: string
  readonly options?: Record<string, string>
  readonly paths: readonly string[]
}

/** A method of a model on the server, with its arguments. */
export interface Method {
  readonly name: string
  readonly args?: ({ literal: Literal } | { relation: Relation })[]
}

/** A recipe for a table. Nothing is computed until a plan asks for its rows. */
export type Relation =
  | Sql
  | { read: { source: FileSource } }
  | { read: { table: { name: string } } }
  | { project: { input: Relation; expressions: readonly Sql[] } }
  | { filter: { input: Relation; condition: Sql } }
  | { local: { data: Uint8Array } }
  | { ml: { fetch: { model: Reference; methods: Method[] } } }

/** An MLlib class, by its name on the JVM. */
export interface Operator {
  readonly name: string
  readonly uid: string
  readonly kind: 'ESTIMATOR' | 'MODEL'
}

interface Fit {
  readonly estimator: Operator
  readonly params: { values: Record<string, Literal> }
  readonly dataset: Relation
}

/** Something for the server to do, rather than rows for it to send. */
export type Command =
  | Sql
  | { view: { input: Relation; name: string; replace: true } }
  | { write: { input: Relation; format: string; path: string; mode: 'ERROR_IF_EXISTS' } }
  | { ml: { fit: Fit } }
  | { ml: { save: { model: Reference; params: object; path: string } } }
  | { ml: { load: { operator: Operator; path: string } } }
  | { ml: { delete: { models: readonly Reference[] } } }

/** What one operation runs. */
export type Plan = { root: Relation } | { command: Command }

/** One message in the stream that answers a plan. */
export interface Response {
  readonly responseId: string
  /** Rows, as Arrow. */
  readonly batch?: { data: Uint8Array }
  /** Present in the last message. */
  readonly complete?: object
  readonly progress?: { stages?: { tasks?: number; completed?: number }[] }
  readonly ml?: { operator?: { model?: Reference } }
}
