import { describe, expect, test } from 'vitest'
import { ownAddon } from '../../src/compute/addons.js'
import { NativeKernels } from '../../src/compute/native.js'

const STRIDE = 16

const addon = ownAddon().found?.addon

describe.skipIf(!addon).each([
  ["V8's memory", 16],
  ["the addon's memory", 2 ** 16],
])('discarding an array in %s', (_, floats) => {
  const kernels = new NativeKernels(addon, 'baseline')

  test('detaches its whole buffer, even through a view of a part', () => {
    const array = kernels.allocate(floats)
    kernels.discard(array.subarray(1, 2))
    expect(array.buffer.byteLength).toBe(0)
  })

  test('leaves other arrays as they are', () => {
    const kept = kernels.allocate(floats).fill(1)
    kernels.discard(kernels.allocate(floats))
    expect(kept.reduce((sum, value) => sum + value, 0)).toBe(floats)
  })

  test('may be done twice', () => {
    const array = kernels.allocate(floats)
    kernels.discard(array)
    expect(() => kernels.discard(array)).not.toThrow()
  })

  test('makes a kernel refuse it, and not read the memory that it had', () => {
    const array = kernels.allocate(floats)
    const norms = new Float32Array(floats / STRIDE)
    const call = { kernel: 'Norms', inputs: [array], outputs: [norms], scalars: [STRIDE] }
    kernels.runSync(call)
    kernels.discard(array)
    expect(() => kernels.runSync(call)).toThrow('out of range')
  })
})
