import { writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { split } from '../../src/index.js'
import { tasteOf, tastes, tuplesOf } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { runCommand } from './in-process.js'

const path = scratchFolder()

function written(name, header, rows) {
  writeFileSync(path(name), [header, ...rows].join('\n'))
  return path(name)
}

test('cold-start counts hits from --relevant-min up, as evaluate does', async () => {
  const parts = split(tastes({ users: 100, values: 'stars' }))
  const data = written('train.csv', 'user,item,rating', tuplesOf(parts.train))
  const held = written('test.csv', 'user,item,rating', tuplesOf(parts.test))
  const genres = Array.from(parts.train.columns.itemIds, (item) => [item, `g${tasteOf(item)}`])
  const items = written('items.csv', 'item,genre', genres)
  await runCommand('train', data, '--out', path('model'))

  const judging = ['--k', 10, '--relevant-min', 4]
  const study = await runCommand('cold-start', data, '--test', held, '--items', items, judging)
  const fromFour = await runCommand('evaluate', path('model'), held, judging)
  const fromAny = await runCommand('evaluate', path('model'), held, '--k', 10)
  expect(study.result.ceiling.metrics.recall).toBe(fromFour.result.metrics.recall)
  expect(fromFour.result.metrics.recall).not.toBe(fromAny.result.metrics.recall)
})
