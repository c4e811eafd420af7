import { UndertoneError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import type { Chunk, Database } from '../duckdb.js'
import { cellText, isBlankSql } from './cell-sql.js'
import type { IdLookup, TwoWayLookup } from './dictionary.js'
import type { ReadSettings } from './options.js'
import type { Plan } from './plan.js'
import { isEmptyValueOne } from './roles.js'
import { numberSql, timeSql } from './shortcuts.js'
import { type Column, isNested, type Table } from './tables/table.js'

/** All that reading one table's rows takes. */
export interface RowSource {
  readonly db: Database
  readonly plan: Plan
  readonly settings: ReadSettings
  readonly lookups: {
    readonly user: TwoWayLookup
    readonly item: TwoWayLookup
    readonly event?: IdLookup
  }
}

/** Some rows of a table, as far as DuckDB could read them. */
export interface RowChunk {
  /** One of `ROW_STATE` for each row. */
  readonly states: Uint8Array
  /** Indexes; negative where the cell is no valid id. */
  readonly users: Int32Array
  readonly items: Int32Array
  /** Indexes of kinds, if any table has an event column. */
  readonly events?: Int32Array
  /** NaN where the text has to be read in JavaScript. */
  readonly values: Float64Array
  readonly times: Float64Array
  valueText(at: number): string
  timeText(at: number): string
}

/** What DuckDB has found a row to be. */
export const ROW_STATE = { kept: 0, filler: 1, filtered: 2, malformed: 3 } as const

/** The position of each column of the query. */
const RESULT = {
  state: 0,
  user: 1,
  item: 2,
  value: 3,
  valueText: 4,
  time: 5,
  timeText: 6,
  event: 7,
} as const

/** The query for all of a table's rows, in order. `decodeRows` reads its chunks. */
export function rowQuery({ plan, settings, lookups }: RowSource): string {
  const { table, roles } = plan
  const values = numberAndText(table, roles.value, (column) => {
    const number = numberSql(table, column, settings.decimal)
    if (!isEmptyValueOne(roles)) return number
    const isEmpty = isBlankSql(`${column.sql}::VARCHAR`)
    return `coalesce(${number}, CASE WHEN ${isEmpty} THEN 1 END)`
  })
  const times = numberAndText(table, roles.time, (column) =>
    timeSql(table, column, plan.timeNumbers),
  )
  return `
    SELECT ${stateSql(plan)}, ${lookups.user.key}, ${lookups.item.key}, ${values}, ${times},
      ${lookups.event?.key ?? 'NULL'}
    FROM ${table.relation}`
}

/** One chunk of `rowQuery`'s result, as typed arrays. */
export function decodeRows({ db, lookups }: RowSource, chunk: Chunk): RowChunk {
  const textAt = (column: number, at: number): string =>
    String(chunk.getColumnVector(column).getItem(at) ?? '')
  return {
    states: db.numbers(chunk, RESULT.state, Uint8Array),
    users: lookups.user.indexesIn(chunk, RESULT.user),
    items: lookups.item.indexesIn(chunk, RESULT.item),
    events: lookups.event?.indexesIn(chunk, RESULT.event),
    values: db.numbers(chunk, RESULT.value, Float64Array),
    times: db.numbers(chunk, RESULT.time, Float64Array),
    valueText: (at) => textAt(RESULT.valueText, at),
    timeText: (at) => textAt(RESULT.timeText, at),
  }
}

/** SQL that is true for a row with every field that has a role, and none too many. */
export function isWellFormedSql({ table, roles }: Plan): string {
  const positions = Object.values(roles).map((column) => table.columns.indexOf(column))
  const neededFields = Math.max(...positions) + 1
  return `${table.fieldCount} BETWEEN ${neededFields} AND ${table.columns.length}`
}

function stateSql(plan: Plan): string {
  return `(CASE
    WHEN ${plan.table.isFiller} THEN ${ROW_STATE.filler}
    WHEN NOT ${isWellFormedSql(plan)} THEN ${ROW_STATE.malformed}
    WHEN NOT ${plan.condition} THEN ${ROW_STATE.filtered}
    ELSE ${ROW_STATE.kept}
    END)::UTINYINT`
}

/** Two columns: the number if DuckDB can read it without doubt, or else NaN and the cell's text. */
function numberAndText(
  table: Table,
  column: Column | undefined,
  shortcut: (column: Column) => string,
): string {
  if (!column) return '1::DOUBLE, NULL'
  if (isNested(column)) {
    throw new UndertoneError(
      `${table.label}: the column ${quoted(column.name)} holds lists or records, not numbers.`,
    )
  }
  const text = cellText(table, column)
  const number = `coalesce((${shortcut(column)})::DOUBLE, 'nan'::DOUBLE)`
  const alias = `${column.sql}_number`
  return `${number} AS ${alias}, CASE WHEN isnan(${alias}) THEN ${text} END`
}
