// Opens whatever DATA names on the cluster, and decides how to read it.
import type { Database } from '../../../io/duckdb.js'
import { type ReadSettings, readOptions } from '../../../io/read/options.js'
import { type Plan, planTables } from '../../../io/read/plan.js'
import type { Table } from '../../../io/read/tables/table.js'
import { UndertoneError, UsageError } from '../../../support/errors.js'
import { resolveOptions } from '../../../support/options.js'
import type { SparkSession } from '../../connect/session.js'
import { type ConnectOptions, connectOptions, tableNameOf } from '../options.js'
import { type ClusterTable, OWN } from './cluster-table.js'
import { openDelimitedFiles } from './delimited.js'
import { openLoggedTable } from './delta.js'
import { CONVERT_ADVICE, formatOf } from './formats.js'
import { fetchSample } from './lines.js'
import { listOnCluster } from './listing.js'
import { findLoggedTable } from './logged-tables.js'
import { openTyped, openTypedFiles } from './typed.js'
import { applyWhere } from './where.js'

/** A table on the cluster, with the roles that the local reader gives its first rows. */
export interface ClusterSource {
  readonly table: ClusterTable
  /** Its `table` holds those first rows. */
  readonly plan: Plan
  /** Like the table's relation, with only the rows that `--where` keeps. */
  readonly view: string
}

const READER_SETTINGS = {
  // Otherwise the folders user=007 and user=7 would be one user.
  'spark.sql.sources.partitionColumnTypeInference.enabled': 'false',
  // Otherwise a row with a field too many would pass.
  'spark.sql.csv.parser.columnPruning.enabled': 'false',
  // Otherwise the times that pandas writes would be refused.
  'spark.sql.legacy.parquet.nanosAsLong': 'true',
  // Otherwise --encoding would have only a few names.
  'spark.sql.legacy.javaCharsets': 'true',
}

/** The rows of a catalog's table have no order of their own. */
const NO_PLACE = [`'' AS ${OWN.file}`, `0L AS ${OWN.block}`]

/** The options of reading, checked. Refuses those that no cluster can follow. */
export function clusterReadSettings(options: ConnectOptions): ReadSettings {
  const settings = resolveOptions(readOptions, options)
  if (settings.table !== undefined) {
    throw new UsageError(
      '--table is for SQLite files and workbooks, which the cluster does not read. ' +
        "Name a catalog's table as table:catalog.schema.name.",
    )
  }
  if ((settings.layout ?? 'rows') !== 'rows') {
    throw new UsageError(`The cluster reads only --layout rows. ${CONVERT_ADVICE}.`)
  }
  return settings
}

/** Opens each path or table, says which column is what, and applies `--where`. */
export async function openSources(
  spark: SparkSession,
  db: Database,
  names: readonly string[],
  options: ConnectOptions,
): Promise<ClusterSource[]> {
  const settings = clusterReadSettings(options)
  await spark.configure(READER_SETTINGS)
  const tables: ClusterTable[] = []
  const samples: Table[] = []
  for (const name of new Set(names)) {
    const table = await openTable(spark, db, name, options)
    tables.push(table)
    samples.push(await fetchSample(spark, db, table))
  }
  const plans = await planSamples(db, samples, settings)
  const sources: ClusterSource[] = []
  for (const [at, table] of tables.entries()) {
    const plan = plans[at]
    sources.push({ table, plan, view: await applyWhere(spark, db, { table, plan }, settings) })
  }
  return sources
}

async function openTable(
  spark: SparkSession,
  db: Database,
  name: string,
  options: ConnectOptions,
): Promise<ClusterTable> {
  const tableName = tableNameOf(name)
  if (tableName !== undefined) {
    const relation = { read: { table: { name: tableName } } }
    return openTyped(spark, { label: name, relation, place: NO_PLACE })
  }
  const listing = await listOnCluster(spark, name)
  const logged = await findLoggedTable(spark, listing)
  if (logged) return openLoggedTable(spark, db, listing, logged)
  const settings = clusterReadSettings(options)
  const format = resolveOptions(connectOptions, options).clusterFormat ?? formatOf(listing)
  if (format === 'csv') return openDelimitedFiles(spark, db, listing, settings)
  return openTypedFiles(spark, listing, format, settings)
}

async function planSamples(
  db: Database,
  samples: readonly Table[],
  settings: ReadSettings,
): Promise<Plan[]> {
  // The condition is the cluster's to apply, but with one an id column may have empty cells.
  const where = settings.where === undefined ? undefined : 'true'
  const plans = await planTables(db, samples, { ...settings, where })
  const filledIn = plans.find(({ table }, at) => table.relation !== samples[at].relation)
  if (!filledIn) return plans
  throw new UndertoneError(
    `${filledIn.table.label} names the user on the first line of each order alone, ` +
      `which the cluster cannot fill in. ${CONVERT_ADVICE}.`,
  )
}
