import { Database } from '../../../io/duckdb.js'
import { nothingLeftError } from '../../../io/read/failure.js'
import type { ReadSettings } from '../../../io/read/options.js'
import { UndertoneError } from '../../../support/errors.js'
import { inform, warn } from '../../../support/task.js'
import { counted, quoted } from '../../../support/text.js'
import { clauses, select } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { refuseOnSpark } from '../options.js'
import { EVENTS_IGNORED, type Pairs, type Reading } from './pairs.js'
import { openRows, type Rows } from './rows.js'
import { clusterReadSettings, openSources } from './sources.js'

const LOCAL_READER_OPTIONS = ['decimal', 'dateOrder', 'wholeIds']

interface RowTally {
  readonly kept: number
  readonly invalid: number
  /** One of the invalid rows, as JSON. */
  readonly example: string | null
}

/** Has the cluster read, filter and merge files, by the rules of the local reader. */
export async function readOnCluster(
  spark: SparkSession,
  paths: string[],
  { options, areRatings }: Reading,
): Promise<Pairs> {
  refuseOnSpark(options, LOCAL_READER_OPTIONS, 'only --engine spark-read has our own parsers')
  const settings = clusterReadSettings(options)
  const sources = await Database.use(spark.task, (db) => openSources(spark, db, paths, options))
  if (sources.some(({ plan }) => plan.roles.event)) warn(spark.task, EVENTS_IGNORED)
  const rows = await openRows(spark, sources, { settings, areRatings })
  const keptRows = await checkRows(spark, rows, settings)

  const mergedValue = areRatings ? 'max_by(value, place)' : 'sum(value)'
  const merged = await spark.cachedView(mergeSql(rows, mergedValue, settings))
  const pairCount = await countOf(spark, merged)
  const { view, size } = await keepDenseCore(spark, merged, pairCount, settings)
  if (size === 0) throw nothingLeftError(rows.label)
  return { view, repeats: keptRows - pairCount, hasValues: rows.hasValues }
}

/** The condition for a row to be kept. Values are compared in the precision they are stored in. */
function isKeptSql({ minValue }: ReadSettings): string {
  if (minValue === undefined) return 'valid'
  return `valid AND CAST(value AS FLOAT) >= CAST(${minValue} AS FLOAT)`
}

/** Refuses invalid rows, or warns of them. Returns how many rows are kept. */
async function checkRows(spark: SparkSession, rows: Rows, settings: ReadSettings): Promise<number> {
  const selectTally = select(
    `count_if(${isKeptSql(settings)}) AS kept`,
    'count_if(NOT valid) AS invalid',
    'min(to_json(struct(user, item, written AS value))) FILTER (WHERE NOT valid) AS example',
  )
  const [tally] = await spark.rows<RowTally>(`${selectTally} FROM ${rows.view}`)
  if (tally.invalid > 0) {
    const problem =
      `${rows.label}: ${counted(tally.invalid, 'row')} with an empty id, ` +
      'the wrong number of fields, or a value or time that cannot be read, ' +
      `such as ${quoted(tally.example ?? '')}`
    if (!settings.skipInvalid) {
      throw new UndertoneError(`${problem}. Fix the data, or pass --skip-invalid.`)
    }
    warn(spark.task, `Skipped, in ${problem}.`)
  }
  return tally.kept
}

function mergeSql(rows: Rows, mergedValue: string, settings: ReadSettings): string {
  return clauses(
    `SELECT user, item, CAST(${mergedValue} AS FLOAT) AS value`,
    `FROM ${rows.view}`,
    `WHERE ${isKeptSql(settings)}`,
    'GROUP BY user, item',
  )
}

/** Dropping users can leave an item short, and the reverse. So this repeats until none is. */
async function keepDenseCore(
  spark: SparkSession,
  pairs: string,
  pairCount: number,
  { minPerUser = 1, minPerItem = 1 }: ReadSettings,
): Promise<{ view: string; size: number }> {
  if (minPerUser === 1 && minPerItem === 1) return { view: pairs, size: pairCount }
  const selectCounts = select(
    '*',
    'count(*) OVER (PARTITION BY user) AS items',
    'count(*) OVER (PARTITION BY item) AS users',
  )
  let view = pairs
  let size = pairCount
  let sizeBefore: number
  do {
    const query = `SELECT user, item, value FROM (${selectCounts} FROM ${view})
        WHERE items >= ${minPerUser} AND users >= ${minPerItem}`
    view = await spark.cachedView(query)
    sizeBefore = size
    size = await countOf(spark, view)
  } while (size !== sizeBefore)
  inform(spark.task, `The minimum counts left out ${counted(pairCount - size, 'pair')}.`)
  return { view, size }
}

async function countOf(spark: SparkSession, view: string): Promise<number> {
  const [{ count }] = await spark.rows<{ count: number }>(`SELECT count(*) AS count FROM ${view}`)
  return count
}
