import { join } from 'node:path'
import type { Kernels } from '../../compute/kernels.js'
import type { IdIndex } from '../../data/id-index.js'
import { causeOf, Database } from '../../io/duckdb.js'
import { createDense, type DenseMatrix, putVectors } from '../../matrix/dense.js'
import { UndertoneError } from '../../support/errors.js'
import { inform, type TaskOptions } from '../../support/task.js'
import type { Side } from '../side.js'
import { type FactorFiles, loadLabels, readIds, scanOf } from './ids.js'
import { findIndexer, type Pairing } from './indexers.js'

const FIRST_COLUMN = 0

interface SavedModel extends Pairing {
  readonly rank: number
}

interface NamedVectors {
  readonly ids: IdIndex
  /** In the order of the ids. */
  readonly vectors: DenseMatrix
}

interface FactorTable extends FactorFiles {
  readonly rank: number
}

/** The vectors of a saved ALSModel, under their original ids where an indexer has those. */
export function readSparkFolder(
  saved: SavedModel,
  kernels: Kernels,
  task: TaskOptions,
): Promise<{ users: NamedVectors; items: NamedVectors }> {
  return Database.use(task, async (db) => {
    try {
      const users = await readSide(db, kernels, saved, 'user', task)
      const items = await readSide(db, kernels, saved, 'item', task)
      return { users, items }
    } catch (error) {
      if (error instanceof UndertoneError) throw error
      const message = `Cannot read the Spark model in ${saved.als.path}: ${causeOf(error)}.`
      throw new UndertoneError(message, { cause: error })
    }
  })
}

async function readSide(
  db: Database,
  kernels: Kernels,
  saved: SavedModel,
  side: Side,
  task: TaskOptions,
): Promise<NamedVectors> {
  const indexer = await findIndexer(saved, side, task)
  const folder = join(saved.als.path, `${side}Factors`)
  let scan = await scanOf(folder)
  if (indexer) {
    const labelCount = await loadLabels(db, indexer)
    if (indexer.keepsUnknown) scan = await withoutUnknown(db, { folder, scan }, labelCount, task)
  }
  const table = { folder, scan, rank: saved.rank }
  await checkVectors(db, table)
  const { ids, places } = await readIds(db, table, { hasLabels: indexer !== undefined })
  return { ids, vectors: await readVectors(db, kernels, table, places) }
}

/** The scan without the vector that missing and unknown ids shared, which is nobody's. */
async function withoutUnknown(
  db: Database,
  { folder, scan }: FactorFiles,
  unknownId: number,
  task: TaskOptions,
): Promise<string> {
  const count = await db.number(`SELECT count(*) FROM ${scan} WHERE id = ${unknownId}`)
  if (count === 0) return scan
  inform(task, `Left out one vector of ${folder}, for the ids that its indexer had no label for.`)
  return `(FROM ${scan} WHERE id IS DISTINCT FROM ${unknownId})`
}

async function checkVectors(db: Database, { folder, scan, rank }: FactorTable): Promise<void> {
  const flaws = [
    'id IS NULL',
    `list_count(features) IS DISTINCT FROM ${rank}`,
    `len(features) <> ${rank}`,
    'NOT isfinite(list_sum(features))',
  ]
  const [flawed] = await db.rows(`SELECT id FROM ${scan} WHERE ${flaws.join(' OR ')} LIMIT 1`)
  if (!flawed) return
  const [id] = flawed
  throw new UndertoneError(`${folder}: the vector of id ${id} is not ${rank} finite numbers.`)
}

/** `places` says where each row of the files goes. */
async function readVectors(
  db: Database,
  kernels: Kernels,
  { scan, rank }: FactorTable,
  places: Int32Array,
): Promise<DenseMatrix> {
  const vectors = createDense(kernels, places.length, rank)
  let start = 0
  for await (const chunk of db.chunks(`SELECT features::FLOAT[${rank}] FROM ${scan}`)) {
    const rows = places.subarray(start, start + chunk.rowCount)
    const data = db.numbers(chunk, FIRST_COLUMN, Float32Array, rank)
    putVectors(vectors, rows, { rows: rows.length, rank, stride: rank, data })
    start += rows.length
  }
  return vectors
}
