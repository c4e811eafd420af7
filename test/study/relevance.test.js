import { expect, test } from 'vitest'
import { run, split } from '../../src/index.js'
import { rowsOf, tastes, tuplesOf } from '../helpers/data.js'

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
