// `--where` sees a log as a table of five columns.
import type { NumberedEvent } from '../../../events/event.js'
import { UndertoneError } from '../../../support/errors.js'
import type { Database } from '../../duckdb.js'
import type { ReadSettings } from '../options.js'
import { type Origin, type StagedRow, stage } from '../tables/stage.js'
import { textColumns } from '../tables/table.js'
import { conditionSql } from '../where/condition.js'

/** The columns that a condition can ask a log about. */
export const LOG_COLUMNS = ['user', 'item', 'value', 'time', 'event']

function* stagedRows(events: readonly NumberedEvent[]): Generator<StagedRow> {
  for (const [at, { user, item, value, time, event }] of events.entries()) {
    yield { line: at, fields: [user, item, value?.toString(), new Date(time).toISOString(), event] }
  }
}

/** The events that meet the condition of the settings. `label` is what messages call their log. */
export async function eventsWhere(
  db: Database,
  label: string,
  events: readonly NumberedEvent[],
  settings: ReadSettings,
): Promise<NumberedEvent[]> {
  const origin: Origin = {
    label,
    hasHeader: true,
    isPadded: false,
    unit: 'row',
    columns: () => textColumns(LOG_COLUMNS),
  }
  const table = await stage(db, origin, [stagedRows(events)])
  const condition = await conditionSql(db, table, settings)
  const found = await db.rows(`SELECT line FROM ${table.relation} WHERE ${condition} ORDER BY line`)
  return found.map(([at]) => events[Number(at)])
}

/** Whether the condition makes sense for a log. One that was written for a file may not. */
export async function suitsLogs(db: Database, settings: ReadSettings): Promise<boolean> {
  const anyEvent = { number: 1, user: 'user', item: 'item', time: Date.now() }
  try {
    await eventsWhere(db, 'a log', [anyEvent], settings)
    return true
  } catch (error) {
    if (error instanceof UndertoneError) return false
    throw error
  }
}
