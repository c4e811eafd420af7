import { describe, expect, test } from 'vitest'
import { HeldEvents } from '../../src/data/held-events.js'
import { Interactions, loadModel, run, sample, split, train, tune } from '../../src/index.js'
import { Random } from '../../src/support/random.js'
import { scratchFolder } from '../helpers/files.js'
import { shopRows, without } from '../helpers/shop-log.js'

const scratch = scratchFolder()

// Each row's value is its number in the log, so any part of the data tells which events it has.
const FIRST = 1
const ROWS = without(shopRows({ users: 80 }), 'event').map((row, at) => ({
  ...row,
  value: FIRST + at,
}))
const NUMBERS = ROWS.map(({ value }) => value)
const PLAIN = Interactions.from([{ user: 'u1', item: 'i1', value: 0.5, time: ROWS[0].time }])

const numbersIn = (rows) => Float64Array.from(rows, ({ value }) => value)
const logOf = (rows, id = 'shop') => Interactions.from(rows).fromLog(id, numbersIn(rows))
const heldBy = (held, id = 'shop') => NUMBERS.filter((number) => held.has(id, number))
const sortedValues = (rows) => [...numbersIn([...rows]).sort()]

function timelinesOf(model) {
  return [...model.model.userIds].flatMap((user) => model.timeline(user))
}

describe('a set of events', () => {
  test.each([1, 2, 3, 4, 5])('and its union agree with a plain set, seed %i', (seed) => {
    const random = new Random(seed)
    const all = Array.from({ length: 60 }, (_, number) => number)
    const draw = () => Float64Array.from({ length: 25 }, () => random.below(all.length - 1))
    const parts = [draw(), draw()]
    const [one, other] = parts.map((numbers) => HeldEvents.of([{ log: 'a', numbers }]))
    const union = one.union(other)
    const plain = new Set(parts.flatMap((numbers) => [...numbers]))

    expect(all.map((number) => union.has('a', number))).toEqual(all.map((one) => plain.has(one)))
    expect(union.count('a')).toBe(plain.size)
    const missingFrom = (from) => all.find((number) => number >= from && !plain.has(number))
    expect(all.map((from) => union.firstMissing('a', from))).toEqual(all.map(missingFrom))
  })

  test('keeps consecutive numbers as one range, beyond 32 bits too', () => {
    const start = 2 ** 40
    const held = HeldEvents.of([{ log: 'a', numbers: Float64Array.of(start + 1, start) }])
    expect([...held.rangesOf('a')]).toEqual([start, start + 2])
  })
})

describe('logged rows', () => {
  const mixed = PLAIN.concat(logOf(ROWS))

  test.each([
    ['a split', () => split(mixed, { seed: 3 }).test],
    ['a sample', () => sample(mixed, { share: 0.5, seed: 3 })],
    ['a selection', () => mixed.select((row) => row % 3 === 0)],
  ])('keep their numbers in %s', (_, take) => {
    const { columns } = take()
    const [{ rows, numbers }] = columns.logged
    expect(Array.from(rows, (row) => columns.values[row])).toEqual([...numbers])
    expect(rows.length).toBe(columns.values.filter((value) => value >= FIRST).length)
  })

  test('count once where the same log is given twice', () => {
    const joined = logOf(ROWS.slice(0, 50)).concat(PLAIN).concat(logOf(ROWS))
    expect(sortedValues(joined)).toEqual(sortedValues(mixed))
    expect(heldBy(HeldEvents.of(joined.columns.logged))).toEqual(NUMBERS)
  })

  test('are other events in another log, whatever their numbers', () => {
    expect(logOf(ROWS).concat(logOf(ROWS, '__proto__')).size).toBe(2 * ROWS.length)
  })
})

describe('a model', () => {
  const early = ROWS.filter((_, at) => at < 200 && at % 7 > 0)

  test.each(['als', 'blend', 'popularity'])('of %s holds its events', async (algorithm) => {
    const model = await train(PLAIN.concat(logOf(early)), { algorithm })
    expect(heldBy(model.model.held)).toEqual(sortedValues(early))
    expect(model.info.eventLogs).toEqual([{ id: 'shop', events: early.length }])
  })

  test('from tune holds its training data, and not its validation data', async () => {
    const parts = split(logOf(ROWS), { seed: 1 })
    const { model } = await tune(parts.train, { rank: [2, 3], validation: parts.validation })
    expect(heldBy(model.model.held)).toEqual(sortedValues(parts.train))
  })

  test('from run lacks its test part, which an update with the whole log adds', async () => {
    const { model, results } = await run(logOf(ROWS), { algorithms: ['popularity'], budget: 2 })
    expect(heldBy(model.model.held)).toEqual(sortedValues(timelinesOf(model)))
    expect(model.info.eventLogs[0].events).toBe(ROWS.length - results.parts.test.rows)
    expect(sortedValues(timelinesOf(await model.update(logOf(ROWS))))).toEqual(NUMBERS)
  })

  test('knows its events of several logs after a save', async () => {
    const folder = scratch('two-logs')
    const others = ROWS.slice(300, 310)
    await (await train(logOf(early).concat(logOf(others, 'app')))).save(folder)
    const { held } = (await loadModel(folder)).model
    expect(heldBy(held)).toEqual(sortedValues(early))
    expect(heldBy(held, 'app')).toEqual(sortedValues(others))
  })

  test('skips in an update what it holds, and says how many', async () => {
    const notices = []
    const onNotice = ({ message }) => notices.push(message)
    const updated = await (await train(logOf(early))).update(logOf(ROWS), { onNotice })
    expect(sortedValues(timelinesOf(updated))).toEqual(NUMBERS)
    expect([...updated.model.held.rangesOf('shop')]).toEqual([FIRST, FIRST + ROWS.length])
    expect(notices).toContain(`Skipped ${early.length} events that the model already holds.`)
  })

  test('that keeps no order counts no event twice either', async () => {
    const untimed = logOf(without(ROWS, 'time'))
    const first = await train(untimed.select((row) => row < 100))
    const updated = await (await first.update(untimed)).update(untimed)
    expect(updated.history('u1')).toEqual((await train(untimed)).history('u1'))
  })

  test('skips events that it was told to hold', async () => {
    const model = (await train(logOf(early))).holding('shop', numbersIn(ROWS.slice(0, -1)))
    expect(model.model.held.last('shop')).toBe(NUMBERS.at(-2))
    expect(timelinesOf(await model.update(logOf(ROWS)))).toHaveLength(early.length + 1)
  })

  test('of ratings holds events without a value, but takes them for no rating', async () => {
    const unvalued = Uint8Array.from(ROWS, (_, at) => at % 2)
    const log = Interactions.from(ROWS).fromLog('shop', numbersIn(ROWS), { unvalued })
    const first = await train(PLAIN.concat(log.select((row) => row < 100)), { algorithm: 'bias' })
    const model = await (await first.update(log.select((row) => row === 101))).update(log)
    const rated = NUMBERS.filter((_, at) => !unvalued[at])
    expect(sortedValues(timelinesOf(model))).toEqual([...sortedValues(PLAIN), ...rated])
    expect(heldBy(model.model.held)).toEqual(NUMBERS)
  })

  test("that counts steps takes events with dates as their users' next step", async () => {
    const steps = ['ann', 'bob'].flatMap((user) =>
      [1, 2, 3].map((time) => ({ user, item: `i${time}`, time })),
    )
    const model = await train(Interactions.from(steps))
    const updated = await model.update(logOf([{ ...ROWS[0], user: 'ann' }]))
    expect(updated.timeline('ann').map(({ time }) => time)).toEqual([1, 2, 3, 4])
  })

  test('is unchanged by an update with nothing new', async () => {
    const model = await train(logOf(ROWS))
    expect((await model.update(logOf(early))).model).toBe(model.model)
    expect((await model.update(Interactions.from([]))).model).toBe(model.model)
  })

  test("with nothing new is not saved over another writer's update", async () => {
    const folder = scratch('overtaken')
    await (await train(logOf(early))).save(folder)
    const same = await (await loadModel(folder)).update(logOf(early))
    await (await (await loadModel(folder)).update(logOf(ROWS))).save(folder)
    await expect(same.save(folder)).rejects.toMatchObject({ code: 'MODEL_CHANGED' })
  })
})
