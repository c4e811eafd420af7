import type { DuckDBBlobValue } from '@duckdb/node-api'
import { IdIndex } from '../../data/id-index.js'
import { checkLimit, LIMITS } from '../../data/limits.js'
import type { Database } from '../../io/duckdb.js'

const IDS_PER_BLOCK = 65_536
const ONLY_COLUMN = 0

/**
 * Copies the column `id` of a table out of the database, as blocks of bytes: a string for each id
 * would cost more than reading the file.
 */
export async function fetchIds(db: Database, table: string, count: number): Promise<IdIndex> {
  const byteCount = await db.number(`SELECT coalesce(sum(strlen(id)), 0) FROM ${table}`)
  const advice = 'Use shorter ids, or --engine spark.'
  checkLimit(byteCount, LIMITS.allIdBytes, 'bytes of distinct ids', advice)
  const offsets = await fetchOffsets(db, table, count)
  const bytes = await fetchBytes(db, table, byteCount)
  return new IdIndex(bytes, offsets)
}

async function fetchOffsets(db: Database, table: string, count: number): Promise<Uint32Array> {
  const offsets = new Uint32Array(count + 1)
  let index = 0
  for await (const chunk of db.chunks(`SELECT strlen(id)::INTEGER FROM ${table}`)) {
    const lengths = db.numbers(chunk, ONLY_COLUMN, Int32Array)
    for (const length of lengths) {
      offsets[index + 1] = offsets[index] + length
      index++
    }
  }
  return offsets
}

async function fetchBytes(db: Database, table: string, byteCount: number): Promise<Uint8Array> {
  const blockNumber = `rowid // ${IDS_PER_BLOCK}`
  const sql = `
    SELECT encode(string_agg(id, '' ORDER BY rowid)) FROM ${table}
    GROUP BY ${blockNumber} ORDER BY ${blockNumber}`
  const bytes = new Uint8Array(byteCount)
  let filled = 0
  for await (const chunk of db.chunks(sql)) {
    const blocks = chunk.getColumnValues(ONLY_COLUMN) as DuckDBBlobValue[]
    for (const block of blocks) {
      bytes.set(block.bytes, filled)
      filled += block.bytes.length
    }
  }
  return bytes
}
