import { TIME_RANGE } from '../../data/limits.js'
import { UndertoneError } from '../../support/errors.js'
import { ambiguousNumber, fitsFloat32, NumberReader } from '../numbers.js'
import { ambiguousDate, TimeReader } from '../times.js'
import { areMany, type BadRow, badRowsMessage } from './bad-rows.js'
import { describeInvalidRow } from './invalid-row.js'
import { leaveOutIfSum, leaveOutIfTotals } from './last-row.js'
import { ROW_STATE, type RowChunk, RowQuery, type RowSource } from './row-query.js'
import { numberSql, timeSql } from './shortcuts.js'
import { showOtherCells, surveyNumbers } from './whole-column.js'

/** The arrays being filled, and what was left out on the way. */
export interface RowBuffer {
  readonly users: Int32Array
  readonly items: Int32Array
  readonly values?: Float32Array
  times?: Float64Array
  readonly events?: Uint8Array
  /** How many rows the arrays hold so far. */
  size: number
  /** How many rows have been looked at, kept or not. */
  scanned: number
  filtered: number
  invalid: number
  firstInvalid?: BadRow
  /** Why the times were given up. */
  timeProblem?: string
}

/** Appends a table's rows to `buffer`, in order. */
export async function readRows(source: RowSource, buffer: RowBuffer): Promise<void> {
  const reader = new RowReader(source, buffer)
  await reader.appendAll()
  await reader.forgiveTotals()
  await reader.checkCompleteness()
  await reader.settleValues()
  await reader.dropSum()
  await reader.settleTimes()
}

/** Whether all these rows are kept, and DuckDB has read every cell of them. */
function arePlain({ users, items, values, times }: RowChunk): boolean {
  for (let at = 0; at < users.length; at++) {
    if (users[at] < 0 || items[at] < 0) return false
    if (values && !fitsFloat32(values[at])) return false
    if (times && !(Math.abs(times[at]) < TIME_RANGE)) return false
  }
  return true
}

function hasFraction(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isInteger(values[at])) return true
  }
  return false
}

/** Reads one table. Problems are only noted on the way: describing one takes another query. */
class RowReader {
  readonly #source: RowSource
  readonly #buffer: RowBuffer
  readonly #numbers: NumberReader
  readonly #times: TimeReader
  readonly #isTimeRequired: boolean
  /** The rows of the table that came before the current chunk. */
  #rowsDone = 0
  #firstInvalidRow: number | undefined
  #firstRowWithoutTime: number | undefined
  #hasFractions = false
  /** The slot of the table's first row. */
  readonly #firstSlot: number
  /** The last row so far that was neither blank nor filtered, and whether it was valid. */
  #lastRow = -1
  #isLastRowValid = false

  constructor(source: RowSource, buffer: RowBuffer) {
    const { plan, settings } = source
    this.#source = source
    this.#buffer = buffer
    this.#firstSlot = buffer.size
    this.#numbers = new NumberReader(settings.decimal, plan.table.delimiter)
    this.#times = new TimeReader(settings.dateOrder, plan.timeNumbers)
    this.#isTimeRequired = settings.timeColumn !== undefined
  }

  async appendAll(): Promise<void> {
    const { db, plan, settings } = this.#source
    const buffer = this.#buffer
    const total = buffer.users.length
    const query = new RowQuery(this.#source)
    for await (const chunk of db.chunks(query.sql)) {
      const rows = query.decode(chunk)
      // A table that has grown since it was counted is refused at its end.
      const hasRoom = buffer.size + chunk.rowCount <= total
      if (hasRoom && arePlain(rows)) this.#appendPlain(rows)
      else this.#appendEach(rows)
      // The advice depends on whether few rows are bad or many, so the first does not end the read.
      const count = { invalid: buffer.invalid, rows: plan.table.rows }
      if (!settings.skipInvalid && areMany(count)) return
      this.#rowsDone += chunk.rowCount
      buffer.scanned += chunk.rowCount
      db.task.onProgress?.({ stage: 'reading', completed: buffer.scanned, total })
    }
  }

  #appendPlain({ users, items, values, times, events }: RowChunk): void {
    const buffer = this.#buffer
    buffer.users.set(users, buffer.size)
    buffer.items.set(items, buffer.size)
    if (values) buffer.values?.set(values, buffer.size)
    if (times) buffer.times?.set(times, buffer.size)
    if (events) buffer.events?.set(events, buffer.size)
    if (values) this.#hasFractions ||= hasFraction(values)
    buffer.size += users.length
    this.#lastRow = this.#rowsDone + users.length - 1
    this.#isLastRowValid = true
  }

  #appendEach(rows: RowChunk): void {
    const buffer = this.#buffer
    const { states } = rows
    const { kept, filler, filtered } = ROW_STATE
    for (let at = 0; at < states.length; at++) {
      const state = states[at]
      if (state === filler) continue
      if (state === filtered) {
        buffer.filtered++
        continue
      }
      const wasAppended = state === kept && this.#appendRow(rows, at)
      this.#lastRow = this.#rowsDone + at
      this.#isLastRowValid = wasAppended
      if (!wasAppended) {
        buffer.invalid++
        this.#firstInvalidRow ??= this.#lastRow
      }
    }
  }

  /** False if one of the row's cells is not valid. */
  #appendRow(rows: RowChunk, at: number): boolean {
    const user = rows.users[at]
    const item = rows.items[at]
    if (user < 0 || item < 0) return false

    const buffer = this.#buffer
    const slot = buffer.size
    const row = this.#rowsDone + at
    let time = rows.times?.[at] ?? Number.NaN
    const isTimeRead = Math.abs(time) < TIME_RANGE
    if (buffer.times && !isTimeRead) {
      time = this.#times.read(rows.timeText(at), { row, slot })
      if (Number.isNaN(time) && this.#isTimeRequired) return false
    }

    let value = rows.values?.[at] ?? 1
    if (Number.isNaN(value)) value = this.#numbers.read(rows.valueText(at), { row, slot })
    else if (!Number.isInteger(value)) this.#hasFractions ||= Number.isFinite(value)
    if (!fitsFloat32(value)) {
      this.#times.forget(slot)
      return false
    }

    if (buffer.times && Number.isNaN(time)) this.#firstRowWithoutTime ??= row
    buffer.users[slot] = user
    buffer.items[slot] = item
    if (buffer.values) buffer.values[slot] = value
    if (buffer.times) buffer.times[slot] = time
    if (buffer.events && rows.events) buffer.events[slot] = rows.events[at]
    buffer.size++
    return true
  }

  /** A last row of totals is no invalid row. */
  async forgiveTotals(): Promise<void> {
    const isAtEnd = this.#rowsDone === this.#source.plan.table.rows
    if (!isAtEnd || this.#lastRow < 0 || this.#isLastRowValid) return
    if (!(await leaveOutIfTotals(this.#source, this.#lastRow))) return
    this.#buffer.invalid--
    if (this.#firstInvalidRow === this.#lastRow) this.#firstInvalidRow = undefined
  }

  /** Nor is it an interaction, where it could be read as one. */
  async dropSum(): Promise<void> {
    if (!this.#isLastRowValid) return
    const { users, items, values, size } = this.#buffer
    const body = {
      users: users.subarray(this.#firstSlot, size),
      items: items.subarray(this.#firstSlot, size),
      values: values?.subarray(this.#firstSlot, size),
    }
    if (!(await leaveOutIfSum(this.#source, this.#lastRow, body))) return
    this.#buffer.size--
    if (this.#firstRowWithoutTime === this.#lastRow) this.#firstRowWithoutTime = undefined
  }

  /** Fails if a row was invalid and may not be skipped, or if the table ended early. */
  async checkCompleteness(): Promise<void> {
    const { plan, settings } = this.#source
    const buffer = this.#buffer
    if (this.#firstInvalidRow !== undefined) {
      buffer.firstInvalid ??= await describeInvalidRow(this.#source, this.#firstInvalidRow)
      const count = { invalid: buffer.invalid, rows: plan.table.rows }
      if (!settings.skipInvalid) {
        throw new UndertoneError(badRowsMessage(buffer.firstInvalid, count))
      }
    }
    if (this.#rowsDone !== plan.table.rows) {
      throw new UndertoneError(
        `${plan.table.label} could not be read to its end: ` +
          'it is damaged, or changed while it was read.',
      )
    }
  }

  /** Decides what values such as 1,234 mean, or fails if the column does not tell. */
  async settleValues(): Promise<void> {
    const { db, plan, settings } = this.#source
    const { table, roles } = plan
    const { values } = this.#buffer
    if (!values || !roles.value) return
    if (this.#hasFractions) this.#numbers.sawDecimalPoint()
    if (settings.where !== undefined && this.#numbers.lacksEvidence) {
      const source = { db, table, column: roles.value, settings }
      const { hasFractions } = await surveyNumbers(source)
      if (hasFractions) this.#numbers.sawDecimalPoint()
      await showOtherCells(source, numberSql(table, roles.value, settings.decimal), this.#numbers)
    }
    const ambiguous = this.#numbers.settle(values)
    if (!ambiguous) return
    const place = await table.locate(ambiguous.row)
    throw new UndertoneError(`${place}: ${ambiguousNumber(ambiguous.text, roles.value.name)}.`)
  }

  /** Decides what dates such as 01/02/2024 mean, and gives the times up if one was unreadable. */
  async settleTimes(): Promise<void> {
    const buffer = this.#buffer
    const { db, plan, settings } = this.#source
    const { table, roles, timeNumbers } = plan
    if (!buffer.times || !roles.time) return
    if (settings.where !== undefined && this.#times.ambiguous) {
      const source = { db, table, column: roles.time, settings }
      await showOtherCells(source, timeSql(table, roles.time, timeNumbers), this.#times)
    }
    const ambiguous = this.#times.settle(buffer.times)
    if (ambiguous) {
      const place = await table.locate(ambiguous.row)
      const wayOut = this.#isTimeRequired ? '' : ', or --time-column none'
      throw new UndertoneError(`${place}: ${ambiguousDate(ambiguous.text)}${wayOut}.`)
    }
    if (this.#firstRowWithoutTime !== undefined) {
      const { description } = await describeInvalidRow(this.#source, this.#firstRowWithoutTime)
      buffer.timeProblem = description
      buffer.times = undefined
    }
  }
}
