// Tables that bring their own columns: Parquet, ORC, JSON Lines, Delta, and those of a catalog.
import type { ReadOptions } from '../../../io/read/options.js'
import { NESTED_JSON } from '../../../io/read/tables/table.js'
import { UsageError } from '../../../support/errors.js'
import type { Relation } from '../../connect/protocol.js'
import { columnSql, filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { type ClusterTable, columnAt, FILE_PLACE, OWN } from './cluster-table.js'
import {
  type Format,
  newPartitions,
  partitionCellSql,
  partitionNamesOf,
  placeOf,
} from './formats.js'
import { type Listing, literalPath } from './listing.js'
import { project } from './sql.js'

/** A relation, and what only its opener knows of it. */
interface Typed {
  readonly label: string
  readonly relation: Relation
  /** The expressions of `OWN.file` and `OWN.block`. */
  readonly place: readonly string[]
  /** The columns that are the names of folders. */
  readonly partitionNames?: readonly string[]
}

interface SparkColumn {
  readonly name: string
  readonly type: string
}

/** DuckDB's types for Spark's. Any other that is not nested is read as text. */
const TYPES: ReadonlyMap<string, string> = new Map([
  ['tinyint', 'BIGINT'],
  ['smallint', 'BIGINT'],
  ['int', 'BIGINT'],
  ['bigint', 'BIGINT'],
  ['float', 'FLOAT'],
  ['double', 'DOUBLE'],
  ['boolean', 'BOOLEAN'],
  ['date', 'DATE'],
  ['timestamp', 'TIMESTAMP'],
  ['timestamp_ntz', 'TIMESTAMP'],
])
const DECIMAL_TYPE = /^decimal\(\d+,\d+\)$/
const NESTED_TYPE = /^(array|map|struct|variant)/
/** A column flag that gives a position. */
const POSITION = /^\d+$/

/** Opens Parquet, ORC or JSON Lines. */
export async function openTypedFiles(
  spark: SparkSession,
  listing: Listing,
  format: Format,
  settings: ReadOptions,
): Promise<ClusterTable> {
  const ownOptions = format === 'json' ? jsonOptions(listing, settings) : { mergeSchema: 'true' }
  let partitionNames = partitionNamesOf(listing)
  if (partitionNames.length > 0) {
    const paths = [literalPath(listing.files[0].path)]
    const own = await describe(spark, filesAt({ format, options: ownOptions, paths }))
    const ownNames = own.map(({ name }) => name)
    partitionNames = newPartitions(listing, ownNames)
  }
  const { paths, options } = placeOf(listing, partitionNames)
  const relation = filesAt({ format, paths, options: { ...options, ...ownOptions } })
  const typed = { label: listing.path, relation, place: FILE_PLACE, partitionNames }
  return { ...(await openTyped(spark, typed)), files: listing.files.map(({ url }) => url) }
}

/** Text stays text, and a record that does not parse stops the job. */
function jsonOptions({ path }: Listing, settings: ReadOptions): Record<string, string> {
  const { userColumn, itemColumn, valueColumn, timeColumn, eventColumn, encoding } = settings
  const named = [userColumn, itemColumn, valueColumn, timeColumn, eventColumn]
  if (named.some((column) => POSITION.test(column ?? ''))) {
    throw new UsageError(`${path}: the cluster sorts the keys of JSON, so name columns by name.`)
  }
  const options = { mode: 'FAILFAST', primitivesAsString: 'true' }
  return encoding ? { ...options, encoding } : options
}

/** Any relation as a table. */
export async function openTyped(spark: SparkSession, typed: Typed): Promise<ClusterTable> {
  const { label, relation, place, partitionNames = [] } = typed
  const described = await describe(spark, relation)
  const columns = described.map(({ name, type }, at) => columnAt(at, name, localTypeOf(type)))
  const cells = described.map((column, at) => {
    const cell = cellSql(column)
    const isPartition = partitionNames.includes(column.name)
    return `${isPartition ? partitionCellSql(cell) : cell} AS ${columns[at].sql}`
  })
  const expressions = [...cells, `${columns.length} AS ${OWN.fields}`, ...place]
  const projected = project(relation, expressions)
  return { label, columns, hasHeader: true, isPadded: false, relation: projected }
}

async function describe(spark: SparkSession, relation: Relation): Promise<SparkColumn[]> {
  const view = await spark.view(relation)
  const rows = await spark.rows<{ col_name: string; data_type: string }>(`DESCRIBE ${view}`)
  return rows.map((row) => ({ name: row.col_name, type: row.data_type }))
}

function localTypeOf(type: string): string {
  if (NESTED_TYPE.test(type)) return NESTED_JSON
  return DECIMAL_TYPE.test(type) ? type.toUpperCase() : (TYPES.get(type) ?? 'VARCHAR')
}

function cellSql({ name, type }: SparkColumn): string {
  const cell = columnSql(name)
  if (type === 'binary') return `try_validate_utf8(CAST(${cell} AS STRING))`
  const isOtherText = localTypeOf(type) === 'VARCHAR' && type !== 'string'
  return isOtherText ? `CAST(${cell} AS STRING)` : cell
}
