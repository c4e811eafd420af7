// Collecting ids up to their limits takes minutes and many gigabytes. Counting those whose hash
// falls in a small share takes one pass, and shows all but the slightest excess.
import { checkLimit, LIMITS } from '../../../data/limits.js'
import type { IdRole } from '../../../data/name-words.js'
import type { Database } from '../../duckdb.js'
import type { Plan } from '../plan.js'
import { CHARACTERS_SAMPLED } from '../sample.js'
import { checkIdCount, TOO_MANY_IDS_ADVICE } from './id-cells.js'

const ONE_IN = 256
/** About six standard errors at each limit, so that chance refuses nothing. */
const MARGIN = { ofCount: 0.01, ofBytes: 0.05 }

/** How many distinct ids there are, and their bytes together. */
interface Amount {
  readonly count: number
  readonly bytes: number
}

/** Refuses ids that are clearly past a limit, before they are collected. */
export async function refuseTooManyIds(
  db: Database,
  role: IdRole,
  plans: readonly Plan[],
): Promise<void> {
  const most = extrapolate(role, plans)
  if (most.count <= LIMITS.ids && most.bytes <= LIMITS.allIdBytes) return
  const { count, bytes } = await estimate(db, role, plans)
  checkIdCount(Math.floor(count * (1 - MARGIN.ofCount)), role)
  const leastBytes = Math.floor(bytes * (1 - MARGIN.ofBytes))
  const what = `or more bytes of distinct ${role}s`
  checkLimit(leastBytes, LIMITS.allIdBytes, what, TOO_MANY_IDS_ADVICE)
}

/** What there would be if new ids kept coming as in the first rows. It spares most data the pass. */
function extrapolate(role: IdRole, plans: readonly Plan[]): Amount {
  const [{ sample, roles }] = plans
  const cells = sample(roles[role]) ?? ['']
  const distinct = [...new Set(cells)]
  const scale = plans.reduce((sum, { table }) => sum + table.rows, 0) / cells.length
  const bytesOf = (id: string): number =>
    id.length < CHARACTERS_SAMPLED ? Buffer.byteLength(id) : LIMITS.idBytes
  const bytes = distinct.reduce((sum, id) => sum + bytesOf(id), 0)
  return { count: scale * distinct.length, bytes: scale * bytes }
}

async function estimate(db: Database, role: IdRole, plans: readonly Plan[]): Promise<Amount> {
  // The number 7 and the text "7" are one id, but have two hashes.
  const isOneType = new Set(plans.map(({ roles }) => roles[role].type)).size === 1
  await db.run('CREATE OR REPLACE TABLE some_ids (key UBIGINT, bytes INTEGER)')
  for (const { table, roles, condition } of plans) {
    const text = `${roles[role].sql}::VARCHAR`
    const key = `hash(${isOneType ? roles[role].sql : text})`
    await db.run(`
      INSERT INTO some_ids SELECT DISTINCT ${key}, strlen(${text}) FROM ${table.relation}
      WHERE ${key} % ${ONE_IN} = 0 AND ${condition}`)
  }
  const [[count, bytes]] = await db.rows(`
    SELECT count(*), sum(bytes) FROM (SELECT DISTINCT * FROM some_ids)
    WHERE bytes <= ${LIMITS.idBytes}`)
  return { count: ONE_IN * Number(count), bytes: ONE_IN * Number(bytes) }
}
