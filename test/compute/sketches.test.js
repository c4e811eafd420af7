import { expect, test } from 'vitest'
import { loadKernels } from '../../src/compute/load.js'
import { Sketches } from '../../src/compute/sketches.js'
import { createDense } from '../../src/matrix/dense.js'
import { allIndexes } from '../../src/matrix/indexes.js'

test('sketches that once ran out of memory are made at the next try', async () => {
  const kernels = loadKernels()
  const failures = [new Error('Out of memory.')]
  const flaky = {
    allocate: (floats) => kernels.allocate(floats),
    freeze() {},
    run: (call) => (failures.length > 0 ? Promise.reject(failures.pop()) : kernels.run(call)),
  }
  const sketches = new Sketches(flaky, createDense(kernels, 5, 3), allIndexes(5))
  await expect(sketches.prepare()).rejects.toThrow('Out of memory.')
  await sketches.prepare()
  expect(sketches.now()).toHaveLength(2)
})
