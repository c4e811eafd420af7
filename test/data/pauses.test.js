// Long work on rows leaves the event loop free. The clock is a mock, so no test depends on speed.
import { afterEach, describe, expect, test, vi } from 'vitest'
import { dealFolds, splitOptions } from '../../src/data/split.js'
import { eachUser, sortedCopy } from '../../src/data/steps.js'
import { summarise } from '../../src/data/summary.js'
import { Interactions, split, splitInBackground } from '../../src/index.js'
import { planStudy } from '../../src/study/plan.js'
import { inSlices, runAtOnce, runWithPauses } from '../../src/support/pauses.js'
import { Random } from '../../src/support/random.js'
import { tuplesOf } from '../helpers/data.js'
import { shop } from './logs.js'

const METHODS = splitOptions.method.choices
const MANY_ROWS = 100_000
const LONGER_THAN_A_TURN_MS = 1000

const few = Interactions.from(shop)
const many = repeated(few, Math.ceil(MANY_ROWS / few.size))

function repeated({ columns }, copies) {
  const repeat = (column) =>
    new column.constructor(copies * column.length).map((_, row) => column[row % column.length])
  const { users, items, times } = columns
  return new Interactions({
    ...columns,
    users: repeat(users),
    items: repeat(items),
    times: repeat(times),
  })
}

/** The turns of the event loop during some work, if the clock moves on at each look. */
async function turnsDuring(work, msPerLook = LONGER_THAN_A_TURN_MS) {
  let now = performance.now()
  vi.spyOn(performance, 'now').mockImplementation(() => {
    now += msPerLook
    return now
  })
  let turns = 0
  const count = () => {
    turns++
    next = setImmediate(count)
  }
  let next = setImmediate(count)
  await work()
  clearImmediate(next)
  return turns
}

afterEach(() => vi.restoreAllMocks())

describe('more rows take more turns of the event loop', () => {
  const jobs = {
    'planning a study': (data) => planStudy(data, {}),
    'dealing folds': (data) => runWithPauses(dealFolds(data, 3, 0), {}),
    summarising: (data) => summarise(data),
    joining: (data) => runWithPauses(data.concatSteps(data), {}),
  }
  for (const method of METHODS) {
    jobs[`a split by the method ${method}`] = (data) => splitInBackground(data, { method })
  }

  test.each(Object.entries(jobs))('in %s', async (_, job) => {
    const forFew = await turnsDuring(() => job(few))
    expect(await turnsDuring(() => job(many))).toBeGreaterThan(forFew)
  })
})

test('short calls in a row pause, though none is long enough alone', async () => {
  const shortCalls = async () => {
    for (let call = 0; call < 100; call++) await inSlices(1, {}, () => {})
  }
  expect(await turnsDuring(shortCalls, 1)).toBeGreaterThan(5)
})

describe('splitInBackground', () => {
  test.each(METHODS)('gives the parts that split gives, by the method %s', async (method) => {
    const expected = split(few, { method, seed: 7 })
    const parts = await splitInBackground(few, { method, seed: 7 })
    for (const name of ['train', 'validation', 'test']) {
      expect(tuplesOf(parts[name])).toEqual(tuplesOf(expected[name]))
    }
    expect(parts.cut).toEqual(expected.cut)
  })

  test('stops at a signal that comes while it works', async () => {
    const stop = new AbortController()
    setImmediate(() => stop.abort(new Error('Stopped.')))
    const work = () =>
      expect(splitInBackground(few, { signal: stop.signal })).rejects.toThrow('Stopped.')
    await turnsDuring(work)
  })

  test('refuses an option that it does not know', async () => {
    await expect(splitInBackground(few, { testshare: 0.5 })).rejects.toThrow('testshare')
  })
})

test('users with long histories get a step each', () => {
  const offsets = Uint32Array.of(0, MANY_ROWS, 2 * MANY_ROWS, 2 * MANY_ROWS)
  const visited = []
  const steps = eachUser(offsets, (user) => visited.push(user))
  expect(Array.from(steps, () => visited.splice(0))).toEqual([[0], [1], [2]])
})

test.each([
  ['random', (random) => random.normal()],
  ['few distinct', (random) => random.below(3)],
  ['equal', () => 1],
  ['descending', (_, place) => -place - 1],
])('sorting in steps agrees with the native sort on %s numbers', (_, draw) => {
  const random = new Random(1)
  const numbers = new Float64Array(MANY_ROWS).map((_, place) => draw(random, place))
  const sorted = runAtOnce(sortedCopy(numbers))
  expect(numbers.toSorted().findIndex((number, place) => number !== sorted[place])).toBe(-1)
})
