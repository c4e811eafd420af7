import { expect, test } from 'vitest'
import { toMatrix } from '../../src/data/matrix.js'
import { Interactions } from '../../src/index.js'
import { historyMatrix } from '../../src/model/history-matrix.js'
import { Random } from '../../src/support/random.js'

const ROWS = 20_000

const random = new Random(1)
const rows = Array.from({ length: ROWS }, () => ({
  user: random.below(300),
  item: random.below(40),
  // Sizes far apart make a sum depend on its order.
  value: [1e20, -1e20, 0.1, 3][random.below(4)],
  time: random.below(5),
}))
const timed = Interactions.from(rows)
const DATA = {
  'values and times': timed,
  'values alone': new Interactions({ ...timed.columns, times: undefined }),
  'no values': new Interactions({ ...timed.columns, values: undefined }),
}
const cases = Object.keys(DATA).flatMap((name) => ['sum', 'latest'].map((rule) => [name, rule]))

test.each(cases)('the kernels give the same matrix for %s, by the rule %s', async (name, rule) => {
  const expected = await toMatrix(DATA[name], rule)
  expect(await historyMatrix(DATA[name], rule, { threads: 3 })).toEqual(expected)
})
