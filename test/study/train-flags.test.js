import { writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { loadModel, readItems, run, split } from '../../src/index.js'
import { html } from '../../src/report/html.js'
import { repeatSection } from '../../src/report/sections/repeat.js'
import { newItemWordsOf } from '../../src/study/train-flags.js'
import { cliJson } from '../helpers/cli.js'
import { tasteOf, tastes, writeCsv } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

const KNOWN_ITEMS = 60
const NEW_ITEM = `i${KNOWN_ITEMS}`

const path = scratchFolder()
const { train: data, validation, test: held } = split(tastes({ users: 200, items: KNOWN_ITEMS }))
const QUICK = { trials: 1, k: 10, validation, test: held }

/** Writes and reads a table without titles, which has one item that nobody has had. */
function itemsIn(file) {
  const ids = [...data.columns.itemIds, NEW_ITEM]
  const lines = ids.map((item, at) => `${item},g${tasteOf(item)},shelf${at % 5}`)
  writeFileSync(file, ['item,genre,shelf', ...lines].join('\n'))
  return readItems(file)
}

test('the flags of a run place its new items in the same way again', async () => {
  const items = await itemsIn(path('items.csv'))
  const placing = { features: 'genre', newItems: 'knn', newItemReg: 7, newItemScale: 0.6 }
  const { model, results } = await run(data, { ...QUICK, algorithms: ['als'], items, ...placing })

  const files = [writeCsv(path('train.csv'), data), writeCsv(path('validation.csv'), validation)]
  const flags = ['--items', path('items.csv'), ...results.trainFlags.split(' ')]
  await cliJson(['train', ...files, '--out', path('again'), ...flags])
  const again = await loadModel(path('again'))
  expect(again.info.newItems).toEqual({ count: 1, method: 'knn', reg: 7, scale: 0.6 })
  expect(again.predict('u1', NEW_ITEM)).toBe(model.predict('u1', NEW_ITEM))
})

test('the report asks for an item table that gave only attributes', async () => {
  const items = await itemsIn(path('attributes.csv'))
  const { results } = await run(data, { ...QUICK, algorithms: [], items })
  expect(results.winner.hasTitles).toBe(false)
  expect(results.winner.newItems).toBeUndefined()
  expect(html`${repeatSection(results).body}`.text).toContain('--items')
})

test('a column whose name starts with a dash is not taken for a flag', async () => {
  const items = await itemsIn(path('dashed.csv'))
  expect(newItemWordsOf({ items, features: '-genre' })).toEqual(['--features=-genre'])
})
