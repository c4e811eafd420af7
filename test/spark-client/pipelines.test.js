// On folders that PySpark saved: see `pipeline`, `cross_validated` and `nested` in spark/judge.py.
import {
  cpSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { basename, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { importSparkModel, loadModel } from '../../dist/index.js'
import { cliJson } from '../helpers/cli.js'
import { listener } from '../helpers/data.js'
import { fixture, scratchFolder } from '../helpers/files.js'
import { CONTAINERS, checkTopTen } from '../helpers/spark.js'

const path = scratchFolder()
const recorded = (name) => fixture(`spark/${name}`)
const answers = JSON.parse(readFileSync(recorded('answers.json'), 'utf8'))

/** The places of the stages in the recorded `pipeline`. */
const PLACE = { items: 0, stars: 1, users: 2, als: 3 }

function stageOf(pipeline, place) {
  const folder = join(pipeline, 'stages')
  return join(folder, readdirSync(folder).sort()[place])
}

const stage = (name) => stageOf(recorded('pipeline'), PLACE[name])

let copyCount = 0

/** Under the same name, in a folder of its own. */
function copyOf(folder) {
  const copy = path(String(copyCount++), basename(folder))
  cpSync(folder, copy, { recursive: true })
  return copy
}

function changeMetadata(model, change) {
  const folder = join(model, 'metadata')
  const part = readdirSync(folder).find((name) => name.startsWith('part'))
  const metadata = JSON.parse(readFileSync(join(folder, part), 'utf8'))
  change(metadata)
  writeFileSync(join(folder, part), JSON.stringify(metadata))
}

function setParams(model, params) {
  changeMetadata(model, ({ paramMap }) => Object.assign(paramMap, params))
}

async function noticesOfImport(folder, options) {
  const heard = listener()
  await importSparkModel(folder, { ...options, ...heard.options })
  return heard.text()
}

describe("an import has Spark's top 10, under the original ids,", () => {
  test.each(CONTAINERS)('from the whole of a %s model', async (name) => {
    checkTopTen(await importSparkModel(recorded(name)), answers[name])
  })

  test('from the command line', async () => {
    await cliJson(['import', recorded('pipeline'), '--out', path('model')])
    checkTopTen(await loadModel(path('model')), answers.pipeline)
  })

  test.each([
    ['pipeline', stage('als')],
    ['cross_validated', recorded('cross_validated/bestModel')],
    ['cross_validated', stageOf(recorded('cross_validated/bestModel'), 1)],
    ['nested', stageOf(recorded('nested'), 2)],
    ['nested', join(stageOf(recorded('nested'), 2), 'bestModel/')],
  ])('from a folder inside a %s model (%#)', async (name, folder) => {
    checkTopTen(await importSparkModel(folder), answers[name])
  })

  test('from a link to a stage', async () => {
    symlinkSync(stage('als'), path('latest'), 'junction')
    checkTopTen(await importSparkModel(path('latest')), answers.pipeline)
  })

  test("from a search's sub-model", async () => {
    const search = stageOf(copyOf(recorded('nested')), 2)
    const subModel = join(search, 'subModels/fold1/0')
    cpSync(join(search, 'bestModel'), subModel, { recursive: true })
    checkTopTen(await importSparkModel(subModel), answers.nested)
  })

  test('from a pipeline of ten stages, whose folders have two digits', async () => {
    const pipeline = copyOf(recorded('pipeline'))
    const stages = join(pipeline, 'stages')
    for (const name of readdirSync(stages)) renameSync(join(stages, name), join(stages, `0${name}`))
    changeMetadata(pipeline, ({ paramMap: { stageUids } }) => {
      while (stageUids.length < 10) {
        cpSync(stage('stars'), join(stages, `0${stageUids.length}_more`), { recursive: true })
        stageUids.push('more')
      }
    })
    checkTopTen(await importSparkModel(pipeline), answers.pipeline)
  })

  test('where the model spells its columns in another case', async () => {
    const pipeline = copyOf(recorded('pipeline'))
    setParams(stageOf(pipeline, PLACE.als), { userCol: 'A', itemCol: 'B' })
    checkTopTen(await importSparkModel(pipeline), answers.pipeline)
  })

  test('from a lone model, with a pipeline that has both indexers named once', async () => {
    const model = await importSparkModel(copyOf(stage('als')), {
      itemIndexer: recorded('pipeline'),
    })
    checkTopTen(model, answers.pipeline)
  })
})

describe('an import says', () => {
  test('that it leaves out the vector of the ids that an indexer kept unnamed', async () => {
    expect(await noticesOfImport(recorded('nested'))).toMatch(
      /Left out one vector of .*userFactors/,
    )
  })

  test('that a stage without its pipeline may have indexes for ids', async () => {
    const notices = await noticesOfImport(copyOf(stage('als')))
    expect(notices).toMatch(/user ids, but they may be indexes: .*out of its pipeline/)
  })

  test('the same of a column that is named like indexes', async () => {
    const model = copyOf(recorded('indexed/model'))
    setParams(model, { itemCol: 'movieIndex' })
    expect(await noticesOfImport(model)).toMatch(/item ids, but.*"movieIndex".*--item-indexer/)
  })

  test('the same of a column that a stage with unknown outputs may have made', async () => {
    const pipeline = copyOf(recorded('nested'))
    setParams(join(stageOf(pipeline, 2), 'bestModel'), { itemCol: 'cast' })
    expect(await noticesOfImport(pipeline)).toMatch(/item ids, but.*0_Unchanged.*"cast"/)
  })

  test('nothing of the kind where a pipeline leaves a column of numbers alone', async () => {
    const pipeline = copyOf(recorded('pipeline'))
    setParams(stageOf(pipeline, PLACE.als), { userCol: 'customer' })
    expect(await noticesOfImport(pipeline)).not.toContain('may be indexes')
  })

  test('that a named indexer wrote another column than the model read', async () => {
    const userIndexer = recorded('indexed/user-indexer')
    const notices = await noticesOfImport(stage('als'), { userIndexer })
    expect(notices).toMatch(/writes "user", but the model read its users from "a"/)
  })
})

describe('an import is refused', () => {
  test("for the items' indexer as the users', though it has labels enough", async () => {
    const model = importSparkModel(stage('als'), { userIndexer: stage('items') })
    await expect(model).rejects.toThrow('It is the indexer of the items')
  })

  test("for several indexers of which none wrote the model's column", async () => {
    const model = importSparkModel(recorded('indexed/model'), { userIndexer: recorded('pipeline') })
    await expect(model).rejects.toThrow(/writes "b", "stars", "a", but .* from "user"/)
  })

  test('for an indexer with too few labels', async () => {
    const model = importSparkModel(stage('als'), { userIndexer: stage('stars') })
    await expect(model).rejects.toThrow(/has id \d+, but its indexer has \d+ labels/)
  })

  test('for a pipeline without ALS', async () => {
    const model = importSparkModel(stageOf(recorded('nested'), 1))
    await expect(model).rejects.toThrow('StringIndexerModel, not a Spark ALSModel')
  })

  test('for a pipeline that was never fitted', async () => {
    const model = importSparkModel(recorded('cross_validated/estimator'))
    await expect(model).rejects.toThrow('ml.Pipeline, not a Spark ALSModel')
  })

  test('for a pipeline with two, which are named', async () => {
    const pipeline = copyOf(recorded('pipeline'))
    cpSync(stage('als'), join(pipeline, 'stages/4_again'), { recursive: true })
    changeMetadata(pipeline, ({ paramMap }) => paramMap.stageUids.push('again'))
    await expect(importSparkModel(pipeline)).rejects.toThrow(/2 ALSModels.*3_ALS.*4_again/)
  })

  test('for a stage of a pipeline that lacks another', async () => {
    const pipeline = copyOf(recorded('pipeline'))
    const als = stageOf(pipeline, PLACE.als)
    rmSync(stageOf(pipeline, PLACE.users), { recursive: true })
    await expect(importSparkModel(als)).rejects.toThrow('lacks its stage 2_StringIndexer')
  })

  test('for a pipeline whose list of stages is damaged', async () => {
    const pipeline = copyOf(recorded('pipeline'))
    setParams(pipeline, { stageUids: [{}] })
    await expect(importSparkModel(pipeline)).rejects.toThrow('does not list its stages')
  })
})
