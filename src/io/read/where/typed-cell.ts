// A condition sees the same numbers and times as the values and the time column do: DuckDB reads
// the plain cells, and calls our readers for the rest.
import { UndertoneError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import { ambiguousNumber, isNumber, NumberReader } from '../../numbers.js'
import { sqlName } from '../../sql.js'
import { MICROSECONDS_PER_MS, timeNumbersOf } from '../../time-numbers.js'
import { ambiguousDate, isDate, TimeReader } from '../../times.js'
import { cellText } from '../cell-sql.js'
import { firstFilledCells } from '../sample.js'
import { hasTimeType, numberSql, timeSql } from '../shortcuts.js'
import { isNested } from '../tables/table.js'
import {
  type CellReader,
  type CellSource,
  filledText,
  showOtherCells,
  surveyNumbers,
} from '../whole-column.js'
import type { Need } from './uses.js'

/** A column with fewer numbers than this is text; with more, it is numbers with faults. */
export const NUMERIC_SHARE = 0.5
/** What DuckDB takes for true or false, apart from 1 and 0. */
export const BOOLEAN_WORD = /^(true|false|yes|no|[tfyn])$/i
const ONLY_COLUMN = 0

/** SQL for a cell in a condition, with the type that the condition needs and its column allows. */
export async function typedCell(source: CellSource, need: Need): Promise<string> {
  const { db, table, column, settings } = source
  const isText = column.type === 'VARCHAR'
  const wantsTime = need === 'time' || need === 'timeOrText'
  if (hasTimeType(column) || isNested(column) || !(isText || wantsTime)) return column.sql
  if (need === 'text') return cellText(table, column)
  if (need === 'presence') return filledText(source)

  const cells = await firstFilledCells(db, table, column)
  const areMostly = (test: (cell: string) => boolean): boolean =>
    cells.filter(test).length >= NUMERIC_SHARE * cells.length
  if (wantsTime) {
    if (areMostly((cell) => isDate(cell) || isNumber(cell))) return timeCell(source, cells)
    return isText ? cellText(table, column) : column.sql
  }
  if (cells.some((cell) => BOOLEAN_WORD.test(cell)) && (await holdsBooleans(source))) {
    return `TRY_CAST(${filledText(source)} AS BOOLEAN)`
  }
  const isNumeric = areMostly(isNumber) || (settings.skipInvalid && cells.some(isNumber))
  return isNumeric ? numberCell(source) : filledText(source)
}

async function holdsBooleans(source: CellSource): Promise<boolean> {
  const { db, table } = source
  const text = filledText(source)
  const others = await db.number(`
    SELECT count(${text}) - count(TRY_CAST(${text} AS BOOLEAN))
    FROM ${table.relation} WHERE NOT ${table.isFiller}`)
  return others === 0
}

async function numberCell(source: CellSource): Promise<string> {
  const { table, column, settings } = source
  const plain = numberSql(table, column, settings.decimal)
  const { hasFractions, hasLongIntegers, hasOtherCells } = await surveyNumbers(source)
  const exact = hasLongIntegers ? `TRY_CAST(${filledText(source)} AS HUGEINT)` : plain
  if (!hasOtherCells) return exact

  const reader = new NumberReader(settings.decimal, table.delimiter)
  if (hasFractions) reader.sawDecimalPoint()
  refuseUnreadable(source, await showOtherCells(source, plain, reader), 'numbers')
  if (reader.ambiguous) {
    const problem = ambiguousNumber(reader.ambiguous.text, column.name)
    throw new UndertoneError(`${table.label}, in --where: ${problem}.`)
  }
  const others = readerCall(source, new NumberReader(reader.decimalMark))
  return `coalesce(${exact}, ${hasLongIntegers ? `TRY_CAST(${others} AS HUGEINT)` : others})`
}

async function timeCell(source: CellSource, cells: readonly string[]): Promise<string> {
  const { table, column, settings } = source
  const numbers = timeNumbersOf(column.name, cells)
  const plain = timeSql(table, column, numbers)
  const reader = new TimeReader(settings.dateOrder, numbers)
  refuseUnreadable(source, await showOtherCells(source, plain, reader), 'times')
  if (reader.ambiguous) {
    const problem = ambiguousDate(reader.ambiguous.text)
    throw new UndertoneError(`${table.label}, in --where: ${problem}.`)
  }
  const others = readerCall(source, new TimeReader(reader.order, numbers))
  const microseconds = `coalesce(${plain}, ${others}) * ${MICROSECONDS_PER_MS}`
  return `make_timestamp(TRY_CAST(${microseconds} AS BIGINT))`
}

function refuseUnreadable(source: CellSource, cell: string | undefined, what: string): void {
  const { table, column, settings } = source
  if (cell === undefined || settings.skipInvalid) return
  throw new UndertoneError(
    `${table.label}: --where needs ${what} in the column ${quoted(column.name)}, ` +
      `which holds ${quoted(cell)}. Fix it, or pass --skip-invalid.`,
  )
}

/** SQL for what the reader makes of a cell: a double, or null. */
function readerCall(source: CellSource, reader: CellReader): string {
  const { api, connection } = source.db
  const name = `read ${source.db.temporaryFile()}`
  const readCells = api.DuckDBScalarFunction.create({
    name,
    parameterTypes: [api.VARCHAR],
    returnType: api.DOUBLE,
    mainFunction(_, input, output) {
      for (const [row, cell] of input.getColumnValues(ONLY_COLUMN).entries()) {
        const number = reader.read(String(cell ?? ''))
        output.setItem(row, Number.isNaN(number) ? null : number)
      }
      output.flush()
    },
  })
  connection.registerScalarFunction(readCells)
  return `${sqlName(name)}(${filledText(source)})`
}
