import { constants } from 'node:buffer'
import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { describe, expect, test } from 'vitest'
import { ownAddon } from '../../src/compute/addons.js'
import { NativeKernels } from '../../src/compute/native.js'
import { createDense, vectorOf } from '../../src/matrix/dense.js'

const addon = ownAddon().found?.addon

/** The arguments of a call that finds the length of sixteen ones, with some replaced. */
function callWith(changes = {}) {
  return Object.values({
    path: 'baseline',
    kernel: 'Norms',
    inputs: [new Float32Array(16).fill(1)],
    outputs: [new Float32Array(1)],
    scalars: [16],
    control: new Int32Array(4),
    threads: 1,
    ...changes,
  })
}

describe.skipIf(!addon).each(['run', 'runSync'])("the addon's %s", (method) => {
  const names = ['path', 'kernel', 'inputs', 'outputs', 'scalars', 'control', 'threads']

  test('carries out a sound call', async () => {
    const norms = new Float32Array(1)
    await addon[method](...callWith({ outputs: [norms] }))
    expect(norms[0]).toBe(4)
  })

  test.each([
    ...names.map((name) => [`null for ${name}`, { [name]: null }]),
    ['an unknown path', { path: 'x' }],
    ['a plain array', { inputs: [[1]] }],
    ['an array of another type', { inputs: [new Int8Array(1)] }],
    ['text for a scalar', { scalars: ['1'] }],
    ['too many scalars', { scalars: Array(17).fill(1) }],
    ['too short a control', { control: new Int32Array(3) }],
    ['one argument too many', { extra: 1 }],
  ])('refuses %s', (_cause, changes) => {
    const refusal = new TypeError('malformed kernel call')
    expect(() => addon[method](...callWith(changes))).toThrow(refusal)
  })
})

test.skipIf(!addon)('a worker that is terminated during a kernel leaves the process', async () => {
  const source = `
    const { parentPort, workerData } = require('node:worker_threads')
    const rows = 2 ** 20
    const arrays = [[new Float32Array(16 * rows)], [new Float32Array(rows)]]
    const addon = require(workerData)
    const run = () => addon.run('baseline', 'Norms', ...arrays, [16], new Int32Array(4), 2)
    const again = () => run().then(again)
    again()
    parentPort.postMessage('started')`
  const worker = new Worker(source, { eval: true, workerData: ownAddon().found.file })
  await once(worker, 'message')
  expect(await worker.terminate()).toBe(1)
})

describe.skipIf(!addon)('native memory', () => {
  const kernels = new NativeKernels(addon, 'baseline')

  test.each([0, -1, 'x', undefined, 2 ** 60])('is not given for a size of %s', (bytes) => {
    expect(addon.allocate(bytes)).toBeUndefined()
  })

  // Pages that are never touched take no memory.
  test('holds a matrix above 4 GiB, whose last row a kernel can read', () => {
    const matrix = createDense(kernels, 5_400_000, 200)
    vectorOf(matrix, matrix.rows - 1).set([3, 4])
    const lastRow = matrix.data.subarray(-matrix.stride)
    const norms = new Float32Array(1)
    kernels.runSync({ kernel: 'Norms', scalars: [200], inputs: [lastRow], outputs: [norms] })
    expect(lastRow.byteOffset).toBeGreaterThan(2 ** 32)
    expect(norms[0]).toBe(5)
  })

  test("names the limit of Node's typed arrays", () => {
    expect(() => kernels.allocate(2 * constants.MAX_LENGTH)).toThrow('more than the limit')
  })
})
