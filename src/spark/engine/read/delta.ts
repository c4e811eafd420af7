import type { Database } from '../../../io/duckdb.js'
import { UndertoneError } from '../../../support/errors.js'
import { isSparkError } from '../../connect/errors.js'
import { filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { type ClusterTable, OWN } from './cluster-table.js'
import { withLiveFiles } from './delta-replay.js'
import type { Listing } from './listing.js'
import type { FoundTable } from './logged-tables.js'
import { openTyped, openTypedFiles } from './typed.js'

/** Older files come first, as they do when the log is replayed. */
const DELTA_PLACE = [
  `concat(unix_millis(_metadata.file_modification_time), ' ', _metadata.file_path) AS ${OWN.file}`,
  `_metadata.file_block_start AS ${OWN.block}`,
]

/** Opens the latest version of a Delta table. Refuses part of one, and the other formats. */
export async function openLoggedTable(
  spark: SparkSession,
  db: Database,
  listing: Listing,
  { folder, format, markers }: FoundTable,
): Promise<ClusterTable> {
  const label = listing.path
  if (format !== 'Delta') {
    throw new UndertoneError(
      `${folder} is an Apache ${format} table, whose folder also holds rows that were deleted. ` +
        'Name it by its catalog, as table:catalog.schema.name.',
    )
  }
  if (!listing.isFolder || folder !== listing.base) {
    throw new UndertoneError(
      `${label} has files of the Delta table ${folder}, which may hold rows that were deleted. ` +
        "Name the table's folder, and choose rows with --where.",
    )
  }
  try {
    const relation = filesAt({ format: 'delta', paths: [label] })
    return await openTyped(spark, { label, relation, place: DELTA_PLACE })
  } catch (error) {
    if (!isSparkError(error, ['DATA_SOURCE_NOT_FOUND'])) throw error
  }
  return openTypedFiles(spark, await withLiveFiles(spark, db, listing, markers), 'parquet', {})
}
