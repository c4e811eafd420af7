import type { Interactions } from '../../../data/interactions.js'
import { numberedEvents } from '../../../events/event.js'
import { idOfLog } from '../../../events/folder.js'
import { type Reading, readSegments } from '../../../events/read.js'
import { inSlices, runWithPauses } from '../../../support/pauses.js'
import { inform, type TaskOptions, warn } from '../../../support/task.js'
import { counted } from '../../../support/text.js'
import type { Database } from '../../duckdb.js'
import type { ReadSettings } from '../options.js'
import { onClockOf } from './clock.js'
import { LoggedRowsBuilder } from './rows.js'
import { eventsWhere, LOG_COLUMNS, suitsLogs } from './where.js'

const EVENTS_PER_SLICE = 4096

/** The rows of any files, followed by the events of these logs. No event is there twice. */
export async function withLogs(
  db: Database,
  fileRows: Interactions | undefined,
  folders: readonly string[],
  settings: ReadSettings,
): Promise<Interactions> {
  const ownSettings = fileRows ? await besideFiles(db, settings) : settings
  let logged = await readLog(db, folders[0], ownSettings)
  for (const folder of folders.slice(1)) {
    logged = await runWithPauses(
      logged.concatSteps(await readLog(db, folder, ownSettings)),
      db.task,
    )
  }
  if (!fileRows || fileRows.size === 0) return logged
  if (logged.size === 0) return fileRows
  return runWithPauses(fileRows.concatSteps(await onClockOf(fileRows, logged, db.task)), db.task)
}

async function besideFiles(db: Database, settings: ReadSettings): Promise<ReadSettings> {
  if (settings.where === undefined || (await suitsLogs(db, settings))) return settings
  const columns = LOG_COLUMNS.join(', ')
  warn(db.task, `--where applies to the files alone, as an event log has only: ${columns}.`)
  return { ...settings, where: undefined }
}

async function readLog(
  db: Database,
  folder: string,
  settings: ReadSettings,
): Promise<Interactions> {
  const { task } = db
  const id = await idOfLog(folder)
  const builder = new LoggedRowsBuilder()
  let count = 0
  for await (const { commits } of readSegments(folder, readingOf(settings, task))) {
    const all = commits.flatMap((commit) => [...numberedEvents(commit)])
    const isFiltered = settings.where !== undefined && all.length > 0
    const events = isFiltered ? await eventsWhere(db, folder, all, settings) : all
    const addSome = (start: number, end: number): void => {
      for (let at = start; at < end; at++) builder.add(events[at])
    }
    await inSlices(events.length, task, addSome, EVENTS_PER_SLICE)
    count += all.length
    task.onProgress?.({ stage: 'reading', completed: count })
  }
  const rows = builder.finish(id, settings)
  inform(task, `${folder}: an event log of ${counted(count, 'event')}.`)
  if (rows.size < count) inform(task, `--where left out ${counted(count - rows.size, 'event')}.`)
  return rows
}

function readingOf({ skipInvalid }: ReadSettings, task: TaskOptions): Reading {
  const skip = (path: string, line: number): void =>
    warn(task, `${path}, line ${line} is damaged, and its events are skipped.`)
  return { signal: task.signal, onDamage: skipInvalid ? skip : undefined }
}
