// Delta, Hudi and Iceberg keep dead files beside live ones, so their folders are no plain Parquet.
import { posix } from 'node:path'
import { isPartitionFolder } from '../../../io/read/tables/folders/partitions.js'
import type { LoggedTable } from '../../../io/read/tables/folders/table-finder.js'
import { ICEBERG_DATA_FOLDER } from '../../../io/read/tables/folders/table-finder.js'
import { isSparkError } from '../../connect/errors.js'
import type { SparkSession } from '../../connect/session.js'
import { findFiles, type Listing, literalPath, splitOrigin } from './listing.js'

/** Files that only such a table has, below its folder. */
const MARKERS = [
  { format: 'Delta', folder: '_delta_log', pattern: '0*' },
  { format: 'Hudi', folder: '.hoodie', pattern: 'hoodie.properties' },
  { format: 'Iceberg', folder: 'metadata', pattern: '*.metadata.json*' },
] as const

/** Such a table, with the paths of its markers. */
export interface FoundTable extends LoggedTable {
  readonly markers: readonly string[]
}

/** A table that any of the files belongs to. */
export async function findLoggedTable(
  spark: SparkSession,
  listing: Listing,
): Promise<FoundTable | undefined> {
  const found = await findFiles(spark, markerPattern(listing)).catch((error: unknown) => {
    if (isSparkError(error, ['PATH_NOT_FOUND'])) return []
    throw error
  })
  const paths = found.map(({ path }) => path)
  for (const { format, folder } of MARKERS) {
    const markers = paths.filter((path) => posix.basename(posix.dirname(path)) === folder)
    if (markers.length === 0) continue
    return { format, folder: posix.dirname(posix.dirname(markers[0])), markers }
  }
  return undefined
}

/** One pattern for all folders that can be a table's: those of the files, and some above. */
function markerPattern({ base, files }: Listing): string {
  const { origin, rest } = splitOrigin(base)
  const baseSteps = rest.split('/').filter((step) => step !== '')
  const mayBeInTable = (name: string): boolean =>
    isPartitionFolder(name) || name === ICEBERG_DATA_FOLDER
  const topDepth = baseSteps.findLastIndex((name) => !mayBeInTable(name)) + 1

  const starts = new Set([''])
  for (const { folders } of files) {
    let start = ''
    for (const name of [...baseSteps.slice(topDepth), ...folders]) {
      start += `${literalPath(name).replaceAll(',', '\\,')}/`
      starts.add(start)
    }
  }
  const choices = [...starts].flatMap((start) =>
    MARKERS.map(({ folder, pattern }) => `${start}${folder}/${pattern}`),
  )
  const top = [origin, ...baseSteps.slice(0, topDepth)].join('/')
  return `${literalPath(top)}/{${choices.join(',')}}`
}
