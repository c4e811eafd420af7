import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import {
  evaluate,
  exportModel,
  Interactions,
  readInteractions,
  run,
  train,
  tune,
  writeInteractions,
  writeReport,
} from '../../src/index.js'
import { tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()
const data = tastes({ users: 60, items: 40 })
const model = await train(data, { rank: 4, iterations: 1 })
await model.save(path('model'))
symlinkSync(path('model'), path('link'))

describe('a path inside a model is refused by', () => {
  const everyone = { users: 'all' }
  test.each([
    ['writeRecommendations', () => model.writeRecommendations(path('model/model.json'), everyone)],
    ['writePredictions', () => model.writePredictions(path('link/model.json'), data)],
    ['writeInteractions', () => writeInteractions(data, path('model/deep/er/rows.csv'))],
    ['evaluate', () => evaluate(model, data, { perUser: path('link/users.csv') })],
    ['writeReport', () => writeReport(model, path('model/report.html'))],
    ['exportModel', () => exportModel(model, path('model/vectors'), { format: 'parquet' })],
    ['save', () => model.save(path('link/inner'))],
    ['train', () => train(data, { checkpoint: path('model/checkpoint') })],
    ['tune', () => tune(data, { folds: 2, trials: 1, log: path('model/trials.jsonl') })],
    ['run', () => run(data, { out: path('model') })],
  ])('%s', async (_, write) => {
    const names = readdirSync(path('model'))
    const manifest = readFileSync(path('model/model.json'))
    await expect(write()).rejects.toThrow('is inside the model')
    expect(readdirSync(path('model'))).toEqual(names)
    expect(readFileSync(path('model/model.json'))).toEqual(manifest)
  })
})

test("another program's model.json does not close its folder", async () => {
  mkdirSync(path('other'))
  writeFileSync(path('other/model.json'), '{"format":"layers-model"}')
  await writeInteractions(data, path('other/rows.csv'))
  expect(readdirSync(path('other')).sort()).toEqual(['model.json', 'rows.csv'])
})

test("a report is refused a table's name", async () => {
  writeFileSync(path('plays.CSV'), 'mine')
  await expect(writeReport(model, path('plays.CSV'))).rejects.toThrow('End it in .html')
  expect(readFileSync(path('plays.CSV'), 'utf8')).toBe('mine')
})

test('an export fills an empty folder in place, even through a link', async () => {
  mkdirSync(path('volume'))
  symlinkSync(path('volume'), path('mounted'))
  await exportModel(model, path('mounted'), { format: 'parquet' })
  expect(readdirSync(path('volume')).sort()).toEqual(['items.parquet', 'users.parquet'])
})

test('a name as long as the system allows can be written', async () => {
  const name = `${'n'.repeat(250)}.csv`
  await writeInteractions(data, path('long', name))
  expect(readdirSync(path('long'))).toEqual([name])
})

test.each([
  ['writePredictions', () => model.writePredictions(path('p.csv'), data, { coldstart: 'drop' })],
  ['update', () => model.update(data, { coldstart: 'drop' })],
])('%s refuses an unknown option', async (name, call) => {
  await expect(call()).rejects.toThrow(`is not an option of ${name}`)
})

describe.each(['csv', 'jsonl', 'parquet'])('a log written as %s reads back with', (format) => {
  async function expectSameAfterWriting(times) {
    const events = ['view', 'add to cart, again', 'purchase']
    const rows = times.map((time, at) => ({ user: 'u', item: `i${at}`, time, event: events[at] }))
    const log = Interactions.from(rows)
    await writeInteractions(log, path(`log.${format}`))
    expect([...(await readInteractions(path(`log.${format}`)))]).toEqual([...log])
  }

  test.each([
    ['its events and dates', [1_700_000_000_000, 1_700_000_000_000.25, 1_700_000_000_001]],
    ['its events and steps', [0, 2000, 50_000_000]],
    ['times that are small and not whole seconds', [1, 2, 3]],
  ])('%s', (_, times) => expectSameAfterWriting(times))
})

test('a history that can be iterated only once gets the list that an array gets', async () => {
  async function written(name, history) {
    await model.writeRecommendations(path(name), { users: [{ history }] })
    return readFileSync(path(name), 'utf8')
  }
  const items = ['i1', 'i2']
  expect(await written('once.csv', items.values())).toBe(await written('array.csv', items))
})

test.each([
  ['recommendUsers', () => model.recommendUsers('i1', { kk: 1 })],
  ['recommendUsersMany', () => model.recommendUsersMany('all', { kk: 1 }).next()],
  ['similarUsers', () => model.similarUsers('u1', { kk: 1 })],
])('%s does not offer the options that only lists of items have', async (_, ask) => {
  await expect(async () => ask()).rejects.toThrow(/It takes: k, (?!.*filter)/)
})
