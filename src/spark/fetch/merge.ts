// Where a model needs only each pair's sum, the cluster adds the rows up, and fewer travel.
import { LIMITS } from '../../data/limits.js'
import type { Column } from '../../io/read/tables/table.js'
import type { SparkSession } from '../connect/session.js'
import { columnAt, hasFieldsSql, OWN } from '../engine/read/cluster-table.js'
import type { ClusterSource } from '../engine/read/sources.js'
import { asText, isBlankSql, matchesSql } from '../engine/read/sql.js'
import { type Counted, cacheRows, surelyFits, totalOf } from './count.js'
import type { Purpose } from './purpose.js'

/** A count that a 32-bit float holds exactly, so that its sums are the same in any order. */
const SMALL_COUNT = String.raw`^\d{1,7}(\.0)?$`
/** The types of which every cell that is not empty is an id. */
const ID_TYPES = ['VARCHAR', 'BIGINT']
/** Merging takes a shuffle, which is not worth it if more of the rows than this would remain. */
const MOST_REMAINING_SHARE = 0.8

/** One row for each pair, or undefined if that would change a result or save too little. */
export async function mergeIfWorthIt(
  spark: SparkSession,
  counted: Counted,
  purpose: Purpose,
): Promise<Counted | undefined> {
  const { source } = counted
  if (!purpose.onlySums || !hasOnlyCounts(source)) return undefined
  // Counting the pairs takes a pass of its own.
  if (!startsWithRepeats(source) && surelyFits([counted], purpose)) return undefined
  const { user, item } = source.plan.roles
  const [{ pairs, areSummable }] = await spark.rows<{ pairs: number; areSummable: boolean }>(`
    SELECT approx_count_distinct(xxhash64(${user.sql}, ${item.sql})) AS pairs,
      bool_and(${isSummableSql(source)}) AS areSummable
    FROM ${source.view}`)
  if (!areSummable || pairs > MOST_REMAINING_SHARE * totalOf([counted])) return undefined
  spark.stage = 'merging on Spark'
  return cacheRows(spark, await sumPairs(spark, source))
}

/** Whether a source's rows say nothing but who, what and how often. */
function hasOnlyCounts({ plan: { roles } }: ClusterSource): boolean {
  const arePlainIds = [roles.user, roles.item].every(({ type }) => ID_TYPES.includes(type))
  return arePlainIds && !roles.time && !roles.event
}

function startsWithRepeats({ plan: { roles, sample } }: ClusterSource): boolean {
  const users = sample(roles.user) ?? []
  const items = sample(roles.item) ?? []
  const pairs = users.map((user, row) => JSON.stringify([user, items[row]]))
  return new Set(pairs).size < pairs.length
}

/** SQL that is true for a row that the local reader would take, and with this very value. */
function isSummableSql({ table, plan: { roles } }: ClusterSource): string {
  const isId = ({ sql }: Column): string =>
    `NOT ${isBlankSql(sql)} AND octet_length(${asText(sql)}) <= ${LIMITS.idBytes}`
  const tests = [hasFieldsSql(table, Object.values(roles)), isId(roles.user), isId(roles.item)]
  if (roles.value) tests.push(matchesSql(asText(roles.value.sql), SMALL_COUNT))
  return `coalesce(${tests.join(' AND ')}, false)`
}

async function sumPairs(
  spark: SparkSession,
  { table, plan, view }: ClusterSource,
): Promise<ClusterSource> {
  const { user, item, value } = plan.roles
  const sum = columnAt(table.columns.length, value?.name ?? 'count', 'DOUBLE')
  const columns = [...table.columns, sum]
  const merged = await spark.view(`
    SELECT ${user.sql}, ${item.sql}, sum(CAST(${value?.sql ?? 1} AS DOUBLE)) AS ${sum.sql},
      ${columns.length} AS ${OWN.fields}, '' AS ${OWN.file}, 0L AS ${OWN.block}
    FROM ${view} GROUP BY ${user.sql}, ${item.sql}`)
  return {
    table: { ...table, columns, files: undefined },
    plan: { ...plan, roles: { user, item, value: sum } },
    view: merged,
  }
}
