import { expect, test } from 'vitest'
import { Interactions, train } from '../../src/index.js'
import { listener } from '../helpers/data.js'
import { shopRows, trainOn } from '../helpers/shop-log.js'

const rows = (...all) => Interactions.from(all)
const POPULARITY = { algorithm: 'popularity' }

test('named targets hold against kinds of event that only an update brings', async () => {
  const bought = rows(
    { user: 'a', item: 'x', event: 'purchase' },
    { user: 'b', item: 'y', event: 'purchase' },
  )
  const model = await train(bought, { ...POPULARITY, targetEvents: ['purchase'] })
  const updated = await model.update(rows({ user: 'a', item: 'y', event: 'view' }))
  expect(updated.recommend('a').map(({ item }) => item)).toEqual(['y'])
})

test("where each user counts their own steps, rows without one are that user's next", async () => {
  const steps = rows(
    { user: 'a', item: 'x', time: 1 },
    { user: 'b', item: 'x', time: 1 },
    { user: 'b', item: 'y', time: 9 },
  )
  const model = await train(steps, POPULARITY)
  const updated = await model.update(rows({ user: 'a', item: 'y' }, { user: 'new', item: 'y' }))
  expect(updated.timeline('a').map(({ time }) => time)).toEqual([1, 2])
  expect(updated.timeline('new').map(({ time }) => time)).toEqual([1])
})

test('a model without kinds of event warns that it cannot weigh those of an update', async () => {
  const model = await train(rows({ user: 'a', item: 'x' }), POPULARITY)
  const { options, text } = listener()
  await model.update(rows({ user: 'a', item: 'y', event: 'view' }), options)
  expect(text()).toContain('warning: The model knows no kinds of event')
})

test("a program's step numbers follow those that were read from a file", async () => {
  const FILE_UNIT = 1000
  const read = rows(...[1, 2, 3].map((step) => ({ user: 'a', item: 'x', time: step * FILE_UNIT })))
  const model = await train(read, POPULARITY)
  const updated = await model.update(rows({ user: 'a', item: 'y', time: 4 }))
  expect(updated.timeline('a').map(({ time }) => time)).toEqual([1, 2, 3, 4])
})

test('an update names rows without a kind, and gives no advice meant for train', async () => {
  const model = await trainOn(shopRows(), POPULARITY)
  const kinds = [{ event: 'view' }, { event: 'purchase' }, {}]
  const heard = listener()
  const data = rows(...kinds.map((kind) => ({ user: 'u1', item: 'i1', ...kind })))
  await model.update(data, heard.options)
  expect(heard.text()).toContain('Events: no kind 1 (weight 1), "purchase" 1')
  expect(heard.text()).not.toContain('--target-events')
})
