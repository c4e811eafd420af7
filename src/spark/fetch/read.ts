import { applyMinimums } from '../../data/filter.js'
import { Interactions } from '../../data/interactions.js'
import { Database } from '../../io/duckdb.js'
import { explainReadError, nothingLeftError } from '../../io/read/failure.js'
import { readFiles, readInteractions } from '../../io/read/interactions.js'
import { withLogs } from '../../io/read/logs/read.js'
import { separateLogs } from '../../io/read/logs/sources.js'
import { type ReadOptions, readOptions, type Source } from '../../io/read/options.js'
import type { TrainOptions } from '../../study/train.js'
import { UndertoneError } from '../../support/errors.js'
import { refuseUnknownOptions, resolveOptions } from '../../support/options.js'
import { runWithPauses } from '../../support/pauses.js'
import { inform, type TaskOptions, warn } from '../../support/task.js'
import { type ConnectOptions, connectOptionNames, isOnCluster } from '../engine/options.js'
import { fetchRows } from './fetch.js'
import { type Purpose, purposeOf } from './purpose.js'

/** What `readOnSpark` accepts. */
export interface SparkReadOptions extends ConnectOptions {
  /**
   * The options of `train`, if the rows are for that alone. Its memory is then checked before any
   * row travels, and the cluster merges repeats where the model stays the same.
   */
  forTraining?: TrainOptions
}

/** Neighbours in a source that the same side reads. */
interface Run {
  readonly isOnCluster: boolean
  readonly names: string[]
}

/**
 * Like `readInteractions`, but a Spark cluster reads and filters each URL and each
 * `table:catalog.schema.name`. Any other path is this machine's.
 */
export async function readOnSpark(
  source: Source,
  options: SparkReadOptions = {},
): Promise<Interactions> {
  refuseUnknownOptions(options, ['forTraining'], 'readOnSpark', connectOptionNames)
  const settings = resolveOptions(readOptions, options)
  const purpose = purposeOf(options.forTraining, settings)
  const names = [source].flat()
  if (!names.some((name) => typeof name === 'string' && isOnCluster(name))) {
    inform(options, `${names} is no URL and no table, so this machine reads it.`)
    return readInteractions(source, localOptionsOf(options))
  }

  const { logs, tables = [] } = await separateLogs(source)
  const onlySums = purpose.onlySums && names.length === 1
  const allRows = await Database.use(options, async (db) => {
    try {
      const rows = await readRuns(db, runsOf([tables].flat()), options, { ...purpose, onlySums })
      return logs.length > 0 ? await withLogs(db, rows, logs, settings) : rows
    } catch (error) {
      throw explainReadError(error, source)
    }
  })
  if (allRows.size === 0) throw nothingLeftError(source)
  const data = await applyMinimums(allRows, settings, options)
  if (data.size > 0) return data
  throw nothingLeftError(source)
}

function localOptionsOf(options: SparkReadOptions): ReadOptions {
  const { remote: _remote, clusterFormat: _format, forTraining: _training, ...reading } = options
  return reading
}

function runsOf(names: readonly string[]): Run[] {
  const runs: Run[] = []
  for (const name of names) {
    const last = runs.at(-1)
    if (last?.isOnCluster === isOnCluster(name)) last.names.push(name)
    else runs.push({ isOnCluster: isOnCluster(name), names: [name] })
  }
  return runs
}

/** A run of which `--where` leaves nothing has no say in the columns. */
async function readRuns(
  db: Database,
  runs: readonly Run[],
  options: SparkReadOptions,
  purpose: Purpose,
): Promise<Interactions> {
  const settings = resolveOptions(readOptions, options)
  const read = (run: Run): Promise<Interactions> =>
    run.isOnCluster
      ? fetchRows(db, run.names, options, purpose)
      : Database.use(db.task, (own) => readFiles(own, run.names, settings))
  let rows = Interactions.from([])
  let firstNames: readonly string[] = []
  for (const run of runs) {
    const more = await read(run)
    if (rows.size === 0) {
      rows = more
      firstNames = run.names
    } else if (more.size > 0) {
      checkAlike(rows, more, `${firstNames} and ${run.names}`, options)
      rows = await runWithPauses(rows.concatSteps(more), options)
    }
  }
  return rows
}

function checkAlike(one: Interactions, other: Interactions, both: string, task: TaskOptions): void {
  const differIn = (name: 'values' | 'times'): boolean =>
    Boolean(one.columns[name]) !== Boolean(other.columns[name])
  if (differIn('values')) {
    throw new UndertoneError(
      `Only one of ${both} has a value column. ` +
        'Name it with --value-column, or pass --value-column none.',
    )
  }
  if (differIn('times')) warn(task, `Only one of ${both} has times, so they are not used.`)
}
