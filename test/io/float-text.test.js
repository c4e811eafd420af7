import fc from 'fast-check'
import { expect, test } from 'vitest'
import { float32Text } from '../../src/io/write/float-text.js'
import { shortFloat32 } from '../../src/support/float32.js'

test.each([
  [0.1, '0.1'],
  [-2.5, '-2.5'],
  [1 / 3, '0.33333334'],
  [1e-7, '1e-7'],
  [16_777_216, '16777216'],
  [-0, '0'],
])('the float32 nearest to %s is written as %s', (value, text) => {
  expect(float32Text(Math.fround(value))).toBe(text)
})

test('rounding by arithmetic gives the text that rounding by way of text does', () => {
  const usual = fc.float({ min: Math.fround(1e-8), max: 1e6 })
  const values = fc.oneof(
    fc.float(),
    usual,
    usual.map((size) => -size),
  )
  const agrees = fc.property(values, (value) => float32Text(value) === String(shortFloat32(value)))
  fc.assert(agrees, { numRuns: 20_000 })
})
