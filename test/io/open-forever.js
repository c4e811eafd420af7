// Opens each path that its parent sends, and answers with what went wrong, if anything did.
// It is a process of its own, so that a parser that hangs or swells can be stopped.
import { on } from 'node:events'
import { join } from 'node:path'
import { importSparkModel, loadModel, readInteractions, UndertoneError } from '../../dist/index.js'
import { Database } from '../../dist/io/duckdb.js'
import { openLaidOut } from '../../dist/io/read/layouts/open.js'
import { answersOf } from '../helpers/saved-models.js'

const NAMES = ['user', 'item', 'count']
const BYTES_PER_KILOBYTE = 1024
const TASK = { threads: 1 }

/** Every row that a table counts must come out of its relation. */
async function checkTables({ path, layout }, db) {
  const isName = (cell) => NAMES.includes(cell)
  const request = { db, format: {}, isName, unsureHeader: 'data', mayBeOneColumn: false }
  const tables = await openLaidOut(path, request, { layout })
  for (const { relation, rows, isFiller, fieldCount } of tables) {
    const query = `SELECT count(*), max(${isFiller}), max(${fieldCount}) FROM ${relation}`
    const found = await db.number(query)
    if (found !== rows) throw new Error(`${found} rows came out, of ${rows}`)
  }
}

/** A forged model that loads may fail to answer, as long as that is an error and no crash. */
async function askModel({ path }) {
  const model = await loadModel(path, TASK)
  await Promise.allSettled([Promise.resolve(model).then(answersOf)])
}

const OPENERS = {
  table: checkTables,
  interactions: ({ path }) => readInteractions(path, { ...TASK, skipInvalid: true }),
  model: askModel,
  spark: ({ path }) =>
    importSparkModel(join(path, 'model'), {
      ...TASK,
      userIndexer: join(path, 'user-indexer'),
      itemIndexer: join(path, 'item-indexer'),
    }),
}

async function answerTo(input, db) {
  try {
    await OPENERS[input.as](input, db)
    return { wasRead: true }
  } catch (error) {
    return error instanceof UndertoneError ? {} : { fault: error.stack }
  }
}

const messages = on(process, 'message')
// One database serves all tables, since opening it takes longer than reading most of them.
await Database.use(TASK, async (db) => {
  for await (const [input] of messages) {
    const answer = await answerTo(input, db)
    process.send({ ...answer, peakBytes: process.resourceUsage().maxRSS * BYTES_PER_KILOBYTE })
  }
})
