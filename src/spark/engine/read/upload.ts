import type { IdIndex } from '../../../data/id-index.js'
import { toMatrix } from '../../../data/matrix.js'
import { readInteractions } from '../../../io/read/interactions.js'
import { readOptions } from '../../../io/read/options.js'
import type { SparseMatrix } from '../../../matrix/sparse.js'
import { repeatRuleOf } from '../../../model/training-data.js'
import { UndertoneError } from '../../../support/errors.js'
import { resolveOptions } from '../../../support/options.js'
import { taskOf, warn } from '../../../support/task.js'
import type { Relation } from '../../connect/protocol.js'
import { localTable } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { EVENTS_IGNORED, type Pairs, type Reading } from './pairs.js'

/** A gRPC message holds 128 MiB. */
const MOST_UPLOADED_BYTES = 100e6
/** In Arrow, beside the text of its ids: two offsets and a value. */
const FIXED_BYTES_PER_PAIR = 12

/** Reads, filters and merges with the local reader, and sends the pairs in one message. */
export async function upload(
  spark: SparkSession,
  paths: string[],
  { options, areRatings }: Reading,
): Promise<Pairs> {
  const settings = resolveOptions(readOptions, options)
  const data = await readInteractions(paths, { ...settings, ...taskOf(spark.task) })
  const { userIds, itemIds, values, events } = data.columns
  if (events) warn(spark.task, EVENTS_IGNORED)
  const matrix = await toMatrix(data, repeatRuleOf({ predictsRatings: areRatings }), spark.task)

  const pairCount = matrix.indexes.length
  const bytesPerPair = FIXED_BYTES_PER_PAIR + meanBytesOf(userIds) + meanBytesOf(itemIds)
  if (pairCount * bytesPerPair > MOST_UPLOADED_BYTES) {
    throw new UndertoneError(
      `${paths} has too many rows to upload. ` +
        'Put it on storage that the cluster reads, and give its URL.',
    )
  }

  const table = await tableOf(matrix, userIds, itemIds)
  const uploaded = await spark.view(table)
  const view = await spark.cachedView(`SELECT * FROM ${uploaded}`)
  return { view, repeats: data.size - pairCount, hasValues: values !== undefined }
}

function meanBytesOf(ids: IdIndex): number {
  return ids.bytes.length / ids.size
}

function tableOf(matrix: SparseMatrix, userIds: IdIndex, itemIds: IdIndex): Promise<Relation> {
  const { rows, offsets, indexes, values } = matrix
  const user = new Array<string>(indexes.length)
  for (let row = 0; row < rows; row++) user.fill(userIds.at(row), offsets[row], offsets[row + 1])
  // Each id is decoded once, however many pairs it has.
  const itemNames = [...itemIds]
  const item = Array.from(indexes, (index) => itemNames[index])
  return localTable({ user, item, value: values })
}
