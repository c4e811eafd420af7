import type { Table } from '@uwdata/flechette'
import { IdIndex } from '../../data/id-index.js'
import { checkLimit, LIMITS } from '../../data/limits.js'
import { TextList, TextListBuilder } from '../../data/text-list.js'
import { UndertoneError } from '../../support/errors.js'
import { counted } from '../../support/text.js'
import { select } from '../connect/relations.js'
import type { SparkSession } from '../connect/session.js'
import type { Side } from '../side.js'
import { partConditions } from './parts.js'

/** In Arrow, beside the text of an id: its offset, its index and its count. */
const FIXED_BYTES_PER_ID = 12

const KEEP_IT_THERE = 'Keep the model on the cluster: give --cluster-out in place of --out.'

/** The ids of one side of a model on the cluster. */
export interface IdTable {
  readonly ids: IdIndex
  /** The number of pairs of each id. */
  readonly counts: Uint32Array
  /** From the cluster's index to ours. */
  readonly places: Int32Array
}

interface IdSizes {
  readonly count: number
  readonly bytes: number
  /** The cluster's indexes have gaps. */
  readonly highestIndex: number
}

/** Some of the ids, with the cluster's index and the count of each. */
interface Part {
  readonly ids: IdIndex
  readonly indexes: number[]
  readonly counts: number[]
}

/** Fetches a view of `id`, `index` and `count`, in sorted parts that are merged here. */
export async function collectIds(spark: SparkSession, view: string, side: Side): Promise<IdTable> {
  const sizes = await measureIds(spark, view, side)
  const bytes = sizes.bytes + FIXED_BYTES_PER_ID * sizes.count
  const parts: Part[] = []
  for (const isInPart of await partConditions(spark, 'index', bytes)) {
    parts.push(await fetchPart(spark, `${view} WHERE ${isInPart}`))
  }
  const table = merge(parts, sizes)
  if (table.ids.size !== sizes.count) {
    throw new UndertoneError(
      `Spark sent ${counted(table.ids.size, 'id')} for ${counted(sizes.count, side)}. ` +
        'Did the data change during the job?',
    )
  }
  return table
}

/** Refuses more than a model here can hold, before any is fetched. */
async function measureIds(spark: SparkSession, view: string, side: Side): Promise<IdSizes> {
  const selectSizes = select(
    'count(*) AS count',
    'sum(octet_length(id)) AS bytes',
    'max(index) AS highestIndex',
  )
  const [sizes] = await spark.rows<IdSizes>(`${selectSizes} FROM ${view}`)
  checkLimit(sizes.count, LIMITS.ids, `${side}s`, KEEP_IT_THERE)
  checkLimit(sizes.bytes, LIMITS.allIdBytes, `bytes of ${side} ids`, KEEP_IT_THERE)
  return sizes
}

async function fetchPart(spark: SparkSession, rows: string): Promise<Part> {
  const builder = new TextListBuilder()
  const indexes: number[] = []
  const counts: number[] = []
  // Spark orders bytes as an IdIndex does, whatever collation the text had.
  const query = `SELECT CAST(id AS BINARY) AS bytes, index, count FROM ${rows} ORDER BY bytes`
  for await (const batch of spark.batches(query)) {
    copyIds(batch, builder)
    for (const index of batch.getChild('index')) indexes.push(index)
    for (const count of batch.getChild('count')) counts.push(count)
  }
  return { ids: new IdIndex(...builder.finish()), indexes, counts }
}

/** Arrow lays bytes out as a TextList does, so no id is decoded. */
function copyIds(batch: Table, builder: TextListBuilder): void {
  for (const { values, offsets, length } of batch.getChild('bytes').data) {
    const ids = new TextList(values as Uint8Array, Uint32Array.from(offsets as Int32Array))
    for (let row = 0; row < length; row++) builder.copy(ids, row)
  }
}

function merge(parts: readonly Part[], { highestIndex }: IdSizes): IdTable {
  const ids = parts.map((part) => part.ids).reduce((merged, next) => merged.union(next))
  const counts = new Uint32Array(ids.size)
  const places = new Int32Array(highestIndex + 1)
  for (const part of parts) {
    for (const [row, place] of part.ids.indexesIn(ids).entries()) {
      places[part.indexes[row]] = place
      counts[place] = part.counts[row]
    }
  }
  return { ids, counts, places }
}
