// The ids of a saved model's vectors. They are named and sorted in the database, since a JavaScript
// Set ends at 16.7 million entries.
import { join } from 'node:path'
import type { IdIndex } from '../../data/id-index.js'
import { checkLimit, LIMITS } from '../../data/limits.js'
import type { Database } from '../../io/duckdb.js'
import { listFiles } from '../../io/read/tables/paths.js'
import { sqlPath } from '../../io/sql.js'
import { UndertoneError } from '../../support/errors.js'
import { counted } from '../../support/text.js'
import { fetchIds } from './fetch-ids.js'
import type { Indexer } from './indexers.js'

const FIRST_COLUMN = 0

/** A folder of Parquet files with `id` and `features`. */
export interface FactorFiles {
  readonly folder: string
  /** What to put after `FROM`. */
  readonly scan: string
}

/** The Parquet files of a folder, as a table in SQL. */
export async function scanOf(folder: string): Promise<string> {
  const files = await listFiles(folder)
  const paths = files.map(({ path }) => sqlPath(path))
  return `read_parquet([${paths.join(',')}], hive_partitioning = false)`
}

/**
 * The ids, and the index among them of each row of the files. With `hasLabels`, they are those
 * that `loadLabels` last loaded.
 */
export async function readIds(
  db: Database,
  files: FactorFiles,
  { hasLabels }: { hasLabels: boolean },
): Promise<{ ids: IdIndex; places: Int32Array }> {
  await db.run(`
    CREATE OR REPLACE TABLE numbers AS SELECT id::INTEGER AS number FROM ${files.scan}`)
  let named = 'SELECT number::VARCHAR AS id, rowid AS position FROM numbers'
  if (hasLabels) {
    await checkAllHaveLabels(db, files)
    named = 'SELECT label AS id, numbers.rowid AS position FROM numbers JOIN labels USING (number)'
  }
  await db.run(`CREATE OR REPLACE TABLE ids AS ${named} ORDER BY id`)
  const count = await countIds(db, files)
  return { ids: await fetchIds(db, 'ids', count), places: await fetchPlaces(db, count) }
}

/** Puts an indexer's labels in the database, and returns how many there are. */
export async function loadLabels(db: Database, { path, position }: Indexer): Promise<number> {
  const scan = await scanOf(join(path, 'data'))
  const columns = await db.rows(`DESCRIBE FROM ${scan}`)
  // Before Spark 3, an indexer had one list of labels.
  const hasOneList = columns.some(([name]) => name === 'labels')
  const list = hasOneList ? 'labels' : `labelsArray[${position + 1}]`
  await db.run(`
    CREATE OR REPLACE TABLE listed AS SELECT unnest(${list})::VARCHAR AS label FROM ${scan};
    CREATE OR REPLACE VIEW labels AS
    SELECT rowid AS number, label FROM listed WHERE label IS NOT NULL`)
  return db.number('SELECT count(*) FROM listed')
}

async function checkAllHaveLabels(db: Database, { folder }: FactorFiles): Promise<void> {
  const [[unnamed]] = await db.rows(
    'SELECT min(number) FROM numbers ANTI JOIN labels USING (number)',
  )
  if (unnamed === null) return
  const labelCount = await db.number('SELECT count(*) FROM labels')
  throw new UndertoneError(
    `${folder} has id ${unnamed}, but its indexer has ${counted(labelCount, 'label')}. ` +
      'Is it the one that the model was trained with?',
  )
}

/** Refuses none, too many, and any that comes twice. */
async function countIds(db: Database, { folder }: FactorFiles): Promise<number> {
  const count = await db.number('SELECT count(*) FROM ids')
  if (count === 0) throw new UndertoneError(`${folder} holds no vectors.`)
  checkLimit(count, LIMITS.ids, `vectors in ${folder}`, 'Keep the model on its cluster.')
  const distinct = await db.number('SELECT count(DISTINCT id) FROM ids')
  if (distinct < count) throw new UndertoneError(`${folder} has two vectors for one id.`)
  return count
}

async function fetchPlaces(db: Database, count: number): Promise<Int32Array> {
  const places = new Int32Array(count)
  let index = 0
  for await (const chunk of db.chunks('SELECT position::INTEGER FROM ids')) {
    for (const position of db.numbers(chunk, FIRST_COLUMN, Int32Array)) places[position] = index++
  }
  return places
}
