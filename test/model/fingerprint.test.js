import { expect, test } from 'vitest'
import { resolveKinds } from '../../src/data/events.js'
import { Interactions } from '../../src/index.js'
import { fingerprintOf } from '../../src/model/fingerprint.js'
import { prepare } from '../../src/model/training-data.js'

/** Of one pair's two rows, a second apart. */
async function fingerprint(first, second, options = {}) {
  const rows = [first, second].map((row, at) => ({ user: 'u', item: 'i', time: at * 1000, ...row }))
  const data = Interactions.from(rows)
  const kinds = resolveKinds(data.columns, options)
  return fingerprintOf(await prepare(data, { predictsRatings: false, kinds }, {}), {})
}

const view = { event: 'view' }
const cart = { event: 'cart' }

test('the same log has the same fingerprint', async () => {
  expect(await fingerprint(view, cart)).toBe(await fingerprint(view, cart))
})

test.each([
  ['values', { value: 1 }, { value: 3 }],
  ['events', view, cart],
])('logs with the same matrix differ by the order of their %s', async (_, one, other) => {
  expect(await fingerprint(one, other)).not.toBe(await fingerprint(other, one))
})

test('logs with the same matrix differ by the weights of their events', async () => {
  const weighed = (eventWeights) => fingerprint(view, cart, { eventWeights })
  expect(await weighed('view=1,cart=3')).not.toBe(await weighed('view=3,cart=1'))
})
