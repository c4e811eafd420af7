import { describe, expect, test } from 'vitest'
import { gram } from '../../dist/compute/eigenbasis.js'
import { availablePaths, loadKernels } from '../../dist/compute/load.js'
import { fillRandom } from '../../dist/compute/vectors.js'
import { createDense } from '../../dist/matrix/dense.js'
import { kernelChecks } from '../helpers/kernel-checks.js'

const HIGH_RANK = 1024
/** At that rank, enough for a Gram matrix to outlast a turn of the event loop. */
const MANY_ROWS = 20_000
const ROWS_BEYOND_4_GB = 2_000_000

describe.each(availablePaths())('on the %s path', (path) => {
  const kernels = loadKernels({}, path)

  test.each(Object.keys(kernelChecks))('%s', (name) => kernelChecks[name](kernels))

  test('a running kernel leaves the event loop free, and stops on a signal', async () => {
    const matrix = createDense(kernels, MANY_ROWS, HIGH_RANK)
    await fillRandom(kernels, matrix, { seed: 0, stream: 0, length: 1 })
    const stop = new AbortController()
    const running = gram(kernels, matrix, { signal: stop.signal, threads: 1 })
    setImmediate(() => stop.abort(new Error('enough')))
    await expect(running).rejects.toThrow('enough')
  })
})

test.runIf(process.env.CI)('the native kernels are built', () => {
  expect(availablePaths()).toContain('baseline')
})

test('an unknown code path is refused by name', () => {
  expect(() => loadKernels({}, 'neon9')).toThrow(/UNDERTONE_KERNELS is "neon9".*wasm/)
})

test('WebAssembly refuses more than it can address', () => {
  const kernels = loadKernels({}, 'wasm')
  expect(() => createDense(kernels, ROWS_BEYOND_4_GB, HIGH_RANK)).toThrow(/4 GB.*undertone doctor/)
})
