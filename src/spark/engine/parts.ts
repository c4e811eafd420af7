// A result passes through the driver, which holds all of it however slowly we read, and refuses one
// above a limit. So a large result is asked for in parts.
import type { SparkSession } from '../connect/session.js'

const LIMIT_SETTING = 'spark.driver.maxResultSize'
const BYTES_PER_KIB = 1024
/** Spark's default, which also stands in where a server has a higher limit or none. */
const USUAL_LIMIT_BYTES = BYTES_PER_KIB ** 3
/** Parts are uneven, and their sizes are estimates. */
const SHARE_OF_LIMIT = 0.25

/** Captures the number and the first letter of its unit, as in `512m` or `2gb`. */
const SIZE = /^(\d+)([kmgtp]?)b?$/
const UNITS = ['', 'k', 'm', 'g', 't', 'p']

/** Into how many queries to cut a result of about this size. */
export async function partsFor(spark: SparkSession, bytes: number): Promise<number> {
  const limit = bytesIn(await spark.setting(LIMIT_SETTING)) || USUAL_LIMIT_BYTES
  const bytesPerPart = SHARE_OF_LIMIT * Math.min(limit, USUAL_LIMIT_BYTES)
  return Math.max(1, Math.ceil(bytes / bytesPerPart))
}

/** Conditions on an integer column, of which each row of a result of this size meets one. */
export async function partConditions(
  spark: SparkSession,
  column: string,
  bytes: number,
): Promise<string[]> {
  const parts = await partsFor(spark, bytes)
  return Array.from({ length: parts }, (_, part) => `pmod(${column}, ${parts}) = ${part}`)
}

/** 0 for a size that is not set, which is also how Spark writes "no limit". */
function bytesIn(size = ''): number {
  const [, amount = 0, unit = ''] = SIZE.exec(size.trim().toLowerCase()) ?? []
  return Number(amount) * BYTES_PER_KIB ** UNITS.indexOf(unit)
}
