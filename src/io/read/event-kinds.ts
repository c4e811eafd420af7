import { sortedEventNames, UNNAMED_KIND } from '../../data/event-column.js'
import { UndertoneError } from '../../support/errors.js'
import { quoted } from '../../support/text.js'
import type { Chunk, Database } from '../duckdb.js'
import { anyCellText } from './cell-sql.js'
import { KeyMap } from './key-map.js'
import type { Plan } from './plan.js'
import { isWellFormedSql } from './row-query.js'
import { isNested } from './tables/table.js'

/** The kinds of event in all the tables that are read as one. */
export interface EventKinds {
  readonly names: readonly string[]
  /** The way from a table's cells to indexes into `names`. */
  lookupFor(plan: Plan): KindLookup
}

/** How one table's rows tell their kind. */
export interface KindLookup {
  /** SQL for a hash of the cell. */
  readonly key: string
  /** The index for each key in a column of a chunk. */
  indexesIn(chunk: Chunk, column: number): Int32Array
}

/** The distinct cells of one table's event column. */
interface Spellings {
  /** Two halves of a hash for each. */
  readonly halves: number[]
  readonly names: string[]
}

/** A column of something else shows in so many first rows, at a fraction of the cost of all. */
const FIRST_ROWS = 1_000_000

const RESULT = { key: 0, text: 1 } as const

/** Finds the kinds, unless no table has an event column. Rows then travel as hashes. */
export async function findEventKinds(
  db: Database,
  plans: readonly Plan[],
): Promise<EventKinds | undefined> {
  if (!plans.some(({ roles }) => roles.event)) return undefined
  const allSpellings: Spellings[] = []
  for (const plan of plans) {
    if (plan.table.rows > FIRST_ROWS) await fetchSpellings(db, firstRowsOf(plan))
    allSpellings.push(await fetchSpellings(db, plan))
  }
  const names = sortedEventNames(allSpellings.flatMap((spellings) => spellings.names))
  return {
    names,
    lookupFor(plan) {
      const spellings = allSpellings[plans.indexOf(plan)]
      const indexes = Int32Array.from(spellings.names, (name) => names.indexOf(name))
      const keyMap = new KeyMap(indexes.length)
      keyMap.setAll(Int32Array.from(spellings.halves), indexes)
      return {
        key: keySql(plan),
        indexesIn: (chunk, column) => keyMap.lookUp(keyHalves(db, chunk, column)),
      }
    },
  }
}

function firstRowsOf(plan: Plan): Plan {
  const relation = `(FROM ${plan.table.relation} LIMIT ${FIRST_ROWS})`
  return { ...plan, table: { ...plan.table, relation } }
}

/** All the rows of a table with no event column have one key. */
function keySql({ roles }: Plan): string {
  return `hash(${roles.event?.sql ?? 'true'})`
}

async function fetchSpellings(db: Database, plan: Plan): Promise<Spellings> {
  const spellings: Spellings = { halves: [], names: [] }
  for await (const chunk of db.chunks(spellingsQuery(plan))) {
    const texts = chunk.getColumnValues(RESULT.text)
    spellings.halves.push(...keyHalves(db, chunk, RESULT.key))
    spellings.names.push(...texts.map((text) => String(text ?? UNNAMED_KIND).trim()))
    // Refuses a column of something else before all of it has been fetched.
    sortedEventNames(spellings.names)
  }
  return spellings
}

function spellingsQuery(plan: Plan): string {
  const { table, roles, condition } = plan
  const column = roles.event
  if (!column) return `SELECT ${keySql(plan)}, NULL::VARCHAR`
  if (isNested(column)) {
    throw new UndertoneError(
      `${table.label}: the column ${quoted(column.name)} holds lists or records, ` +
        'not kinds of event.',
    )
  }
  return `
    SELECT ${keySql(plan)}, ${anyCellText(table, column)} FROM (
      SELECT DISTINCT ${column.sql} FROM ${table.relation}
      WHERE NOT ${table.isFiller} AND ${isWellFormedSql(plan)} AND ${condition})`
}

/** A column of hashes, in the form that a `KeyMap` takes. */
function keyHalves(db: Database, chunk: Chunk, column: number): Int32Array {
  return new Int32Array(db.numbers(chunk, column, BigUint64Array).buffer)
}
