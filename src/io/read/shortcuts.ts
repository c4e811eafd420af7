// `NumberReader` and `TimeReader` say what a cell means. For speed, DuckDB reads the cells that
// have one plain meaning, and leaves null for the rest.
import { DAY } from '../../data/clock.js'
import { type DecimalMark, LONGEST_NUMBER } from '../numbers.js'
import {
  EPOCH_UNITS,
  MICROSECONDS_PER_MS,
  SPREADSHEET_DAYS,
  type TimeNumbers,
} from '../time-numbers.js'
import { cellText } from './cell-sql.js'
import type { Column, Table } from './tables/table.js'

/** DuckDB's types for a moment or a day, such as TIMESTAMP_NS or DATE. */
export const TIME_TYPE = /^(TIMESTAMP|DATE)/
/**
 * For DuckDB: text that starts with a year, and names no zone but UTC. DuckDB would apply any other
 * to the cells that follow it too.
 */
const PLAIN_ISO_TIME = String.raw` *\d{4}[-/][-/\d:.+T ]*(Z|UTC)?`
/** For DuckDB: 20240213 and 20240213120000. */
const COMPACT_FORMATS = "['%Y%m%d', '%Y%m%d%H%M%S']"
const COMPACT_DAYS = '19000101 AND 20991231'
const COMPACT_TIMES = '19000101000000 AND 20991231235959'

/** Whether a column is stored as moments or days. */
export function hasTimeType({ type }: Column): boolean {
  return TIME_TYPE.test(type)
}

/** SQL for a cell as a number, or null where only `NumberReader` can tell. */
export function numberSql(table: Table, column: Column, decimal: DecimalMark | undefined): string {
  const { type, sql } = column
  if (type === 'BLOB') return `TRY_CAST(${cellText(table, column)} AS DOUBLE)`
  const number = `TRY_CAST(${sql} AS DOUBLE)`
  if (type !== 'VARCHAR') return number
  const hasPoint = `contains(${sql}, '.')`
  // `rtrim` is slow, and whole numbers are spared it.
  const endsInThree = `CASE WHEN ${hasPoint} THEN rtrim(${sql}) LIKE '%.___' ELSE false END`
  const mayHaveThousands = decimal === 'comma' ? hasPoint : endsInThree
  // DuckDB would take 1_2 and +-3 for numbers.
  const isOdd = `contains(${sql}, '_') OR contains(${sql}, '+-')`
  return `CASE WHEN NOT (${mayHaveThousands} OR ${isOdd} OR ${isTooLongSql(sql)}) THEN ${number} END`
}

/** SQL for a cell as milliseconds since 1970, or null where only `TimeReader` can tell. */
export function timeSql(table: Table, column: Column, numbers: TimeNumbers): string {
  if (hasTimeType(column)) return millisecondsOf(`${column.sql}::TIMESTAMPTZ`)
  const { sql, type } = column
  // Casts pass over spaces themselves, and `trim` would take longer than they do.
  const text = type === 'VARCHAR' ? sql : cellText(table, column)
  const number = `TRY_CAST(${sql} AS DOUBLE)`
  return `CASE
    WHEN ${type === 'VARCHAR' && isTooLongSql(sql)} THEN NULL
    WHEN ${number} IS NULL THEN ${fromIsoText(text)}
    ELSE ${FROM_NUMBER[numbers](number)} END`
}

function isTooLongSql(text: string): string {
  return `strlen(${text}) > ${LONGEST_NUMBER}`
}

const FROM_NUMBER: Readonly<Record<TimeNumbers, (number: string) => string>> = {
  epoch(number) {
    const cases = EPOCH_UNITS.map(
      ({ below, inMs }) => `WHEN abs(${number}) < ${below.toExponential()} THEN ${inMs}::DOUBLE`,
    )
    return `${number} * CASE ${cases.join(' ')} END`
  },
  spreadsheet(number) {
    const { first, last, of1970 } = SPREADSHEET_DAYS
    const time = `round((${number} - ${of1970}) * ${DAY})`
    return `CASE WHEN ${number} BETWEEN ${first} AND ${last} THEN ${time} END`
  },
  compact(number) {
    const isCompact = `${number} BETWEEN ${COMPACT_DAYS} OR ${number} BETWEEN ${COMPACT_TIMES}`
    const time = `epoch_ms(try_strptime(${number}::BIGINT::VARCHAR, ${COMPACT_FORMATS}))`
    return `CASE WHEN (${isCompact}) AND ${number} = trunc(${number}) THEN ${time} END`
  },
}

function millisecondsOf(timestamp: string): string {
  return `epoch_us(${timestamp}) / ${MICROSECONDS_PER_MS}`
}

function fromIsoText(text: string): string {
  const time = millisecondsOf(`TRY_CAST(${text} AS TIMESTAMPTZ)`)
  return `CASE WHEN regexp_full_match(${text}, '${PLAIN_ISO_TIME}') THEN ${time} END`
}
