import type { Kernels } from '../../compute/kernels.js'
import { loadKernels } from '../../compute/load.js'
import { createDense, type DenseMatrix, vectorOf } from '../../matrix/dense.js'
import { ROW_SLICE, type SparseMatrix } from '../../matrix/sparse.js'
import type { OpenModel } from '../../model/state.js'
import { UndertoneError } from '../../support/errors.js'
import { inSlices } from '../../support/pauses.js'
import type { TaskOptions } from '../../support/task.js'
import { assembleModel, type SparkFactors } from '../assemble.js'
import type { SparkSession } from '../connect/session.js'
import type { Side } from '../side.js'
import { collectIds, type IdTable } from './collect-ids.js'
import type { Dataset } from './dataset.js'
import { type ClusterModel, viewFactors } from './model.js'
import { partConditions } from './parts.js'

/** Two indexes and a value. */
const BYTES_PER_PAIR = 12

interface FactorRow {
  readonly id: number
  readonly features: Float32Array
}

/** A query whose result may be too large for the driver. */
interface LargeQuery {
  readonly query: string
  /** An integer column to cut the result by. */
  readonly key: string
  readonly bytes: number
}

/** Streams a model back. Nothing is held here but the model: its ids, vectors and histories. */
export async function collectModel(
  spark: SparkSession,
  model: ClusterModel,
  { repeats }: Dataset,
): Promise<OpenModel> {
  spark.stage = 'fetching from Spark'
  const kernels = loadKernels(spark.task)
  const users = await collectIds(spark, model.users, 'user')
  const items = await collectIds(spark, model.items, 'item')
  const factors: SparkFactors = {
    userIds: users.ids,
    itemIds: items.ids,
    users: await collectVectors(spark, kernels, model, 'user', users),
    items: await collectVectors(spark, kernels, model, 'item', items),
    history: await collectHistory(spark, model, users, items),
    repeats,
    options: { ...model.settings },
    coldStart: model.coldStart,
  }
  return assembleModel(kernels, factors, spark.task)
}

/** The batches of a large result, asked for in parts that the driver accepts. */
async function* batchesInParts(
  spark: SparkSession,
  { query, key, bytes }: LargeQuery,
): ReturnType<SparkSession['batches']> {
  for (const isInPart of await partConditions(spark, key, bytes)) {
    yield* spark.batches(`${query} WHERE ${isInPart}`)
  }
}

async function collectVectors(
  spark: SparkSession,
  kernels: Kernels,
  model: ClusterModel,
  side: Side,
  { ids, places }: IdTable,
): Promise<DenseMatrix> {
  const vectors = createDense(kernels, ids.size, model.settings.rank)
  const view = await viewFactors(spark, model, side)
  const batches = batchesInParts(spark, {
    query: `SELECT id, features FROM ${view}`,
    key: 'id',
    bytes: vectors.data.byteLength,
  })
  let received = 0
  for await (const batch of batches) {
    for (const { id, features } of batch as Iterable<FactorRow>) {
      vectorOf(vectors, places[id]).set(features)
    }
    received += batch.numRows
  }
  if (received !== ids.size) {
    throw new UndertoneError(
      `Spark sent ${received} ${side} vectors for ${ids.size} ${side}s. ` +
        'Did the data change during the job?',
    )
  }
  return vectors
}

/** Each pair goes straight to its user's row, since every user's count is known. */
async function collectHistory(
  spark: SparkSession,
  model: ClusterModel,
  users: IdTable,
  items: IdTable,
): Promise<SparseMatrix> {
  const history = allocateHistory(users, items)
  const { offsets, indexes, values } = history
  const nextFree = offsets.slice()
  const batches = batchesInParts(spark, {
    query: `SELECT user, item, value FROM ${model.history}`,
    key: 'user',
    bytes: BYTES_PER_PAIR * indexes.length,
  })
  for await (const batch of batches) {
    const sentUsers = batch.getChild('user').toArray() as ArrayLike<number>
    const sentItems = batch.getChild('item').toArray() as ArrayLike<number>
    const sentValues = batch.getChild('value').toArray() as ArrayLike<number>
    for (let row = 0; row < sentValues.length; row++) {
      const user = users.places[sentUsers[row]]
      const at = nextFree[user]++
      indexes[at] = items.places[sentItems[row]]
      values[at] = sentValues[row]
    }
  }
  const isWhole = users.counts.every((_, user) => nextFree[user] === offsets[user + 1])
  if (!isWhole) {
    throw new UndertoneError(
      'The histories that Spark sent are not whole. Did the data change during the job?',
    )
  }
  await sortRows(history, spark.task)
  return history
}

function allocateHistory(users: IdTable, items: IdTable): SparseMatrix {
  const rows = users.ids.size
  const offsets = new Uint32Array(rows + 1)
  for (const [user, count] of users.counts.entries()) offsets[user + 1] = offsets[user] + count
  const indexes = new Int32Array(offsets[rows])
  const values = new Float32Array(offsets[rows])
  return { rows, columns: items.ids.size, offsets, indexes, values }
}

/** Orders each row by item, in place. Its values wait under their item while the indexes move. */
function sortRows(history: SparseMatrix, task: TaskOptions): Promise<void> {
  const { offsets, indexes, values } = history
  const valueByItem = new Float32Array(history.columns)
  const sortSlice = (firstUser: number, endUser: number): void => {
    for (let user = firstUser; user < endUser; user++) {
      const start = offsets[user]
      const end = offsets[user + 1]
      for (let at = start; at < end; at++) valueByItem[indexes[at]] = values[at]
      indexes.subarray(start, end).sort()
      for (let at = start; at < end; at++) values[at] = valueByItem[indexes[at]]
    }
  }
  return inSlices(history.rows, task, sortSlice, ROW_SLICE)
}
