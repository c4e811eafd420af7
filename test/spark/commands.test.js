// With --engine spark-read a command gives what it does on the same files here.
import { expect, test } from 'vitest'
import { cliJson } from '../helpers/cli.js'
import { flags, sharedCluster } from './cluster.js'
import { workspace } from './jobs.js'

const cluster = sharedCluster()
const { path, url, plays, held } = workspace()

const engine = flags({ '--engine': 'spark-read', '--remote': cluster.remote })

test('inspect finds the same', async () => {
  const there = await cliJson(['inspect', url('train.csv'), ...engine])
  expect(there).toEqual(await cliJson(['inspect', plays]))
})

test('evaluate gives the same metrics', async () => {
  const model = path('model')
  await cliJson(['train', plays, '--rank', 4, '--out', model])
  const there = await cliJson(['evaluate', model, url('test.csv'), ...engine])
  const here = await cliJson(['evaluate', model, held])
  expect(there.metrics.mapAtK).toBeGreaterThan(0)
  expect(there.metrics).toEqual(here.metrics)
})

test('tune picks the same settings, with the same score', async () => {
  async function bestOf(data, validation, out, others = []) {
    const search = flags({ '--rank': '2,4', '--validation': validation, '--out': path(out) })
    const { best } = await cliJson(['tune', data, ...search, ...others])
    return { options: best.options, score: best.score }
  }
  const there = await bestOf(url('train.csv'), url('test.csv'), 'there', engine)
  expect(there.score).toBeGreaterThan(0)
  expect(there).toEqual(await bestOf(plays, held, 'here'))
})
