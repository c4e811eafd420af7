import { stat } from 'node:fs/promises'
import { resolve } from 'node:path'
import { separateLogs } from '../../../io/read/logs/sources.js'
import type { Source } from '../../../io/read/options.js'
import { listFiles, STANDARD_INPUT } from '../../../io/read/tables/paths.js'
import { UsageError } from '../../../support/errors.js'
import { inform } from '../../../support/task.js'
import type { SparkSession } from '../../connect/session.js'
import { isOnCluster } from '../options.js'
import { readOnCluster } from './on-cluster.js'
import type { Pairs, Reading } from './pairs.js'
import { upload } from './upload.js'

const MOST_UPLOADED_FILE_BYTES = 16e6

/** Small local data is read here and uploaded. Anything else is a path for the cluster to read. */
export async function openPairs(
  spark: SparkSession,
  source: Source,
  reading: Reading,
): Promise<Pairs> {
  await refuseEventLogs(source)
  spark.stage = 'reading on Spark'
  const paths = [source].flat()
  const bytes = await localSizeOf(paths)
  if (bytes === undefined) return readOnCluster(spark, paths, reading)
  if (bytes <= MOST_UPLOADED_FILE_BYTES) return upload(spark, paths, reading)

  inform(
    spark.task,
    `${paths} is too large to upload, so the cluster must be able to read it at the same path.`,
  )
  const absolutePaths = paths.map((path) => resolve(path))
  return readOnCluster(spark, absolutePaths, reading)
}

/** A model from the cluster would not know which events it holds, so they would count twice. */
async function refuseEventLogs(source: Source): Promise<void> {
  const [log] = (await separateLogs(source)).logs
  if (log === undefined) return
  throw new UsageError(
    `${log} is an event log, which --engine spark cannot read. ` +
      'Pass --engine spark-read, or train on the files and then run "undertone update" with the log.',
  )
}

/** In bytes. Undefined if the files are not on this machine. */
async function localSizeOf(paths: string[]): Promise<number | undefined> {
  if (paths.some(isOnCluster)) return undefined
  const files = await listFiles(paths).catch(() => undefined)
  if (!files) return undefined
  const onDisk = files.filter(({ path }) => path !== STANDARD_INPUT)
  const facts = await Promise.all(onDisk.map(({ path }) => stat(path)))
  return facts.reduce((sum, { size }) => sum + size, 0)
}
