// From tables with any columns to rows of user, item and value, for MLlib.
import { LIMITS } from '../../../data/limits.js'
import { isNumber } from '../../../io/numbers.js'
import { EXACT_BELOW } from '../../../io/read/cell-sql.js'
import type { ReadSettings } from '../../../io/read/options.js'
import { isEmptyValueOne } from '../../../io/read/roles.js'
import { type Column, isNested } from '../../../io/read/tables/table.js'
import { isDate } from '../../../io/times.js'
import { UndertoneError, UsageError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import { localTable, select } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { hasFieldsSql, OWN } from './cluster-table.js'
import type { ClusterSource } from './sources.js'
import {
  asText,
  isBlankSql,
  PLAIN_DATE,
  PLAIN_NUMBER,
  plainNumberSql,
  plainTimeSql,
  replacedSql,
} from './sql.js'

/** The rows that pass `--where`, not yet merged. */
export interface Rows {
  /**
   * Has `user`, `item` and `value`; `written`, the value as text; `place`, which orders rows by
   * time and then by position; `even`, whether it had the right number of fields; and `valid`.
   */
  readonly view: string
  /** What messages call the files. */
  readonly label: string
  readonly hasValues: boolean
}

/** How the rows of all sources are read. */
interface RowRules {
  readonly settings: ReadSettings
  /** Only the latest of a pair's ratings counts, so only ratings need an order. */
  readonly areRatings: boolean
  readonly hasTimes: boolean
}

const LARGEST_FLOAT_SQL = '3.4e38'
/** A point that only zeros follow. */
const ZERO_FRACTION = String.raw`\.0+$`
/** Where semicolons separate fields, this may be thousands. */
const FRACTION_OR_THOUSANDS = /^[-+]?[1-9]\d{0,2}\.\d{3}$/
const USE_OUR_READER = 'Pass --engine spark-read, which reads them'

/** The rows of all sources, one after another. */
export async function openRows(
  spark: SparkSession,
  sources: readonly ClusterSource[],
  { settings, areRatings }: Omit<RowRules, 'hasTimes'>,
): Promise<Rows> {
  const hasValues = sources[0].plan.roles.value !== undefined
  if (settings.minValue !== undefined && !hasValues) {
    throw new UsageError('--min-value needs a value column. Name one with --value-column.')
  }
  const hasTimes = areRatings && sources.every(({ plan }) => plan.roles.time)
  const rules = { settings, areRatings, hasTimes }
  const queries: string[] = []
  for (const [at, source] of sources.entries()) {
    refuseOtherCells(source, rules)
    if (settings.idSpaces === undefined) await refuseMergedSpellings(spark, source)
    const ranked = await rankFiles(spark, source, rules)
    queries.push(`SELECT ${at} AS source, * FROM (${cellsSql(source, rules)} FROM ${ranked})`)
  }
  const isId = (id: string): string =>
    `trim(${id}) <> '' AND octet_length(${id}) <= ${LIMITS.idBytes}`
  const hasIds = `${isId('user')} AND ${isId('item')}`
  const isValid = `even AND ${hasIds} AND abs(value) < ${LARGEST_FLOAT_SQL}`
  const view = await spark.view(`
    SELECT *, struct(time, source, position) AS place,
      coalesce(${isValid} AND time IS NOT NULL, false) AS valid
    FROM (${queries.join(' UNION ALL ')})`)
  return { view, label: sources.map(({ table }) => table.label).join(', '), hasValues }
}

/** Refuses the cells that only the local reader's parsers can read. */
function refuseOtherCells({ table, plan }: ClusterSource, { hasTimes }: RowRules): void {
  const { roles, sample } = plan
  const refuse = (column: Column, what: string): never => {
    throw new UndertoneError(`${table.label}: the column ${quoted(column.name)} holds ${what}.`)
  }
  const nested = Object.values(roles).find((column) => column && isNested(column))
  if (nested) refuse(nested, 'lists or records')

  const isOtherNumber = (cell: string): boolean =>
    (isNumber(cell) && !PLAIN_NUMBER.test(cell)) ||
    (table.delimiter === ';' && FRACTION_OR_THOUSANDS.test(cell))
  const number = roles.value?.type === 'VARCHAR' && sample(roles.value)?.find(isOtherNumber)
  if (roles.value && number) refuse(roles.value, `numbers such as ${number}. ${USE_OUR_READER}`)

  const isOtherDate = (cell: string): boolean =>
    isDate(cell) && !PLAIN_DATE.test(cell) && !PLAIN_NUMBER.test(cell)
  const date = hasTimes && roles.time && sample(roles.time)?.find(isOtherDate)
  if (roles.time && date) refuse(roles.time, `dates such as ${date}. ${USE_OUR_READER}`)
}

/** Trimming must not make one id of two unless the caller has said so. */
async function refuseMergedSpellings(spark: SparkSession, source: ClusterSource): Promise<void> {
  const { table, plan, view } = source
  if (!table.hasPadding) return
  for (const role of ['user', 'item'] as const) {
    const { sql } = plan.roles[role]
    const [clash] = await spark.rows<{ one: string; other: string }>(`
      SELECT min(${sql}) AS one, max(${sql}) AS other FROM ${view}
      WHERE NOT ${isBlankSql(sql)} GROUP BY trim(${sql}) HAVING one <> other LIMIT 1`)
    if (!clash) continue
    throw new UndertoneError(
      `${table.label}: the ${role} ids ${quoted(clash.one)} and ${quoted(clash.other)} differ ` +
        'only in the spaces around them. Pass --id-spaces trim or --id-spaces keep.',
    )
  }
}

/** For a FROM clause: the rows with their `position`, which sorts as the local reader reads. */
async function rankFiles(
  spark: SparkSession,
  { table, view }: ClusterSource,
  { areRatings }: RowRules,
): Promise<string> {
  const { files = [] } = table
  const numbered = `(SELECT *, monotonically_increasing_id() AS number FROM ${view})`
  const positionBy = (rank: string): string =>
    `struct(${rank} AS rank, ${OWN.file}, ${OWN.block}, number) AS position`
  const sortAsText = files.every((file, at) => at === 0 || files[at - 1] < file)
  if (!areRatings || sortAsText) return `(SELECT *, ${positionBy('0')} FROM ${numbered})`
  const rank = Int32Array.from(files.keys())
  const ranks = await spark.view(await localTable({ [OWN.file]: files, rank }))
  return `(SELECT *, ${positionBy('rank')} FROM ${numbered} LEFT JOIN ${ranks} USING (${OWN.file}))`
}

function cellsSql(source: ClusterSource, { settings, hasTimes }: RowRules): string {
  const { table, plan } = source
  const { roles } = plan
  const trims = table.isPadded ? settings.idSpaces !== 'keep' : settings.idSpaces === 'trim'
  const id = (column: Column): string => (trims ? `trim(${idSql(column)})` : idSql(column))
  const time = hasTimes && roles.time ? plainTimeSql(asText(roles.time.sql)) : 'timestamp_micros(0)'
  return select(
    `${id(roles.user)} AS user`,
    `${id(roles.item)} AS item`,
    `${valueSql(source)} AS value`,
    `${asText(roles.value?.sql ?? '1')} AS written`,
    `${time} AS time`,
    `${hasFieldsSql(table, Object.values(roles))} AS even`,
    'position',
  )
}

/** An id as text. A whole number loses its ".0"; a float is null where digits may be lost. */
function idSql({ sql, type }: Column): string {
  if (type.startsWith('DECIMAL')) return replacedSql(asText(sql), ZERO_FRACTION, '')
  const limit = EXACT_BELOW.get(type)
  if (!limit) return asText(sql)
  const text = `if(${sql} = floor(${sql}), ${asText(`CAST(${sql} AS BIGINT)`)}, ${asText(sql)})`
  return `CASE WHEN abs(${sql}) < ${limit} THEN ${text} END`
}

function valueSql({ plan: { roles } }: ClusterSource): string {
  if (!roles.value) return '1D'
  const { sql, type } = roles.value
  const number = type === 'VARCHAR' ? plainNumberSql(sql) : `try_cast(${sql} AS DOUBLE)`
  return isEmptyValueOne(roles) ? `if(${isBlankSql(sql)}, 1D, ${number})` : number
}
