import { partitionOf } from '../../../io/read/tables/folders/partitions.js'
import { UndertoneError } from '../../../support/errors.js'
import type { FileSource } from '../../connect/protocol.js'
import type { connectOptions } from '../options.js'
import { type Listing, literalPath } from './listing.js'

/** What `--cluster-format` takes. */
export type Format = (typeof connectOptions.clusterFormat.choices)[number]

/** Captures the ending that tells the format, before any that tells the compression. */
const ENDING = /\.(\w+)(\.(gz|bz2|zst))?\/?$/
const DELIMITED_ENDINGS = ['csv', 'tsv', 'txt', 'dat']
const LOCAL_ENDINGS = ['xlsx', 'xls', 'db', 'sqlite', 'sqlite3', 'mtx', 'zip']

/** Ends a message about a file that only the local reader can make sense of. */
export const CONVERT_ADVICE = 'Convert it to Parquet with "undertone sample --share 1"'

/** The format of some files: by their names, or else by the path as given, or else Parquet. */
export function formatOf({ path, files }: Listing): Format {
  for (const file of files) refuseLocalFormat(file.path)
  const usual = formatOfName(path) ?? 'parquet'
  const formats = new Set(files.map((file) => formatOfName(file.path) ?? usual))
  const [format, other] = formats
  if (other === undefined) return format
  throw new UndertoneError(
    `${path} holds both ${format} and ${other} files, and the cluster reads one format at a ` +
      'time. Name each kind by a pattern, or pass --cluster-format.',
  )
}

function endingOf(path: string): string {
  return ENDING.exec(path.toLowerCase())?.[1] ?? ''
}

function refuseLocalFormat(path: string): void {
  if (!LOCAL_ENDINGS.includes(endingOf(path))) return
  throw new UndertoneError(
    `${path}: the cluster reads only Parquet, ORC, CSV and JSON Lines. ${CONVERT_ADVICE}.`,
  )
}

function formatOfName(path: string): Format | undefined {
  const ending = endingOf(path)
  if (DELIMITED_ENDINGS.includes(ending)) return 'csv'
  if (ending.includes('json')) return 'json'
  return ending === 'orc' || ending === 'parquet' ? ending : undefined
}

/** The columns that folders such as year=2020 give the files, below the one that was named. */
export function partitionNamesOf({ path, files }: Listing): string[] {
  const namesOfFiles = files.map(({ folders }) => [...partitionOf(folders).keys()])
  const [names] = namesOfFiles
  if (namesOfFiles.every((others) => others.join('/') === names.join('/'))) return names
  throw new UndertoneError(
    `${path}: its files are not all partitioned by the same columns. Name each part by itself.`,
  )
}

/** Where Spark finds these files and no others, and whether their folders are columns. */
export function placeOf(
  listing: Listing,
  partitionNames: readonly string[],
): Required<Pick<FileSource, 'paths' | 'options'>> {
  const { path, base, files, hasOthers } = listing
  const isPartitioned = partitionNames.length > 0
  const options: Record<string, string> = isPartitioned
    ? { basePath: base }
    : { recursiveFileLookup: 'true' }
  const paths = hasOthers ? files.map((file) => literalPath(file.path)) : [path]
  return { paths, options }
}

/** The partitions that are columns of their own. As locally, a file's column wins over a folder. */
export function newPartitions(listing: Listing, ownNames: readonly string[]): string[] {
  const names = partitionNamesOf(listing)
  const own = new Set(ownNames.map((name) => name.toLowerCase()))
  const added = names.filter((name) => !own.has(name.toLowerCase()))
  if (added.length === 0 || added.length === names.length) return added
  throw new UndertoneError(
    `${listing.path}: some of the folders' columns are in the files too, and some are not. ` +
      `${CONVERT_ADVICE}.`,
  )
}

/** SQL for a partition's cell. Spark does not know DuckDB's name for a missing value. */
export function partitionCellSql(name: string): string {
  return `nullif(${name}, 'NULL')`
}
