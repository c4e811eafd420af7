// Records Spark's outputs on small generated data into test/fixtures/spark, for the tests that run
// without Java.
//
//   scripts/python-env.sh spark && node test/spark/record.js
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { generateInteractions } from '../../dist/data/synthetic.js'
import { importSparkModel, split } from '../../dist/index.js'
import { askSpark, CONTAINERS, MODES, metricsQuestion, writeRatings } from '../helpers/spark.js'

const FOLDER = fileURLToPath(new URL('../fixtures/spark', import.meta.url))
const SEED = 1
const SHAPE = {
  users: 30,
  items: 40,
  rows: 450,
  shortestUser: 6,
  longestUser: 20,
  longestItem: 20,
  userSpread: 0.5,
  itemSpread: 0.6,
  tastes: 3,
  values: 'stars',
}
const MIDDLE_RATING = 3
const WITH_TEXT_IDS = ['indexed', ...CONTAINERS]
/** Spark's checksums, and our questions. */
const NOT_KEPT = /\.crc$|^questions/

const path = (name) => join(FOLDER, name)

/** So that some values are negative and some zero. */
const centred = (row) => ({ ...row, value: row.value - MIDDLE_RATING })
const withTextIds = (row) => ({ ...row, user: `user ${row.user}`, item: `ïtem ${row.item}` })

function writeData() {
  const data = generateInteractions(SHAPE, { user: String, item: String }, SEED)
  const { train, test } = split(data, { validationShare: 0 })
  writeRatings(path('train.csv'), train)
  writeRatings(path('test.csv'), test)
  writeRatings(path('signed.csv'), Array.from(train, centred))
  writeRatings(path('named.csv'), Array.from(train, withTextIds))
  return { train, test }
}

/** Has Spark train and save its models. Returns the lists of those with text ids. */
async function recordModels() {
  const questions = {}
  for (const [mode, { params }] of Object.entries(MODES)) {
    const data = path(params.implicitPrefs ? 'signed.csv' : 'train.csv')
    questions[mode] = { ask: 'steps', data, out: path(mode), params }
  }
  for (const ask of WITH_TEXT_IDS) questions[ask] = { ask, data: path('named.csv'), out: path(ask) }
  const answers = await askSpark(FOLDER, questions)
  return Object.fromEntries(WITH_TEXT_IDS.map((name) => [name, answers[name]]))
}

async function recordMetrics({ train, test }) {
  const model = await importSparkModel(path('explicit/after'), { data: train })
  const answers = await askSpark(FOLDER, { metrics: metricsQuestion(model, test) })
  return answers.metrics
}

rmSync(FOLDER, { recursive: true, force: true })
mkdirSync(FOLDER, { recursive: true })
const parts = writeData()
const lists = await recordModels()
const metrics = await recordMetrics(parts)
writeFileSync(path('answers.json'), `${JSON.stringify({ ...lists, metrics })}\n`)
for (const name of readdirSync(FOLDER, { recursive: true })) {
  if (NOT_KEPT.test(name)) rmSync(path(name))
}
