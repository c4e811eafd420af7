// Before any row travels, the cluster counts them, and a result that cannot fit here is refused.
import type { DataSize } from '../../algorithms/algorithm.js'
import { checkLimit, LIMITS } from '../../data/limits.js'
import { memoryToTrain } from '../../model/memory.js'
import { checkMemory, memoryLimit } from '../../support/memory.js'
import { inform } from '../../support/task.js'
import { counted } from '../../support/text.js'
import { select } from '../connect/relations.js'
import type { SparkSession } from '../connect/session.js'
import type { ClusterSource } from '../engine/read/sources.js'
import { type Block, findBlocks, placedSql, rowsIn } from './blocks.js'
import type { Purpose } from './purpose.js'

/** A source, and the rows that it will send. */
export interface Counted {
  readonly source: ClusterSource
  readonly blocks: readonly Block[]
  /** The cached view that the blocks are of, if there is one. */
  readonly cached?: string
}

/** A pass that reads only the columns of `--where`. */
export async function countRows(spark: SparkSession, source: ClusterSource): Promise<Counted> {
  return { source, blocks: await findBlocks(spark, `(${placedSql(source.view)})`) }
}

/** Counts again from a cached copy, for rows that are too costly or too unsteady to read twice. */
export async function cacheRows(spark: SparkSession, source: ClusterSource): Promise<Counted> {
  const cells = Object.values(source.plan.roles).flatMap((column) => column?.sql ?? [])
  const cached = await spark.cachedView(placedSql(source.view, cells))
  return { source, cached, blocks: await findBlocks(spark, cached) }
}

/** The rows of all sources. */
export function totalOf(all: readonly Counted[]): number {
  return rowsIn(all.flatMap(({ blocks }) => blocks))
}

/** Says what `--where` left out of files. Of a table, that would mean reading all partitions. */
export async function reportFiltered(spark: SparkSession, all: readonly Counted[]): Promise<void> {
  const tables = all.map(({ source }) => source.table)
  if (!tables.every(({ files }) => files)) {
    inform(spark.task, `--where kept ${counted(totalOf(all), 'row')}.`)
    return
  }
  let filtered = -totalOf(all)
  for (const { relation } of tables) {
    const view = await spark.view(relation)
    const [{ rows }] = await spark.rows<{ rows: number }>(`SELECT count(*) AS rows FROM ${view}`)
    filtered += rows
  }
  if (filtered > 0) inform(spark.task, `--where left out ${counted(filtered, 'row')}.`)
}

/** Whether the rows would fit here even if each had a user and an item of its own. */
export function surelyFits(all: readonly Counted[], purpose: Purpose): boolean {
  const entries = totalOf(all)
  const size = { users: entries, items: entries, entries }
  return entries <= LIMITS.rows && memoryFor(all, purpose, size) <= memoryLimit()
}

/** Refuses rows that this machine could not hold, or not train on. */
export async function checkFitsHere(
  spark: SparkSession,
  all: readonly Counted[],
  purpose: Purpose,
): Promise<void> {
  if (surelyFits(all, purpose)) return
  const entries = totalOf(all)
  checkLimit(entries, LIMITS.rows, 'rows', 'Filter them with --where, or use --engine spark.')
  const { users, items } = await estimateIds(spark, all)
  checkMemory(
    memoryFor(all, purpose, { users, items, entries }),
    `The cluster counted ${counted(entries, 'row')}, of about ${counted(users, 'user')} and ` +
      `${counted(items, 'item')}. Working on them here`,
    'Filter them with --where',
  )
}

function memoryFor(all: readonly Counted[], { request }: Purpose, size: DataSize): number {
  const hasTimesOrEvents = all.some(({ source: { plan } }) => plan.roles.time ?? plan.roles.event)
  return memoryToTrain(request, { ...size, hasTimesOrEvents })
}

async function estimateIds(
  spark: SparkSession,
  all: readonly Counted[],
): Promise<Pick<DataSize, 'users' | 'items'>> {
  const pairs = all.map(({ source, cached = source.view }) => {
    const { user, item } = source.plan.roles
    return `SELECT string(${user.sql}) AS user, string(${item.sql}) AS item FROM ${cached}`
  })
  const counts = ['user', 'item'].map((role) => `approx_count_distinct(${role}) AS ${role}s`)
  const query = `${select(...counts)} FROM (${pairs.join(' UNION ALL ')})`
  const [estimate] = await spark.rows<DataSize>(query)
  return estimate
}
