// `--where` runs on the cluster, as Spark's SQL, on cells of the types that it has locally.
import { plainName } from '../../../data/column-names.js'
import type { Database } from '../../../io/duckdb.js'
import { isNumber } from '../../../io/numbers.js'
import type { ReadSettings } from '../../../io/read/options.js'
import type { Plan } from '../../../io/read/plan.js'
import type { Column } from '../../../io/read/tables/table.js'
import { parseCondition, refusal } from '../../../io/read/where/syntax.js'
import { BOOLEAN_WORD, NUMERIC_SHARE } from '../../../io/read/where/typed-cell.js'
import { columnUses, type Need } from '../../../io/read/where/uses.js'
import { sqlName } from '../../../io/sql.js'
import { timeNumbersOf } from '../../../io/time-numbers.js'
import { isDate } from '../../../io/times.js'
import { quoted } from '../../../support/text.js'
import { columnSql } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { type ClusterTable, hasFieldsSql, holdsOwnNameSql, OWN } from './cluster-table.js'
import {
  asText,
  filter,
  isBlankSql,
  PLAIN_DATE,
  PLAIN_NUMBER,
  plainNumberSql,
  plainTimeSql,
  project,
  textSql,
} from './sql.js'

interface Planned {
  readonly table: ClusterTable
  readonly plan: Plan
}

/** A column that the condition reads. */
interface Use {
  readonly table: ClusterTable
  readonly column: Column
  /** Its first cells that are not empty. */
  readonly cells: readonly string[]
  readonly settings: ReadSettings
}

/** A whole number that a double may round. */
const LONG_INTEGER = /^-?\d{16,}$/
/** A name in backticks, captured. */
const BACKTICKED = /`((?:[^`]|``)*)`/g

/** A view of the rows that meet the condition, and of those that are too uneven to tell. */
export async function applyWhere(
  spark: SparkSession,
  db: Database,
  { table, plan }: Planned,
  settings: ReadSettings,
): Promise<string> {
  const { where } = settings
  if (where === undefined) return spark.view(table.relation)
  const needOf = await findNeeds(db, where, plan)
  const named = table.columns.map((column) => {
    const need = needOf(column)
    const cells = plan.sample(column)?.filter((cell) => cell !== '') ?? []
    const cell = need ? typedCell({ table, column, cells, settings }, need) : column.sql
    return `${cell} AS ${columnSql(column.name)}`
  })
  // To Spark, "event" is a string unless told. To the local reader it is always a column.
  const quotesNames = table.columns.some(({ name }) => where.includes(sqlName(name)))
  await spark.configure({ 'spark.sql.ansi.doubleQuotedIdentifiers': String(quotesNames) })

  const isUneven = `NOT ${hasFieldsSql(table, Object.values(plan.roles))}`
  const condition = table.delimiter === undefined ? where : `${isUneven} OR (${where}\n)`
  const kept = filter(project(table.relation, ['*', ...named]), condition)
  return spark.view(project(kept, [...table.columns.map(({ sql }) => sql), ...Object.values(OWN)]))
}

/** What the condition wants of a column, if it names it. */
async function findNeeds(
  db: Database,
  where: string,
  { roles }: Plan,
): Promise<(column: Column) => Need | undefined> {
  const standard = where.replace(BACKTICKED, (_, name) => sqlName(name.replaceAll('``', '`')))
  const uses = await parseCondition(db, standard).then(columnUses, () => undefined)
  return (column) => {
    if (uses) {
      const own = uses.filter(({ name }) => plainName(name) === plainName(column.name))
      return (own.find(({ need }) => need !== 'presence') ?? own[0])?.need
    }
    // The condition has SQL that only Spark knows.
    if (!where.toLowerCase().includes(column.name.toLowerCase())) return undefined
    return column === roles.user || column === roles.item ? 'text' : 'anything'
  }
}

function typedCell(use: Use, need: Need): string {
  const { table, column, cells } = use
  const isText = column.type === 'VARCHAR'
  const wantsTime = need === 'time' || need === 'timeOrText'
  const areMostly = (test: (cell: string) => boolean): boolean =>
    cells.length > 0 && cells.filter(test).length >= NUMERIC_SHARE * cells.length
  const mayBeTime = isText || ['BIGINT', 'DOUBLE'].includes(column.type)
  if (wantsTime && mayBeTime && areMostly((cell) => isDate(cell) || isNumber(cell))) {
    return timeCell(use)
  }
  if (!isText) return column.sql

  const text = table.isPadded ? `trim(${column.sql})` : column.sql
  if (need === 'text' || wantsTime) return text
  const filled = `nullif(${text}, '')`
  if (need === 'presence') return filled
  if (areMostly(isNumber)) return numberCell(use)
  const areBooleans = cells.length > 0 && cells.every((cell) => BOOLEAN_WORD.test(cell))
  return areBooleans ? checked(use, `try_cast(${text} AS BOOLEAN)`, 'true or false') : filled
}

function numberCell(use: Use): string {
  const { column, cells, settings } = use
  const hasOtherMark = (cell: string): boolean =>
    !PLAIN_NUMBER.test(cell) || (settings.decimal === 'comma' && cell.includes('.'))
  const other = cells.filter(isNumber).find(hasOtherMark)
  if (other !== undefined) throw unreadable(use, other, 'numbers such as 1234.5')
  const type = cells.some((cell) => LONG_INTEGER.test(cell)) ? 'DECIMAL(38, 0)' : 'DOUBLE'
  return checked(use, plainNumberSql(column.sql, type), 'numbers')
}

function timeCell(use: Use): string {
  const { column, cells } = use
  const areEpochs = timeNumbersOf(column.name, cells) === 'epoch'
  const isPlain = (cell: string): boolean =>
    PLAIN_DATE.test(cell) || (areEpochs && PLAIN_NUMBER.test(cell))
  const other = cells.find((cell) => (isDate(cell) || isNumber(cell)) && !isPlain(cell))
  if (other !== undefined) throw unreadable(use, other, 'dates such as 2024-02-13')
  return checked(use, plainTimeSql(asText(column.sql)), 'times')
}

function unreadable({ column, settings }: Use, cell: string, what: string): Error {
  return refusal(
    settings.where ?? '',
    `the cluster compares only ${what}, and the column ${quoted(column.name)} has ${quoted(cell)}`,
  )
}

/** Stops the job at a cell that `typed` cannot read, unless such rows may be left out. */
function checked({ column, settings }: Use, typed: string, what: string): string {
  if (settings.skipInvalid) return typed
  const text = asText(column.sql)
  const before = `--where needs ${what} in the column ${quoted(column.name)}, which holds "`
  const message = `concat(${textSql(before)}, ${text}, '". Fix it, or pass --skip-invalid.')`
  // Spark may try the condition on a header before it leaves the header out.
  const isNoCell = `${isBlankSql(column.sql)} OR ${holdsOwnNameSql(column)}`
  return `coalesce(${typed}, if(${isNoCell}, NULL, raise_error(${message})))`
}
