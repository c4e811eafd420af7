// Spark's SQL for cells. Users' text enters it only as hexadecimal digits.
import { EPOCH_UNITS, MICROSECONDS_PER_MS } from '../../../io/time-numbers.js'
import type { Relation } from '../../connect/protocol.js'
import { sql } from '../../connect/relations.js'

/** For Spark too: a number that has one meaning, such as 12, -0.5 or 1e3. */
export const PLAIN_NUMBER = /^ *[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)? *$/
/** For Spark too: a date that starts with its year, as 2024-02-13 does. */
export const PLAIN_DATE = /^ *\d{4}-\d\d?-\d\d?([ T].*)?$/

/** These expressions of each row of a relation. */
export function project(input: Relation, expressions: readonly string[]): Relation {
  return { project: { input, expressions: expressions.map(sql) } }
}

/** The rows of a relation that meet a condition. */
export function filter(input: Relation, condition: string): Relation {
  return { filter: { input, condition: sql(condition) } }
}

/** Any text as a constant. */
export function textSql(text: string): string {
  return `CAST(X'${Buffer.from(text).toString('hex')}' AS STRING)`
}

/** True where the text holds a match of one of Java's patterns. */
export function matchesSql(text: string, pattern: string): string {
  return `regexp_like(${text}, ${textSql(pattern)})`
}

/** The text with each match of one of Java's patterns replaced. */
export function replacedSql(text: string, pattern: string, replacement: string): string {
  return `regexp_replace(${text}, ${textSql(pattern)}, ${textSql(replacement)})`
}

/** Any cell as text. */
export function asText(cell: string): string {
  return `CAST(${cell} AS STRING)`
}

/** True for a missing or empty cell. */
export function isBlankSql(cell: string): string {
  return `(coalesce(trim(${asText(cell)}), '') = '')`
}

/** Text as a number, or null. Spark by itself would also take 1d and 0x1p3 for numbers. */
export function plainNumberSql(text: string, type = 'DOUBLE'): string {
  return `if(${matchesSql(text, PLAIN_NUMBER.source)}, try_cast(${text} AS ${type}), NULL)`
}

/** Text as a moment, or null: a date that starts with its year, or a count since 1970. */
export function plainTimeSql(text: string): string {
  const number = plainNumberSql(text)
  const units = EPOCH_UNITS.map(
    ({ below, inMs }) =>
      `WHEN abs(${number}) < ${below.toExponential()} THEN ${inMs * MICROSECONDS_PER_MS}`,
  )
  const microseconds = `try_cast(${number} * CASE ${units.join(' ')} END AS BIGINT)`
  const isDate = matchesSql(text, PLAIN_DATE.source)
  return `if(${isDate}, try_cast(${text} AS TIMESTAMP), timestamp_micros(${microseconds}))`
}
