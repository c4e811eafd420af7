import { checkLimit, LIMITS, nestedTooDeeply } from '../../../data/limits.js'
import { UndertoneError } from '../../../support/errors.js'
import { INVALID_JSON } from '../bad-rows.js'
import { type Origin, type StagedRow, stage } from './stage.js'
import { type Column, NESTED_JSON, type Table, type TableRequest, textColumns } from './table.js'
import type { TextFile } from './text/file.js'
import { type JsonRecord, jsonRecords, parseRecord } from './text/json-records.js'

/** A record without one is flat, and need not be searched for depth. */
const INNER_BRACKET = /.[[{]/s

/**
 * Opens JSON Lines, a JSON array of records, or records one after another. A record is an object
 * or an array. Undefined if there are none.
 */
export async function openJson(file: TextFile, { db }: TableRequest): Promise<Table | undefined> {
  const heading = new JsonHeading(file.label)
  const origin: Origin = {
    label: file.label,
    hasHeader: true,
    isPadded: false,
    isSparse: true,
    unit: 'line',
    columns: () => heading.columns(),
  }
  const table = await stage(db, origin, stagedRows(file, heading))
  if (table.rows === 0) return undefined
  if (table.columns.length === 0) {
    const firstRow = 0
    throw new UndertoneError(`${await table.locate(firstRow)}: ${INVALID_JSON}.`)
  }
  return { ...table, hasHeader: heading.hasNames }
}

async function* stagedRows(
  file: TextFile,
  heading: JsonHeading,
): AsyncGenerator<Iterable<StagedRow>> {
  function* rowsOf(records: readonly JsonRecord[]): Generator<StagedRow> {
    for (const { line, text } of records) {
      const record = parseRecord(text)
      if (INNER_BRACKET.test(text) && isDeeperThan(LIMITS.nesting, record)) {
        throw nestedTooDeeply(`${file.label}, line ${line}`)
      }
      yield { line, fields: record && heading.fieldsOf(record) }
    }
  }
  for await (const records of jsonRecords(file)) yield rowsOf(records)
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(levels - 1, inner))
}

/** The columns of a JSON file, which grow as records show new keys. */
class JsonHeading {
  /** False once a record has been an array, whose keys are mere positions. */
  hasNames = true
  readonly #label: string
  readonly #names: string[] = []
  readonly #positionOfKey = new Map<string, number>()
  readonly #nestedPositions = new Set<number>()

  constructor(label: string) {
    this.#label = label
  }

  /** A record's values by column. Undefined if it fills one twice, or has broken Unicode. */
  fieldsOf(record: object): (string | undefined)[] | undefined {
    if (Array.isArray(record)) this.hasNames = false
    const fields: (string | undefined)[] = []
    for (const name of Object.keys(record)) {
      const value: unknown = Reflect.get(record, name)
      const at = this.#positionOf(name)
      if (value === null) continue
      if (typeof value === 'object') this.#nestedPositions.add(at)
      const field = fieldOf(value)
      if (fields[at] !== undefined || !field.isWellFormed()) return undefined
      fields[at] = field
    }
    return fields
  }

  columns(): Column[] {
    return textColumns(this.#names).map((column, at) =>
      this.#nestedPositions.has(at) ? { ...column, type: NESTED_JSON } : column,
    )
  }

  #positionOf(name: string): number {
    // Most names are keys as they stand.
    const exact = this.#positionOfKey.get(name)
    if (exact !== undefined) return exact
    const key = name.trim().toLowerCase()
    const known = this.#positionOfKey.get(key)
    if (known !== undefined) return known

    const position = this.#names.length
    this.#names.push(this.hasNames ? name : '')
    this.#positionOfKey.set(key, position)
    const advice = 'Give one record for each row.'
    checkLimit(this.#names.length, LIMITS.columns, `different keys in ${this.#label}`, advice)
    return position
  }
}

function fieldOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(elementOf).join('|')
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

/** `String` would fail on an object that has a key called toString. */
function elementOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(elementOf).join(',')
  return value === null ? '' : fieldOf(value)
}
