import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { loadModel } from '../../src/index.js'
import { cli, cliJson } from '../helpers/cli.js'
import { createWorkspace, rowsIn } from './workspace.js'

const { path, files, data, model } = await createWorkspace()
const withValidation = [files.train, '--validation', files.validation]

test('train saves the model that the library trains', async () => {
  await cliJson(['train', files.train, '--out', path('trained'), '--rank', 8])
  const trained = await loadModel(path('trained'))
  expect(trained.recommend('u1')).toEqual(model.recommend('u1'))
})

test('results go to stdout, as CSV in a pipe, and all else to stderr', async () => {
  const { code, stdout, stderr } = await cli(['evaluate', files.model, files.test, '--k', '5,20'])
  expect(code).toBe(0)
  expect(stdout).toMatch(/^metric,k,value,low95,high95\nmap,5,0\./)
  expect(stderr).toContain('user = "user", item = "item", value = "value"')
})

test('evaluate gives every metric, at 500 unless told otherwise', async () => {
  const evaluation = await cliJson(['evaluate', files.model, files.test])
  expect(evaluation).toMatchObject({ k: 500, users: expect.any(Number) })
  const ofLists = ['map', 'mapAtK', 'precision', 'recall', 'ndcg', 'hitRate', 'mrr']
  const ofVariety = ['diversity', 'novelty', 'coverage']
  const ofRatings = ['rmse', 'mae', 'r2']
  expect(Object.keys(evaluation.metrics)).toEqual([...ofLists, ...ofVariety, ...ofRatings])
})

test('update adds the rows of several files', async () => {
  const added = [files.validation, files.test]
  const updated = await cliJson(['update', files.model, ...added, '--out', path('updated')])
  expect(updated).toMatchObject({ interactions: data.size })
})

test('tune makes a grid of lists, and prints and logs each trial', async () => {
  const grid = ['--rank', '2,4', '--transform', 'sqrt,log1p']
  const out = ['--out', path('tuned')]
  const { stdout, stderr } = await cli(['tune', ...withValidation, ...grid, ...out, '--json'])
  expect(JSON.parse(stdout).trials).toHaveLength(4)
  expect(stderr.match(/^als \d: /gm)).toHaveLength(4)
  const log = readFileSync(path('tuned.trials.jsonl'), 'utf8')
  expect(log.trim().split('\n')).toHaveLength(4)
})

test('learning-curve has a point for each share', async () => {
  const flags = ['--shares', '0.5,1', '--methods', 'rows', '--rank', 4]
  const { points } = await cliJson(['learning-curve', ...withValidation, ...flags])
  expect(points).toHaveLength(2)
})

test('report writes the coordinates of as many points as are asked for', async () => {
  const sizes = ['--map-items', 30, '--map-users', 20]
  const outputs = ['--out', path('report.html'), '--coordinates', path('points.csv')]
  await cliJson(['report', files.model, ...sizes, ...outputs])
  expect(await rowsIn(path('points.csv'))).toHaveLength(50)
})

test('export writes vectors whose dot product is the score', async () => {
  await cliJson(['export', files.model, '--format', 'parquet', '--out', path('vectors')])
  const vectorOf = async (side, id) => {
    const rows = await rowsIn(path('vectors', `${side}.parquet`))
    return rows.find((row) => row.id === id).vector
  }
  const user = await vectorOf('users', 'u1')
  const item = await vectorOf('items', 'i9')
  const product = user.reduce((sum, value, at) => sum + value * item[at], 0)
  expect(product).toBeCloseTo(model.predict('u1', 'i9'), 5)
})
