import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { Interactions, loadModel, train } from '../../src/index.js'
import { cases } from '../algorithms/contract-cases.js'
import { itemsOf, rowsOf, tastes, usersOf } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { shopRows, trainOn } from '../helpers/shop-log.js'

const scratch = scratchFolder()

/** The first user, two neighbours and the last, in the order of the ids. */
const GONE = ['u0', 'u150', 'u151', 'u99']
const KEPT = ['u1', 'u15', 'u152', 'u98']

const rowCountOf = (array) => array.rows ?? array.length

describe.each(cases())('%s', (_, { trained, rows }) => {
  const forgotten = async () => (await trained()).forget(GONE)

  test('has nothing left of a forgotten user, in any array', async () => {
    const before = await trained()
    const model = await forgotten()
    expect(GONE.filter((user) => model.hasUser(user))).toEqual([])
    expect(model.recommend(GONE[1])).toEqual(model.recommend('nobody'))
    const users = usersOf(model.recommendUsers('i0', { k: 1000, includeSeen: true }))
    expect(users.filter((user) => GONE.includes(user))).toEqual([])
    const sizes = Object.values(model.model.parameters).filter(Boolean).map(rowCountOf)
    expect(sizes).not.toContain(before.info.users)
    expect(before.hasUser(GONE[0])).toBe(true)
  })

  test('has the counts that the data without them gives', async () => {
    const model = await forgotten()
    const pairs = new Set(
      rows.filter(({ user }) => !GONE.includes(user)).map(({ user, item }) => `${user} ${item}`),
    )
    const audienceOf = (item) => [...pairs].filter((pair) => pair.endsWith(` ${item}`)).length
    expect(model.info).toMatchObject({
      users: (await trained()).info.users - GONE.length,
      interactions: pairs.size,
      repeats: rows.filter(({ user }) => !GONE.includes(user)).length - pairs.size,
    })
    expect([...model.model.audience]).toEqual(Array.from(model.model.itemIds, audienceOf))
  })

  test('keeps the histories and the vectors of the others, after a save too', async () => {
    const before = await trained()
    await (await forgotten()).save(scratch('contract'))
    const model = await loadModel(scratch('contract'))
    // A blend weighs how many users each item has, so only its first member is just as it was.
    const answersOf = (one, user) => ({
      history: one.history(user),
      timeline: one.info.hasOrder && one.timeline(user),
      list: one.info.composition ? one.similarUsers(user, { allow: KEPT }) : one.recommend(user),
    })
    for (const user of KEPT) expect(answersOf(model, user)).toEqual(answersOf(before, user))
  })
})

describe('forgetting', () => {
  const SECRET = 'someone@example.org'
  const rows = [...shopRows(), ...shopRows({ users: 1 }).map((row) => ({ ...row, user: SECRET }))]
  const filesWith = (folder, bytes) =>
    readdirSync(folder).filter((name) => readFileSync(`${folder}/${name}`).includes(bytes))

  test('leaves no id and no vector in the folder, even of a killed save', async () => {
    const folder = scratch('traces')
    await (await trainOn(rows, { algorithm: 'blend' })).save(folder)
    writeFileSync(`${folder}/user-id-bytes.0123456789ab.bin`, SECRET)
    const model = await loadModel(folder)
    const { data, stride, rank } = model.model.scorer.factors.users
    const start = model.model.userIds.indexOf(SECRET) * stride
    const vector = Buffer.from(data.slice(start, start + rank).buffer)
    expect(filesWith(folder, vector)).toHaveLength(1)

    await (await model.forget([SECRET])).save(folder)
    expect(filesWith(folder, SECRET)).toEqual([])
    expect(filesWith(folder, vector)).toEqual([])
  })

  test("is not saved over another writer's update", async () => {
    const folder = scratch('overtaken')
    await (await trainOn(rows)).save(folder)
    const forgotten = await (await loadModel(folder)).forget([SECRET])
    await (await (await loadModel(folder)).update(Interactions.from(rows))).save(folder)
    await expect(forgotten.save(folder)).rejects.toMatchObject({ code: 'MODEL_CHANGED' })
  })

  test('takes their likes and their recent rows out of the fallback', async () => {
    const likes = [
      ['a', 'x', 1],
      ['b', 'x', 1],
      ['c', 'y', 1],
      ['c', 'x', -1],
    ]
    const timed = likes.map((row, day) => [...row, new Date(2024, 0, day + 1)])
    for (const tuples of [likes, timed]) {
      const model = await (await train(rowsOf(...tuples))).forget(['a', 'b'])
      expect(model.recommend('nobody')).toMatchObject([{ item: 'y' }, { item: 'x', score: 0 }])
    }
  })

  test('lets them come back as someone new, but not through events that it held', async () => {
    const log = Interactions.from(rows).fromLog('shop', Float64Array.from(rows.keys()))
    const model = await (await train(log)).forget([SECRET])
    expect((await model.update(log)).hasUser(SECRET)).toBe(false)
    const back = await model.update(Interactions.from([{ ...rows.at(-1), item: 'i2' }]))
    expect(itemsOf(back.history(SECRET))).toEqual(['i2'])
  })

  test('ignores unknown ids, and refuses a bare one', async () => {
    const model = await train(tastes(), { algorithm: 'popularity' })
    expect((await model.forget(['nobody'])).model).toBe(model.model)
    await expect(model.forget('u1')).rejects.toThrow('users must be a list')
  })

  test.each(['als', 'blend', 'item-knn'])('works for the last user of %s', async (algorithm) => {
    const model = await train(rowsOf(['ann', 'a'], ['ann', 'b']), { algorithm })
    await (await model.forget(['ann'])).save(scratch('empty'))
    const empty = await loadModel(scratch('empty'))
    expect(empty.info).toMatchObject({ users: 0, interactions: 0 })
    expect(itemsOf(empty.recommend('ann'))).toEqual(['a', 'b'])
    expect(empty.recommendUsers('a')).toEqual([])
    expect((await empty.update(rowsOf(['bob', 'a']))).hasUser('bob')).toBe(true)
  })
})
