import { once } from 'node:events'
import { describe, expect, test } from 'vitest'
import { loadModel, readInteractions, serve, train } from '../../src/index.js'
import { Recommender } from '../../src/model/recommender.js'
import { loggedItems } from '../events/logs.js'
import { listener, tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { serveForFile, serveForTest, socketTo } from './client.js'

const path = scratchFolder()
let count = 0
const newPath = () => path(`folder-${count++}`)
const model = await train(tastes(), { rank: 8 })
const click = { user: 'ann', item: 'i1' }
const historyIn = async ({ get }) => (await get('/v1/history?user=ann')).body.items

test.each([
  ['one event', click, 1],
  ['an event with nulls', { ...click, value: null, time: null, event: null, id: null }, 1],
  ['a list', [click, click], 2],
  ['a list in an object', { events: [click, click] }, 2],
])('%s is taken', async (_name, body, accepted) => {
  const client = await serveForTest(model, { events: newPath() })
  const answer = await client.post('/v1/events', body)
  expect(answer).toEqual({ status: 200, body: { accepted, duplicates: 0 } })
  expect(await historyIn(client)).toEqual([{ item: 'i1', value: accepted }])
})

test('a time may be a date, seconds or milliseconds', async () => {
  const events = newPath()
  const { post } = await serveForTest(model, { events })
  const moment = Date.UTC(2024, 0, 15, 9, 30)
  const times = ['2024-01-15T10:30:00+01:00', '2024-01-15 09:30', moment / 1000, moment]
  await post(
    '/v1/events',
    times.map((time) => ({ ...click, time })),
  )
  const logged = Array.from(await readInteractions(events), ({ time }) => time)
  expect(logged).toEqual(times.map(() => moment))
})

describe('a batch is refused whole', async () => {
  const events = newPath()
  const { post } = await serveForFile(model, { events, maxBatch: 300 })
  const kinds = Array.from({ length: 256 }, (_, at) => ({ ...click, event: `kind ${at}` }))

  test.each([
    [[{ user: 'ann' }], "1 must have required property 'item'"],
    [[{ ...click, user: 7 }], '1.user must be string. Put the number in quotes.'],
    [[{ ...click, colour: 'red' }], '"colour". It takes: user, item, value, event, time, id.'],
    [[{ ...click, user: '' }], '1.user must not be empty'],
    [[{ ...click, value: 1e13 }], '1.value must be <='],
    [[{ ...click, item: 'é'.repeat(600) }], 'longer than the limit of 1,024 bytes'],
    [[{ ...click, user: '\ud800' }], 'user of event 1 (from 0) is not valid Unicode'],
    [[{ ...click, id: 'x'.repeat(129) }], '1.id must NOT have more than 128'],
    [[{ ...click, time: '2024-02-30' }], 'must be a date'],
    [[{ ...click, time: 17 }], 'must be a date'],
    [[{ ...click, time: '2999-01-01' }], 'more than a day in the future'],
    [kinds, 'the limit of 255 kinds'],
    [Array(300).fill(click), 'must NOT have more than 300 items'],
  ])('%#: for an event after a sound one', async (others, message) => {
    const { status, body } = await post('/v1/events', [click, ...others])
    expect(status).toBe(400)
    expect(body.error).toContain(message)
    expect(await loggedItems(events)).toEqual([])
  })
})

test('a model of ratings refuses an event without one', async () => {
  const ratings = await train(tastes({ values: 'stars' }), { algorithm: 'bias' })
  const { post } = await serveForTest(ratings, { events: newPath() })
  expect((await post('/v1/events', click)).body.error).toContain('this model predicts ratings')
})

test('a model without its training data takes no events', async () => {
  const { history } = model.model
  const none = { ...history, offsets: history.offsets.map(() => 0), indexes: new Int32Array() }
  const imported = new Recommender({ ...model.model, history: none })
  await expect(serve(imported, { events: newPath() })).rejects.toThrow('cannot take events')
})

describe('an event counts once', () => {
  const single = [{ item: 'i1', value: 1 }]
  const named = { ...click, id: 'click-1' }
  const duplicate = { accepted: 0, duplicates: 1 }

  async function serveSaved() {
    const folders = { model: newPath(), events: newPath() }
    await model.save(folders.model)
    const start = () => serveForTest(folders.model, { events: folders.events, watch: false })
    const client = await start()
    await client.post('/v1/events', named)
    async function update() {
      const saved = await loadModel(folders.model)
      await (await saved.update(await readInteractions(folders.events))).save(folders.model)
    }
    return { client, start, update, folders }
  }

  test('across an update, a reload, a restart and retries after each', async () => {
    const { client, start, update } = await serveSaved()
    await update()
    await update()
    await client.post('/v1/reload', {})
    expect((await client.post('/v1/events', named)).body).toEqual(duplicate)
    expect(await historyIn(client)).toEqual(single)
    await client.close()
    const restarted = await start()
    expect((await restarted.post('/v1/events', named)).body).toEqual(duplicate)
    expect(await historyIn(restarted)).toEqual(single)
  })

  test('if it comes between an update and the reload', async () => {
    const { client, update } = await serveSaved()
    await update()
    await client.post('/v1/events', click)
    await client.post('/v1/reload', {})
    expect(await historyIn(client)).toEqual([{ item: 'i1', value: 2 }])
  })

  test('after a return to an older model', async () => {
    const { client, update, folders } = await serveSaved()
    await update()
    await client.post('/v1/reload', {})
    await model.save(folders.model)
    await client.post('/v1/reload', {})
    expect(await historyIn(client)).toEqual(single)
  })

  test('after a training that left some events out', async () => {
    const { client, folders } = await serveSaved()
    await client.post(
      '/v1/events',
      ['i2', 'i3'].map((item) => ({ user: 'ann', item })),
    )
    const data = await readInteractions(folders.events, { where: "item <> 'i2'" })
    await (await train(data, { rank: 2 })).save(folders.model)
    await client.post('/v1/reload', {})
    expect(await historyIn(client)).toEqual(['i1', 'i3', 'i2'].map((item) => ({ item, value: 1 })))
  })
})

test('events that leave memory too early are warned of, and stay logged', async () => {
  const heard = listener()
  const events = newPath()
  const { post } = await serveForTest(model, { events, recentEvents: 2, ...heard.options })
  for (const item of ['a', 'b', 'c', 'd']) await post('/v1/events', { user: 'ann', item })
  expect(heard.text().match(/warning: Lists follow only the latest 2 events/g)).toHaveLength(1)
  expect(await loggedItems(events)).toEqual(['a', 'b', 'c', 'd'])
})

test('the metrics count events', async () => {
  const { post, get } = await serveForTest(model, { events: newPath() })
  await post('/v1/events', [click, { ...click, id: 'x' }, { ...click, id: 'x' }])
  expect((await get('/metrics')).body.split('\n')).toEqual(
    expect.arrayContaining([
      'undertone_events_total{result="accepted"} 2',
      'undertone_events_total{result="duplicate"} 1',
      'undertone_log_last_event 2',
      'undertone_model_last_event 0',
      'undertone_log_writable 1',
    ]),
  )
})

test('warming up leaves no trace in the log or the metrics', async () => {
  const heard = listener()
  const events = newPath()
  const { get } = await serveForTest(model, { events, warmUp: 0.2, ...heard.options })
  expect((await get('/metrics')).body).not.toContain('/v1/recommendations')
  expect(await loggedItems(events)).toEqual([])
  expect(heard.text()).toBe('')
})

test('a start that fails leaves the log free', async () => {
  const events = newPath()
  const port = Number(new URL((await serveForTest(model)).url).port)
  await expect(serve(model, { events, port, warmUp: 0 })).rejects.toThrow('is in use')
  const { post } = await serveForTest(model, { events })
  expect((await post('/v1/events', click)).status).toBe(200)
})

describe('every write', async () => {
  const events = newPath()
  const readOnly = await serveForFile(model)
  const guarded = await serveForFile(model, { events: newPath(), token: 's3cret' })
  const open = await serveForFile(model, { events, maxBodyBytes: 200 })

  describe.each([
    ['POST', '/v1/events', click],
    ['PATCH', '/v1/items/i1', { attributes: {} }],
    ['PATCH', '/v1/items', { items: [] }],
    ['DELETE', '/v1/item-changes?item=i1'],
    ['DELETE', '/v1/users/u1'],
    ['DELETE', '/v1/users?user=u1'],
  ])('%s %s', (method, route, body) => {
    function send({ url }, headers) {
      const type = { 'content-type': 'application/json' }
      const request = { method, headers: { ...type, ...headers }, body: JSON.stringify(body) }
      return fetch(url + route, request)
    }

    test('is refused without --events, in those words', async () => {
      const response = await send(readOnly)
      expect(response.status).toBe(405)
      expect((await response.json()).error).toContain('--events DIR')
    })

    test('needs the token', async () => {
      expect((await send(guarded)).status).toBe(401)
      expect((await send(guarded, { authorization: 'Bearer s3cret' })).status).toBe(200)
    })

    test("is refused from another site's page, and for another host", async () => {
      expect((await send(open, { origin: 'https://other.example' })).status).toBe(403)
      const socket = socketTo(open.url)
      socket.write(`${method} ${route} HTTP/1.1\r\nhost: other.example\r\n\r\n`)
      expect(String(await once(socket, 'data'))).toContain('HTTP/1.1 403')
    })

    test('is in the OpenAPI document', async () => {
      const { paths } = (await readOnly.get('/openapi.json')).body
      const pattern = route.split('?')[0].replace('i1', '{item}').replace('u1', '{user}')
      expect(paths[pattern][method.toLowerCase()].responses).toHaveProperty('507')
    })
  })

  test('obeys the limit of the body', async () => {
    expect((await open.post('/v1/events', Array(20).fill(click))).status).toBe(413)
    expect(await loggedItems(events)).toEqual([])
  })
})
