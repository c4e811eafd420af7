// For a cluster without the Delta library: the table's log comes here, and the local reader
// replays it.
import { mkdir, writeFile } from 'node:fs/promises'
import { join, posix, relative, sep } from 'node:path'
import type { Database } from '../../../io/duckdb.js'
import { replayLog } from '../../../io/read/tables/folders/delta-log.js'
import {
  damagedLog,
  type LiveFile,
  unhandledFeature,
} from '../../../io/read/tables/folders/delta-state.js'
import { areEqual, partitionOf } from '../../../io/read/tables/folders/partitions.js'
import { messageOf, UndertoneError } from '../../../support/errors.js'
import { filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { type Listing, literalPath } from './listing.js'
import { project } from './sql.js'

const LOG_FOLDER = '_delta_log'
/** A commit or a checkpoint. */
const LOG_FILE = /^\d{20}\.(json|checkpoint\..*)$/
/** The newest checkpoint may lack a part, so the one before it comes along. */
const CHECKPOINTS_COPIED = 2
const LIBRARY_ADVICE =
  'A server with the Delta library, io.delta:delta-spark, may read it as it is.'

/** The listing with only the table's live files, oldest first. `log` has the paths of its log. */
export async function withLiveFiles(
  spark: SparkSession,
  db: Database,
  listing: Listing,
  log: readonly string[],
): Promise<Listing> {
  const { base } = listing
  const copy = db.temporaryFile()
  await copyLog(spark, neededOf(log), join(copy, LOG_FOLDER))
  const live: LiveFile[] = await replayLog(copy, db.task).catch((error: unknown) => {
    if (!(error instanceof UndertoneError)) throw error
    throw new UndertoneError(`${messageOf(error).replaceAll(copy, base)} ${LIBRARY_ADVICE}`)
  })
  if (live.length === 0) throw new UndertoneError(`${listing.path} holds no data files.`)

  const fileAt = new Map(listing.files.map((file) => [file.path, file]))
  const files = live.map(({ path, partition }) => {
    const name = relative(copy, path).replaceAll(sep, '/')
    const file = fileAt.get(`${base}/${name}`)
    if (!file) throw damagedLog(base, `its file ${name} was not found`)
    if (areEqual(partition, partitionOf(file.folders))) return file
    throw unhandledFeature(base, 'partitions that are not the names of its folders')
  })
  return { ...listing, files, hasOthers: true }
}

function neededOf(log: readonly string[]): string[] {
  const versionOf = (path: string): number => Number.parseInt(posix.basename(path), 10)
  const paths = log.filter((path) => LOG_FILE.test(posix.basename(path)))
  const checkpoints = paths.filter((path) => posix.basename(path).includes('.checkpoint.'))
  const versions = [...new Set(checkpoints.map(versionOf))].sort((one, other) => one - other)
  const oldest = versions.at(-CHECKPOINTS_COPIED) ?? 0
  return paths.filter((path) => versionOf(path) >= oldest)
}

async function copyLog(spark: SparkSession, paths: string[], folder: string): Promise<void> {
  await mkdir(folder, { recursive: true })
  const files = filesAt({ format: 'binaryFile', paths: paths.map(literalPath) })
  for await (const batch of spark.batches(project(files, ['path', 'content']))) {
    for (const { path, content } of batch.toArray()) {
      await writeFile(join(folder, posix.basename(path)), content)
    }
  }
}
