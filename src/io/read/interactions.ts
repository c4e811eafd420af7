import { loadKernels } from '../../compute/load.js'
import { nameRecogniser } from '../../data/column-names.js'
import { applyMinimums } from '../../data/filter.js'
import type { IdIndex } from '../../data/id-index.js'
import { type InteractionColumns, Interactions } from '../../data/interactions.js'
import { checkLimit, LIMITS } from '../../data/limits.js'
import { dropUnusedIds } from '../../data/unused-ids.js'
import { UndertoneError } from '../../support/errors.js'
import { checkMemory } from '../../support/memory.js'
import { refuseUnknownOptions, resolveOptions } from '../../support/options.js'
import { runWithPauses } from '../../support/pauses.js'
import { inform, type TaskOptions, taskOptionNames, warn } from '../../support/task.js'
import { counted } from '../../support/text.js'
import { Database } from '../duckdb.js'
import { warnOfSkipped } from './bad-rows.js'
import { findEventKinds } from './event-kinds.js'
import { explainReadError, nothingLeftError } from './failure.js'
import { Dictionary } from './ids/dictionary.js'
import { withLogs } from './logs/read.js'
import { separateLogs } from './logs/sources.js'
import { type ReadOptions, type ReadSettings, readOptions, type Source } from './options.js'
import { type Plan, planTables } from './plan.js'
import { warnIfTransposed } from './roles/doubts.js'
import { type RowBuffer, readRows } from './rows.js'
import type { Table, TableRequest } from './tables/table.js'

/** Which arrays the rows need, and how long. */
interface Shape {
  readonly rows: number
  readonly hasValues: boolean
  readonly hasTimes: boolean
  readonly hasEvents: boolean
}

/**
 * Reads plays, clicks or ratings from Parquet, delimited text, JSON, xlsx, SQLite or Matrix
 * Market, in the order of their rows. The events of a server's log come after those of any files.
 */
export async function readInteractions(
  source: Source,
  options: ReadOptions = {},
): Promise<Interactions> {
  const optionNames = [...Object.keys(readOptions), ...taskOptionNames]
  refuseUnknownOptions(options, optionNames, 'readInteractions')
  const settings = resolveOptions(readOptions, options)
  const { logs, tables } = await separateLogs(source)
  const allRows = await Database.use(options, async (db) => {
    try {
      if (tables === undefined) return await withLogs(db, undefined, logs, settings)
      const fileRows = await readFiles(db, tables, settings)
      return logs.length > 0 ? await withLogs(db, fileRows, logs, settings) : fileRows
    } catch (error) {
      throw explainReadError(error, source)
    }
  })
  // A log that nothing has happened in yet is no mistake: an update then has nothing to do.
  if (allRows.size === 0 && tables === undefined) return allRows
  const data = await applyMinimums(allRows, settings, options)
  if (data.size === 0) throw nothingLeftError(source)
  return data
}

/** How a table of interactions is to be opened. */
export function tableRequestFor(db: Database, settings: ReadSettings): TableRequest {
  const { userColumn, itemColumn, valueColumn, timeColumn, eventColumn } = settings
  return {
    db,
    format: settings,
    isName: nameRecogniser([userColumn, itemColumn, valueColumn, timeColumn, eventColumn]),
    unsureHeader: 'refuse',
    mayBeOneColumn: false,
  }
}

/** The rows of files that pass `--where`, which may be none. No minimum is applied. */
export async function readFiles(
  db: Database,
  source: Source,
  settings: ReadSettings,
): Promise<Interactions> {
  db.task.onProgress?.({ stage: 'reading', completed: 0 })
  // Loaded here, so that a process that reads no table never pays for the formats' libraries.
  const { openLaidOut } = await import('./layouts/open.js')
  const tables = await openLaidOut(source, tableRequestFor(db, settings), settings)
  checkLimit(rowsIn(tables), LIMITS.rows, 'rows', 'Train on a cluster with --engine spark.')
  return readPlans(db, await planTables(db, tables, settings), settings)
}

function rowsIn(tables: readonly Table[]): number {
  return tables.reduce((sum, table) => sum + table.rows, 0)
}

/** Reads the rows of tables as their plans say. */
export async function readPlans(
  db: Database,
  plans: readonly Plan[],
  settings: ReadSettings,
): Promise<Interactions> {
  const kernels = loadKernels(db.task)
  const users = new Dictionary(kernels, 'user', settings)
  const items = new Dictionary(kernels, 'item', settings)
  try {
    return await readWith({ users, items }, db, plans, settings)
  } finally {
    users.close()
    items.close()
  }
}

async function readWith(
  { users, items }: Record<'users' | 'items', Dictionary>,
  db: Database,
  plans: readonly Plan[],
  settings: ReadSettings,
): Promise<Interactions> {
  const rows = rowsIn(plans.map(({ table }) => table))
  const { label } = plans[0].table
  const shape = shapeOf(plans, rows)
  // Rows that a filter leaves out never touch their pages, and so take no memory.
  if (settings.where === undefined) checkMemoryFor(shape)

  const kinds = await findEventKinds(db, plans)
  const buffer = emptyBuffer(shape)
  for (const plan of plans) {
    const lookups = {
      user: users.startTable(plan.table, buffer.size),
      item: items.startTable(plan.table, buffer.size),
      event: kinds?.lookupFor(plan),
    }
    await readRows({ db, plan, settings, lookups }, buffer)
  }
  const { size, filtered, invalid } = buffer
  if (size + filtered + invalid === 0) {
    throw new UndertoneError(`${label} has a header but no rows.`)
  }

  async function idsOf(dictionary: Dictionary, cells: Int32Array): Promise<IdIndex> {
    const ids = await dictionary.finish(cells, label, db.task)
    // Ids that stood only in skipped rows must go.
    const hasSkippedRows = size + filtered < rows
    return hasSkippedRows ? runWithPauses(dropUnusedIds(ids, cells), db.task) : ids
  }

  const columns = filledColumns(buffer)
  const data = new Interactions({
    ...columns,
    userIds: await idsOf(users, columns.users),
    itemIds: await idsOf(items, columns.items),
    eventNames: kinds?.names,
  })
  reportLeftOut(buffer, db.task)
  warnIfTransposed(plans[0], data, settings, db.task)
  return data
}

function filledColumns(buffer: RowBuffer): Omit<InteractionColumns, 'userIds' | 'itemIds'> {
  const { size } = buffer
  return {
    users: buffer.users.subarray(0, size),
    items: buffer.items.subarray(0, size),
    values: buffer.values?.subarray(0, size),
    times: buffer.times?.subarray(0, size),
    events: buffer.events?.subarray(0, size),
  }
}

function shapeOf(plans: readonly Plan[], rows: number): Shape {
  return {
    rows,
    hasValues: plans[0].roles.value !== undefined,
    hasTimes: plans.every(({ roles }) => roles.time),
    hasEvents: plans.some(({ roles }) => roles.event),
  }
}

function checkMemoryFor({ rows, hasValues, hasTimes, hasEvents }: Shape): void {
  const idBytes = 2 * Int32Array.BYTES_PER_ELEMENT
  const valueBytes = hasValues ? Float32Array.BYTES_PER_ELEMENT : 0
  const timeBytes = hasTimes ? Float64Array.BYTES_PER_ELEMENT : 0
  const eventBytes = hasEvents ? Uint8Array.BYTES_PER_ELEMENT : 0
  const bytes = rows * (idBytes + valueBytes + timeBytes + eventBytes)
  checkMemory(bytes, `Reading ${counted(rows, 'row')}`, 'Filter them with --where')
}

function emptyBuffer({ rows, hasValues, hasTimes, hasEvents }: Shape): RowBuffer {
  return {
    users: new Int32Array(rows),
    items: new Int32Array(rows),
    values: hasValues ? new Float32Array(rows) : undefined,
    times: hasTimes ? new Float64Array(rows) : undefined,
    events: hasEvents ? new Uint8Array(rows) : undefined,
    size: 0,
    scanned: 0,
    filtered: 0,
    invalid: 0,
  }
}

function reportLeftOut(buffer: RowBuffer, task: TaskOptions): void {
  const { size, filtered, invalid, firstInvalid, timeProblem } = buffer
  if (filtered > 0) inform(task, `--where left out ${counted(filtered, 'row')}.`)
  if (firstInvalid) warnOfSkipped(task, firstInvalid, { invalid, rows: size + invalid })
  if (timeProblem) {
    const advice = 'Name the column with --time-column to insist on them.'
    warn(task, `${timeProblem}, so times are not used. ${advice}`)
  }
}
