import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import type { TaskOptions } from '../../../../support/task.js'
import { causeOf, Database } from '../../../duckdb.js'
import { sqlPath } from '../../../sql.js'
import { recordsByLine } from '../text/json-records.js'
import {
  DeltaState,
  damagedLog,
  type Fields,
  fieldsOf,
  type LiveFile,
  unhandledFeature,
} from './delta-state.js'

/** The whole of a table's state at one version, in Parquet. */
interface Checkpoint {
  readonly version: number
  readonly names: string[]
}

const LOG_FOLDER = '_delta_log'
const VERSION_DIGITS = 20
const NO_CHECKPOINT: Checkpoint = { version: -1, names: [] }

/** The file of one commit: its version, and .json. */
const COMMIT = /^\d{20}\.json$/
/** A checkpoint, or one part of it, which ends in the number of parts (captured). */
const CHECKPOINT = /^\d{20}\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet$/
/** A checkpoint of the second kind, which has a UUID in its name. */
const V2_CHECKPOINT = /^\d{20}\.checkpoint\.[\da-f-]{36}\./

/** The files of a Delta table, oldest first: its last checkpoint, and the commits since. */
export async function replayLog(folder: string, task: TaskOptions): Promise<LiveFile[]> {
  const names = await readdir(join(folder, LOG_FOLDER))
  const checkpoint = lastCheckpoint(names)
  const commits = names.filter((name) => COMMIT.test(name) && versionOf(name) > checkpoint.version)
  const state = new DeltaState(folder)
  if (checkpoint !== NO_CHECKPOINT) state.apply(await readCheckpoint(folder, checkpoint, task))
  let version = checkpoint.version
  for (const name of commits.sort()) {
    task.signal?.throwIfAborted()
    version++
    if (versionOf(name) !== version) throw missingVersion(folder, version, names)
    state.apply(await readCommit(folder, name))
  }
  return state.liveFiles()
}

function versionOf(name: string): number {
  return Number(name.slice(0, VERSION_DIGITS))
}

function missingVersion(folder: string, version: number, names: readonly string[]): Error {
  if (names.some((name) => V2_CHECKPOINT.test(name))) {
    return unhandledFeature(folder, 'the feature "v2Checkpoint"')
  }
  return damagedLog(folder, `version ${version} is missing`)
}

/** The newest that has all of its parts: a writer may have stopped midway. */
function lastCheckpoint(names: readonly string[]): Checkpoint {
  const partsOfCheckpoint = new Map<string, string[]>()
  let last = NO_CHECKPOINT
  for (const name of names) {
    const match = CHECKPOINT.exec(name)
    if (!match) continue
    const version = versionOf(name)
    const partCount = Number(match[1] ?? 1)
    const key = `${version} in ${partCount}`
    const parts = partsOfCheckpoint.get(key) ?? []
    partsOfCheckpoint.set(key, parts)
    parts.push(name)
    if (parts.length === partCount && version > last.version) last = { version, names: parts }
  }
  return last
}

/** Its removals are of files that it no longer lists, so they are not read. */
function readCheckpoint(
  folder: string,
  { version, names }: Checkpoint,
  task: TaskOptions,
): Promise<Fields[]> {
  const paths = names.map((name) => sqlPath(join(folder, LOG_FOLDER, name)))
  const query = `
    SELECT to_json({'add': "add", 'metaData': metaData, 'protocol': protocol})::VARCHAR
    FROM read_parquet([${paths}], union_by_name = true, hive_partitioning = false)
    WHERE "add" IS NOT NULL OR metaData IS NOT NULL OR protocol IS NOT NULL
    ORDER BY "add".modificationTime, "add".path`
  return Database.use(task, async (db) => {
    try {
      const rows = await db.rows(query)
      return rows.map(([json]) => fieldsOf(JSON.parse(String(json))))
    } catch (error) {
      throw damagedLog(folder, `the checkpoint of version ${version}: ${causeOf(error)}`)
    }
  })
}

async function readCommit(folder: string, name: string): Promise<Fields[]> {
  const path = join(folder, LOG_FOLDER, name)
  const actions: Fields[] = []
  for await (const records of recordsByLine({ label: path, path })) {
    for (const { line, text } of records) {
      try {
        actions.push(fieldsOf(JSON.parse(text)))
      } catch {
        throw damagedLog(folder, `line ${line} of ${name} is not JSON`)
      }
    }
  }
  if (actions.length === 0) throw damagedLog(folder, `${name} is empty`)
  return actions
}
