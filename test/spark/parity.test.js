import { beforeAll, describe, test } from 'vitest'
import { exportModel, importSparkModel, readInteractions, train } from '../../dist/index.js'
import { fixture, hasPublicData, publicData, scratchFolder } from '../helpers/files.js'
import {
  askSpark,
  checkMetrics,
  checkOneIteration,
  checkTopTen,
  MODES,
  metricsQuestion,
  writeRatings,
} from '../helpers/spark.js'

const path = scratchFolder()

/** Each set's file, or false where it is not at hand. */
const SETS = {
  generated: fixture('spark/signed.csv'),
  'spark-als-sample': hasPublicData && path('sample.csv'),
  'ml-latest-small': hasPublicData && publicData('ml-latest-small/train.csv'),
}
const ratingsFile = (name) =>
  hasPublicData ? publicData(`ml-latest-small/${name}`) : fixture(`spark/${name}`)

/** Our models, by their kind of ids. */
const models = {}
let heldOut
let answers

async function convertSparkSample() {
  const original = publicData('spark-als-sample/sample_movielens_ratings.txt')
  writeRatings(SETS['spark-als-sample'], await readInteractions(original))
}

async function trainAndExport(name, file, options) {
  const data = await readInteractions(file)
  models[name] = await train(data, options)
  await exportModel(models[name], path(name), { format: 'spark' })
}

function iterationQuestions() {
  const questions = {}
  for (const [set, data] of Object.entries(SETS)) {
    if (!data) continue
    for (const [mode, { params }] of Object.entries(MODES)) {
      questions[`${set} ${mode}`] = { ask: 'steps', data, out: path(set, mode), params }
    }
  }
  return questions
}

// Spark is slow to start, so it gets every question at once.
beforeAll(async () => {
  if (hasPublicData) await convertSparkSample()
  await trainAndExport('numbered', ratingsFile('train.csv'), { preset: 'spark' })
  await trainAndExport('named', fixture('spark/named.csv'), { feedback: 'explicit', rank: 5 })
  heldOut = await readInteractions(ratingsFile('test.csv'))
  answers = await askSpark(path(), {
    metrics: metricsQuestion(models.numbered, heldOut),
    indexed: { ask: 'indexed', data: ratingsFile('train.csv'), out: path('indexed') },
    nested: { ask: 'nested', data: fixture('spark/named.csv'), out: path('nested') },
    numbered: { ask: 'load', path: path('numbered') },
    named: { ask: 'load', path: path('named') },
    ...iterationQuestions(),
  })
})

describe.each(Object.keys(SETS))('%s', (set) => {
  const testEachMode = test.skipIf(!SETS[set]).each(Object.keys(MODES))
  testEachMode("one %s iteration gives Spark's factors", async (mode) => {
    await checkOneIteration(SETS[set], path(set, mode), mode)
  })
})

test("every metric is Spark's", async () => {
  await checkMetrics(models.numbered, heldOut, answers.metrics)
})

test('Spark, then import, gives the same top 10', async () => {
  const imported = await importSparkModel(path('indexed/model'), {
    userIndexer: path('indexed/user-indexer'),
    itemIndexer: path('indexed/item-indexer'),
  })
  checkTopTen(imported, answers.indexed)
})

test('so does a pipeline that holds another, and a search', async () => {
  checkTopTen(await importSparkModel(path('nested')), answers.nested)
})

test.each(['numbered', 'named'])(
  'export, then ALSModel.load, gives the same top 10 with %s ids',
  (name) => checkTopTen(models[name], answers[name]),
)
