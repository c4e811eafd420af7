import { expect, test } from 'vitest'
import { evaluate, ItemTable, run, split, train } from '../../src/index.js'
import { rowsOf, tasteOf, tastes, tuplesOf } from '../helpers/data.js'

const QUICK = { algorithms: [], trials: 1, k: 10 }

const { train: data, validation, test: held } = split(tastes({ users: 100, values: 'stars' }))

test('a repeated test pair of value 0 is no relevant pair', async () => {
  const [liked, ...others] = tuplesOf(data).slice(0, 5)
  const unliked = others.map(([user, item]) => [user, item, 0])
  const withRepeats = rowsOf(...tuplesOf(held), liked, ...unliked)
  const options = { ...QUICK, includeSeen: true, validation, test: withRepeats }
  const { results } = await run(data, options)
  expect(results.byRepeat.repeated).toMatchObject({ users: 1, pairs: 1 })
})

test('the cold-start study of a run counts hits from the same value up as the run', async () => {
  const genres = Array.from(data.columns.itemIds, (item) => ({ item, genre: `g${tasteOf(item)}` }))
  const judging = { k: QUICK.k, relevantMin: 4 }
  const study = { coldStartStudy: true, items: ItemTable.from(genres), validation, test: held }
  const { results } = await run(data, { ...QUICK, ...judging, ...study })
  const { metrics } = await evaluate(await train(data), validation, judging)
  expect(results.coldStart.ceiling.metrics.recall).toBe(metrics.recall)
})
