import { cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test, vi } from 'vitest'
import { leaveRequest } from '../../src/events/requests.js'
import { forget, loadModel, readInteractions, train } from '../../src/index.js'
import { eventOf, filesHolding, loggedItems, writeLog } from '../events/logs.js'
import { cli, cliJson } from '../helpers/cli.js'
import { listener, rowsOf, tastes, tuplesOf } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { serveForTest } from '../server/client.js'

const path = scratchFolder()
const LEAVER = 'leaver@example.com'
const trained = await train(rowsOf(...tuplesOf(tastes()), [LEAVER, 'i1', 1]), { rank: 4 })
let count = 0

/** A model that has the leaver, and a log with two of their events and one of another's. */
async function newShop() {
  const root = path(`shop-${count++}`)
  const shop = { root, model: join(root, 'model'), events: join(root, 'events') }
  await trained.save(shop.model)
  await writeLog(shop.events, [eventOf(LEAVER, 'i2', { id: `${LEAVER} 1` }), eventOf('ann', 'i3')])
  await writeLog(shop.events, [eventOf(LEAVER, 'i4')])
  expect(filesHolding(LEAVER, root)).toHaveLength(3)
  return shop
}

async function update({ model }, data) {
  await (await (await loadModel(model)).update(data)).save(model)
}

async function expectForgotten({ root, model, events }) {
  expect(filesHolding(LEAVER, root)).toEqual([])
  expect(await loggedItems(events)).toEqual(['i3'])
  expect((await loadModel(model)).recommend('u1')).toEqual(trained.recommend('u1'))
}

describe('forget', () => {
  test('leaves no byte of the id, and says what it erased', async () => {
    const shop = await newShop()
    const { model, events } = shop
    expect(await forget(model, [LEAVER, 'stranger'], { events })).toEqual({ users: 1, events: 2 })
    await expectForgotten(shop)
    expect(await forget(model, [LEAVER], { events })).toEqual({ users: 0, events: 0 })
  })

  test('erases events that a model holds, and no other then counts twice', async () => {
    const shop = await newShop()
    await update(shop, await readInteractions(shop.events))
    await forget(shop.model, [LEAVER], { events: shop.events })
    await update(shop, await readInteractions(shop.events))
    expect(filesHolding(LEAVER, shop.root)).toEqual([])
    expect((await loadModel(shop.model)).history('ann')).toEqual([{ item: 'i3', value: 1 }])
  })

  test.each([LEAVER, 'ann'])('is not undone for %s by an update under way', async (user) => {
    const shop = await newShop()
    const readBefore = await readInteractions(shop.events)
    const updated = await (await loadModel(shop.model)).update(readBefore)
    await forget(shop.model, [user], { events: shop.events })
    await expect(updated.save(shop.model)).rejects.toMatchObject({ code: 'MODEL_CHANGED' })
    await update(shop, readBefore)
    expect((await loadModel(shop.model)).hasUser(user)).toBe(false)
  })

  test('loses no update that is saved meanwhile', async () => {
    const shop = await newShop()
    const updated = await (await loadModel(shop.model)).update(rowsOf(['cy', 'i1', 1]))
    const outcomes = [forget(shop.model, [LEAVER]), updated.save(shop.model)]
    const [forgetting, saving] = await Promise.allSettled(outcomes)
    expect(forgetting.status).toBe('fulfilled')
    expect(filesHolding(LEAVER, shop.model)).toEqual([])
    expect((await loadModel(shop.model)).hasUser('cy')).toBe(saving.status === 'fulfilled')
  })

  test('removes the old arrays that a kill has left, when it is repeated', async () => {
    const shop = await newShop()
    await trained.save(path('old'))
    await forget(shop.model, [LEAVER], { events: shop.events })
    const arrays = readdirSync(path('old')).filter((name) => name.endsWith('.bin'))
    for (const name of arrays) cpSync(path('old', name), join(shop.model, name))
    await forget(shop.model, [LEAVER], { events: shop.events })
    await expectForgotten(shop)
  })

  test('warns of a log that was not named', async () => {
    const shop = await newShop()
    await update(shop, await readInteractions(shop.events))
    const heard = listener()
    await forget(shop.model, [LEAVER], heard.options)
    expect(heard.text()).toContain('warning: The model also has events from 1 log')
  })

  test('changes nothing if the model or the log is none', async () => {
    const { root, model, events } = await newShop()
    await expect(forget(root, [LEAVER], { events })).rejects.toThrow('is not a model')
    await expect(forget(model, [LEAVER], { events: path('typo') })).rejects.toThrow(
      'not an event log',
    )
    await expect(forget(model, LEAVER, { events })).rejects.toThrow('must be a list')
    expect(filesHolding(LEAVER, root)).toHaveLength(3)
    expect(existsSync(path('typo'))).toBe(false)
  })
})

describe('a server', () => {
  const statusOfLeaver = async ({ get }) => (await get(`/v1/history?user=${LEAVER}`)).status

  test('has erased all before it answers DELETE, and goes on taking events', async () => {
    const shop = await newShop()
    const client = await serveForTest(shop.model, { events: shop.events, watch: false })
    const answer = await client.remove(`/v1/users/${encodeURIComponent(LEAVER)}`)
    expect(answer).toEqual({ status: 200, body: { users: 1, events: 2 } })
    await expectForgotten(shop)
    expect(await statusOfLeaver(client)).toBe(404)
    await client.post('/v1/events', { user: LEAVER, item: 'i5' })
    const { body } = await client.get(`/v1/history?user=${LEAVER}`)
    expect(body.items).toEqual([{ item: 'i5', value: 1 }])
  })

  test('answers each of several DELETEs at once about its own users', async () => {
    const shop = await newShop()
    const { remove } = await serveForTest(shop.model, { events: shop.events })
    const routes = ['/v1/users/u2', '/v1/users/ann', `/v1/users?user=u3&user=${LEAVER}`]
    const answers = await Promise.all(routes.map((route) => remove(route)))
    expect(answers.map(({ body }) => body)).toEqual([
      { users: 1, events: 0 },
      { users: 0, events: 1 },
      { users: 2, events: 2 },
    ])
  })

  test('that was given a model, not a folder, forgets in memory', async () => {
    const { events } = await newShop()
    const client = await serveForTest(trained, { events })
    await client.remove(`/v1/users/${LEAVER}`)
    expect(await statusOfLeaver(client)).toBe(404)
    expect(filesHolding(LEAVER, events)).toEqual([])
  })

  test('does its part for the command, since it holds the log', async () => {
    const shop = await newShop()
    const client = await serveForTest(shop.model, { events: shop.events })
    const printed = await cliJson(['forget', shop.model, '--user', LEAVER, '--events', shop.events])
    expect(printed).toEqual({ model: shop.model, users: 1, events: 2 })
    await expectForgotten(shop)
    await vi.waitFor(async () => expect(await statusOfLeaver(client)).toBe(404), {
      timeout: 10_000,
    })
  })

  test('finishes, before it listens, what a killed command had asked for', async () => {
    const { events } = await newShop()
    await leaveRequest(events, new Set([LEAVER]))
    await serveForTest(trained, { events })
    expect(filesHolding(LEAVER, events)).toEqual([])
  })
})

test('the command takes a file of users, and warns if it finds none of them', async () => {
  const shop = await newShop()
  writeFileSync(path('leavers.csv'), `user\n${LEAVER}\n`)
  const args = ['forget', shop.model, '--users', path('leavers.csv'), '--events', shop.events]
  expect(await cliJson(args)).toMatchObject({ users: 1, events: 2 })
  expect(await cli(args)).toMatchObject({ code: 0, stderr: expect.stringContaining('Nothing was') })
})
