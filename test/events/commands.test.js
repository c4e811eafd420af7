// A log as DATA on the command line, while a server holds it.
import { expect, test } from 'vitest'
import { loadModel } from '../../src/index.js'
import { cli, cliJson } from '../helpers/cli.js'
import { tastes, writeCsv } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { eventOf, openStore } from './logs.js'

const path = scratchFolder()
const data = tastes({ users: 60, items: 40 })
const file = writeCsv(path('plays.csv'), data)
const clicks = Array.from({ length: 30 }, (_, at) => eventOf('ann', `i${at}`))

async function heldLog(name) {
  const store = await openStore(path(name))
  await store.append(clicks)
  return store.folder
}

test('inspect counts its events beside the rows of a file', async () => {
  const { interactions } = await cliJson(['inspect', file, await heldLog('inspected')])
  expect(interactions).toBe(data.size + clicks.length)
})

test('an update after run adds the events that were held out, and no others', async () => {
  const log = await heldLog('studied')
  const model = path('study', 'model')
  await cliJson(['run', file, log, '--out', path('study'), '--algorithms', 'popularity'])
  expect((await loadModel(model)).history('ann').length).toBeLessThan(clicks.length)
  await cliJson(['update', model, log, '--out', model])
  const values = (await loadModel(model)).history('ann').map(({ value }) => value)
  expect(values).toEqual(clicks.map(() => 1))
})

test('nothing is written into a log', async () => {
  const log = await heldLog('guarded')
  const { code, stderr } = await cli(['train', log, '--out', path('guarded', 'model')])
  expect(code).toBe(2)
  expect(stderr).toContain('is inside the event log')
})
