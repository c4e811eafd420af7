import { resolve } from 'node:path'
import { expect, test } from 'vitest'
import { isWithin } from '../../src/support/places.js'

test.each([
  ['/a', '/a', true],
  ['/a/b', '/a', true],
  ['/a/..b', '/a', true],
  ['/a', '/', true],
  ['/ab', '/a', false],
  ['/a', '/a/b', false],
])('whether %s is within %s is %s', (path, folder, expected) => {
  expect(isWithin(resolve(path), resolve(folder))).toBe(expected)
})
