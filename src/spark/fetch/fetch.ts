import { Interactions } from '../../data/interactions.js'
import type { Database } from '../../io/duckdb.js'
import { readPlans } from '../../io/read/interactions.js'
import { withoutItemlessEvents } from '../../io/read/itemless.js'
import type { Plan } from '../../io/read/plan.js'
import { UndertoneError } from '../../support/errors.js'
import { taskOf } from '../../support/task.js'
import { SparkSession } from '../connect/session.js'
import type { ConnectOptions } from '../engine/options.js'
import { clusterReadSettings, openSources } from '../engine/read/sources.js'
import { type Counted, checkFitsHere, countRows, reportFiltered, totalOf } from './count.js'
import { download } from './download.js'
import { mergeIfWorthIt } from './merge.js'
import type { Purpose } from './purpose.js'

/** The cluster's rows, in temporary files. */
interface Downloaded {
  readonly plans: readonly Plan[]
  /** How many rows the cluster has added to others. */
  readonly mergedRows: number
}

/** The rows of paths and tables on the cluster that pass `--where`, which may be none. */
export async function fetchRows(
  db: Database,
  names: readonly string[],
  options: ConnectOptions,
  purpose: Purpose,
): Promise<Interactions> {
  const { plans, mergedRows } = await SparkSession.use(options.remote, taskOf(options), (spark) =>
    downloadAll(spark, db, names, options, purpose),
  )
  if (plans.length === 0) return Interactions.from([])
  const data = await readPlans(db, plans, clusterReadSettings(options))
  return mergedRows > 0 ? new Interactions({ ...data.columns, mergedRows }) : data
}

async function downloadAll(
  spark: SparkSession,
  db: Database,
  names: readonly string[],
  options: ConnectOptions,
  purpose: Purpose,
): Promise<Downloaded> {
  const settings = clusterReadSettings(options)
  spark.stage = 'opening on Spark'
  const sources = await openSources(spark, db, names, options)

  spark.stage = 'counting on Spark'
  const counted: Counted[] = []
  for (const source of sources) counted.push(await countRows(spark, source))
  if (settings.where !== undefined) await reportFiltered(spark, counted)
  if (totalOf(counted) === 0) {
    if (settings.where !== undefined) return { plans: [], mergedRows: 0 }
    throw new UndertoneError(`${names} has a header but no rows.`)
  }

  const merged = await mergeIfWorthIt(spark, counted[0], purpose)
  const toSend = merged ? [merged] : counted.filter(({ blocks }) => blocks.length > 0)
  await checkFitsHere(spark, toSend, purpose)

  const plans: Plan[] = []
  for (const one of toSend) {
    const { plan } = one.source
    const whole = await download(spark, db, one, settings)
    const table = await withoutItemlessEvents(db, whole, plan.roles, plan.sample)
    plans.push({ ...plan, table, condition: 'true' })
  }
  return { plans, mergedRows: totalOf(counted) - totalOf(toSend) }
}
