import { join } from 'node:path'
import type { Factors } from '../../algorithms/factors.js'
import type { IdIndex } from '../../data/id-index.js'
import { Database } from '../../io/duckdb.js'
import { sqlText } from '../../io/sql.js'
import type { Batch, OutputColumn } from '../../io/write/output.js'
import { writeParquet } from '../../io/write/parquet.js'
import type { OpenModel } from '../../model/state.js'
import { inform, type TaskOptions } from '../../support/task.js'
import { SIDES, type Side } from '../side.js'
import { ALS_MODEL_CLASS, ALS_UID, INDEXER_CLASS, preparePart, writeMetadata } from './metadata.js'
import { createTextTable } from './text-table.js'
import { vectorBatches, widthOf } from './vectors.js'

/** Spark's default for how many vectors it scores at once. */
const BLOCK_SIZE = 4096

/** Fills a folder for `ALSModel.load`. A side whose ids Spark cannot take gets an indexer too. */
export async function writeSparkFolder(
  model: OpenModel,
  factors: Factors,
  folder: string,
  task: TaskOptions,
): Promise<void> {
  const paramMap = {
    userCol: 'user',
    itemCol: 'item',
    predictionCol: 'prediction',
    coldStartStrategy: model.coldStart === 'drop' ? 'drop' : 'nan',
    blockSize: BLOCK_SIZE,
  }
  for (const side of SIDES) {
    const ids = model[`${side}Ids`]
    const integerIds = asIntegers(ids)
    const file = await preparePart(join(folder, `${side}Factors`), '.parquet')
    await writeParquet(file, factorTable(factors, side, integerIds), task)
    if (!integerIds) paramMap[`${side}Col`] = await writeIndexer(folder, side, ids, task)
  }
  await writeMetadata(folder, {
    class: ALS_MODEL_CLASS,
    uid: ALS_UID,
    paramMap,
    rank: widthOf(factors),
  })
}

/** The ids as numbers, if every one is an int32 that reads back as the same text. */
function asIntegers(ids: IdIndex): Int32Array | undefined {
  const numbers = Int32Array.from(ids, Number)
  const readsBack = numbers.every((number, index) => String(number) === ids.at(index))
  return readsBack ? numbers : undefined
}

/** Without `integerIds`, a vector's id is its row. */
function factorTable(
  factors: Factors,
  side: Side,
  integerIds: Int32Array | undefined,
): { columns: OutputColumn[]; batches: Generator<Batch> } {
  const columns: OutputColumn[] = [
    { name: 'id', type: 'integer' },
    { name: 'features', type: 'vector', width: widthOf(factors) },
  ]
  const batches = vectorBatches(factors, side, (rows, vectors) => {
    const ids = integerIds ? rows.map((row) => integerIds[row]) : rows
    return [ids, vectors]
  })
  return { columns, batches }
}

/** Saves a StringIndexerModel from ids to rows. Returns the column that it puts the rows in. */
async function writeIndexer(
  modelFolder: string,
  side: Side,
  ids: IdIndex,
  task: TaskOptions,
): Promise<string> {
  const folder = join(modelFolder, `${side}Indexer`)
  const outputCol = `${side}Index`
  await writeMetadata(folder, {
    class: INDEXER_CLASS,
    uid: `undertone_${side}_indexer`,
    paramMap: { inputCol: side, outputCol, handleInvalid: 'keep' },
  })
  const file = await preparePart(join(folder, 'data'), '.parquet')
  await Database.use(task, async (db) => {
    await createTextTable(db, 'labels', ids)
    const labels = 'SELECT [list(text ORDER BY place)] AS labelsArray FROM labels'
    await db.run(`COPY (${labels}) TO ${sqlText(file)} (FORMAT parquet)`)
  })
  inform(
    task,
    `The ${side} ids are not all int32, so ${side}Indexer holds a StringIndexerModel for them.`,
  )
  return outputCol
}
