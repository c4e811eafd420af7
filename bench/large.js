// Takes a model past two limits of Node 20. It needs about 12 GB of memory and 5 GB of disk.
//
//   node bench/large.js matrix    trains, saves, loads and serves a factor matrix above 4 GiB
//   node bench/large.js import    imports a Spark model with more ids than a Set holds
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { importSparkModel, loadModel, readInteractions, serve, train } from '../dist/index.js'
import { Database } from '../dist/io/duckdb.js'
import { sqlText } from '../dist/io/sql.js'
import {
  ALS_MODEL_CLASS,
  INDEXER_CLASS,
  preparePart,
  writeMetadata,
} from '../dist/spark/folder/metadata.js'
import { withTemporaryFolder } from '../dist/support/files.js'

const MATRIX = { users: 5_400_000, items: 1000, rank: 200 }
const IMPORTED_USERS = 17_000_000
const KIB_PER_GIB = 2 ** 20

async function step(name, work) {
  const start = performance.now()
  const result = await work()
  const seconds = (performance.now() - start) / 1000
  const peak = process.resourceUsage().maxRSS / KIB_PER_GIB
  console.log(`${name}: ${seconds.toFixed(1)} s, peak so far ${peak.toFixed(1)} GiB`)
  return result
}

function writeParquet(file, query) {
  return Database.use({}, (db) => db.run(`COPY (${query}) TO ${sqlText(file)} (FORMAT parquet)`))
}

/** Every user has one row, and every other user a second. */
async function writeRows(file) {
  const { users, items } = MATRIX
  const rows = `SELECT range % ${users} AS user, hash(range) % ${items} AS item`
  await writeParquet(file, `${rows} FROM range(${1.5 * users})`)
}

/** Returns some lists, so that the model itself can be let go. */
async function trainAndSave(file, target) {
  const data = await step('read', () => readInteractions(file))
  const model = await step('train', () => train(data, { rank: MATRIX.rank, iterations: 1 }))
  const { byteLength } = model.model.scorer.factors.users.data
  assert.ok(byteLength > 2 ** 32)
  console.log(`user vectors: ${(byteLength / 2 ** 30).toFixed(2)} GiB`)
  await step('save', () => model.save(target))
  // The first and the last in byte order, whose vectors lie on either side of 4 GiB.
  const users = [model.model.userIds.at(0), model.model.userIds.at(MATRIX.users - 1)]
  return users.map((user) => ({ user, items: model.recommend(user) }))
}

async function checkServed(model, lists) {
  const server = await serve(model, { port: 0 })
  const get = async (route) => (await fetch(`${server.url}/v1/${route}`)).json()
  try {
    for (const list of lists) {
      assert.ok(list.items[0].score > 0)
      assert.deepEqual(await get(`recommendations?user=${list.user}`), list)
      const { users } = await get(`similar?user=${list.user}`)
      assert.equal(users.length, 10)
    }
  } finally {
    await server.close()
  }
}

async function tryMatrix(folder) {
  const file = join(folder, 'rows.parquet')
  await writeRows(file)
  const lists = await trainAndSave(file, join(folder, 'model'))
  const model = await step('load', () => loadModel(join(folder, 'model')))
  await step('serve', () => checkServed(model, lists))
}

/** User n, named "user n", has the vector (n mod 1000, 1). The one item has (1, 0). */
async function writeSparkModel(folder) {
  const users = `FROM range(${IMPORTED_USERS})`
  const tables = {
    userFactors: `SELECT range::INTEGER AS id, [range % 1000, 1]::FLOAT[] AS features ${users}`,
    itemFactors: 'SELECT 0 AS id, [1, 0]::FLOAT[] AS features',
    'userIndexer/data': `SELECT [list('user ' || range ORDER BY range)] AS labelsArray ${users}`,
  }
  for (const [name, query] of Object.entries(tables)) {
    await writeParquet(await preparePart(join(folder, name), '.parquet'), query)
  }
  await writeMetadata(folder, { class: ALS_MODEL_CLASS, rank: 2 })
  await writeMetadata(join(folder, 'userIndexer'), { class: INDEXER_CLASS })
}

async function tryImport(folder) {
  await step('write', () => writeSparkModel(folder))
  const model = await step('import', () => importSparkModel(folder))
  assert.equal(model.info.users, IMPORTED_USERS)
  for (const user of [7, 9_999_123, IMPORTED_USERS - 1]) {
    assert.equal(model.predict(`user ${user}`, '0'), user % 1000)
  }
}

const trials = { matrix: tryMatrix, import: tryImport }
const trial = trials[process.argv[2]]
if (!trial) throw new Error(`Name a trial: ${Object.keys(trials).join(' or ')}.`)
console.log(`Node ${process.versions.node}`)
await withTemporaryFolder(trial)
