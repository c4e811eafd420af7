// Models large enough to be trained over bytes, against the exact solver in floats.
import { afterEach, describe, expect, test, vi } from 'vitest'
import { loadKernels } from '../../src/compute/load.js'
import { train } from '../../src/index.js'
import { tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()
/** At this rank the users' vectors take over 8 MB. */
const LARGE = { rank: 64, alpha: 10, reg: 30, transform: 'none' }
const data = tastes({ users: 32_000, items: 2000 })

const lossesOf = async (rows, options) =>
  (await train(rows, { ...options, loss: true })).info.losses
const bytesOf = ({ model }) => Buffer.from(model.scorer.factors.users.data.slice().buffer)

/** The names of the solving kernels that a fit calls. */
async function solversCalledBy(options) {
  const run = vi.spyOn(Object.getPrototypeOf(loadKernels()), 'run')
  await train(data, { ...LARGE, iterations: 1, ...options })
  const names = run.mock.calls.map(([{ kernel }]) => kernel)
  return [...new Set(names.filter((name) => name.startsWith('ConjugateGradient')))]
}

afterEach(() => vi.restoreAllMocks())

describe('a large model', () => {
  test('is trained over bytes', async () => {
    expect(await solversCalledBy({})).toEqual(['ConjugateGradientBytes'])
  })

  test('is trained in floats where confidences are so high that rounding would show', async () => {
    expect(await solversCalledBy({ alpha: 1000 })).toEqual(['ConjugateGradient'])
  })

  test("has a loss that keeps falling, to within 0.2% of the exact solver's", async () => {
    const options = { ...LARGE, iterations: 8 }
    const losses = await lossesOf(data, options)
    const exact = await lossesOf(data, { ...options, solver: 'exact' })
    expect(losses).toEqual(losses.toSorted((a, b) => b - a))
    expect(losses.at(-1)).toBeLessThan(1.002 * exact.at(-1))
  })

  test('is the same when a checkpoint is given more iterations, on other threads', async () => {
    const checkpoint = path('checkpoint')
    const stop = new AbortController()
    const onProgress = ({ stage, completed }) =>
      stage === 'training' && completed >= 2 && stop.abort()
    const stopped = train(data, {
      ...LARGE,
      iterations: 3,
      checkpoint,
      onProgress,
      signal: stop.signal,
    })
    await expect(stopped).rejects.toThrow(/abort/)

    const resumed = await train(data, { ...LARGE, iterations: 4, checkpoint, threads: 1 })
    const straight = await train(data, { ...LARGE, iterations: 4 })
    expect(bytesOf(resumed).equals(bytesOf(straight))).toBe(true)
  })
})
