import { UndertoneError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import type { Chunk, Database } from '../duckdb.js'
import { cellText, isBlankSql } from './cell-sql.js'
import type { KindLookup } from './event-kinds.js'
import { idCellSql } from './ids/cleaning.js'
import type { IdCells } from './ids/id-cells.js'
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
    readonly user: IdCells
    readonly item: IdCells
    readonly event?: KindLookup
  }
}

/** Some rows of a table, as far as DuckDB could read them. */
export interface RowChunk {
  /** One of `ROW_STATE` for each row. */
  readonly states: Uint8Array
  /** The numbers that `IdCells` gives; negative where a row is not kept, or its cell is no id. */
  readonly users: Int32Array
  readonly items: Int32Array
  /** Indexes of kinds, if any table has an event column. */
  readonly events?: Int32Array
  /** NaN where the text has to be read in JavaScript. */
  readonly values?: Float64Array
  readonly times?: Float64Array
  valueText(at: number): string
  timeText(at: number): string
}

/** What DuckDB has found a row to be. Only a kept row is 0, so states also serve as flags. */
export const ROW_STATE = { kept: 0, filler: 1, filtered: 2, malformed: 3 } as const

/** The columns that a query may have. Each costs time on every row, so it has those it needs. */
type Part = 'state' | 'user' | 'item' | 'value' | 'valueText' | 'time' | 'timeText' | 'event'

/** A number if DuckDB can read it without doubt, or else NaN and the cell's text. */
interface NumberAndText {
  readonly number: string
  readonly text: string
}

/** The types of which DuckDB reads every value that there is. */
const NUMBER_TYPE = /^(U?(TINY|SMALL|BIG)INT|U?INTEGER|FLOAT|DOUBLE)$/

/** The query for all of a table's rows, in order, and the way to read its result. */
export class RowQuery {
  readonly sql: string
  readonly #source: RowSource
  readonly #parts: readonly string[]

  constructor(source: RowSource) {
    const parts = Object.entries(partsOf(source)).filter(([, sql]) => sql !== undefined)
    this.sql = `SELECT ${parts.map(([, sql]) => sql)} FROM ${source.plan.table.relation}`
    this.#source = source
    this.#parts = parts.map(([part]) => part)
  }

  /** One chunk of the result, as typed arrays. */
  decode(chunk: Chunk): RowChunk {
    const { db, lookups } = this.#source
    const states = db.numbers(chunk, this.#columnOf('state'), Uint8Array)
    return {
      states,
      users: lookups.user.numbersOf(db.texts(chunk, this.#columnOf('user')), states),
      items: lookups.item.numbersOf(db.texts(chunk, this.#columnOf('item')), states),
      events: lookups.event?.indexesIn(chunk, this.#columnOf('event')),
      values: this.#numbers(chunk, 'value'),
      times: this.#numbers(chunk, 'time'),
      valueText: (at) => this.#text(chunk, 'valueText', at),
      timeText: (at) => this.#text(chunk, 'timeText', at),
    }
  }

  #columnOf(part: Part): number {
    return this.#parts.indexOf(part)
  }

  #numbers(chunk: Chunk, part: Part): Float64Array | undefined {
    const column = this.#columnOf(part)
    return column < 0 ? undefined : this.#source.db.numbers(chunk, column, Float64Array)
  }

  #text(chunk: Chunk, part: Part, at: number): string {
    const column = this.#columnOf(part)
    return column < 0 ? '' : String(chunk.getColumnVector(column).getItem(at) ?? '')
  }
}

function partsOf({ plan, settings, lookups }: RowSource): Record<Part, string | undefined> {
  const { table, roles } = plan
  const value = numberAndText(table, roles.value, (column) => {
    const number = numberSql(table, column, settings.decimal)
    if (!isEmptyValueOne(roles)) return number
    const isEmpty = isBlankSql(`${column.sql}::VARCHAR`)
    return `coalesce(${number}, CASE WHEN ${isEmpty} THEN 1 END)`
  })
  const time = numberAndText(table, roles.time, (column) =>
    timeSql(table, column, plan.timeNumbers),
  )
  return {
    state: stateSql(plan),
    user: idCellSql(table, roles.user, settings),
    item: idCellSql(table, roles.item, settings),
    value: value?.number,
    valueText: NUMBER_TYPE.test(roles.value?.type ?? '') ? undefined : value?.text,
    time: time?.number,
    timeText: time?.text,
    event: lookups.event?.key,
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

function numberAndText(
  table: Table,
  column: Column | undefined,
  shortcut: (column: Column) => string,
): NumberAndText | undefined {
  if (!column) return undefined
  if (isNested(column)) {
    throw new UndertoneError(
      `${table.label}: the column ${quoted(column.name)} holds lists or records, not numbers.`,
    )
  }
  const text = cellText(table, column)
  const number = `coalesce((${shortcut(column)})::DOUBLE, 'nan'::DOUBLE)`
  const alias = `${column.sql}_number`
  return { number: `${number} AS ${alias}`, text: `CASE WHEN isnan(${alias}) THEN ${text} END` }
}
