import { describe, expect, test } from 'vitest'
import { ItemTable, train } from '../../src/index.js'
import { tastes } from '../helpers/data.js'
import { serveForFile, serveForTest } from './client.js'

const data = tastes()
const titleOf = (item) => (item === 'i7' ? 'Björk: Début' : `Title ${item}`)
const itemRows = [...data.columns.itemIds].map((item) => ({ item, title: titleOf(item) }))
const model = await train(data, { rank: 8, items: ItemTable.from(itemRows) })
const { get, post } = await serveForFile(model)
const { body: openApi } = await get('/openapi.json')

const history = ['i1', { item: 'i7', value: 4 }]
const listFor = (user, options) => ({ user, items: model.recommend(user, options) })

describe('GET answers as the library does, and is documented', () => {
  test.each([
    ['/v1/recommendations?user=u1&k=3', listFor('u1', { k: 3 })],
    ['/v1/recommendations?user=nobody&deny=i0', listFor('nobody', { deny: ['i0'] })],
    ['/v1/similar?item=i1', { items: model.similarItems('i1') }],
    ['/v1/similar?user=u1&k=2', { users: model.similarUsers('u1', { k: 2 }) }],
    ['/v1/explanations?user=u1&item=i9', model.explain('u1', 'i9')],
    ['/v1/history?user=u1', { items: model.history('u1') }],
    ['/v1/users?prefix=u29&limit=3', { users: ['u29', 'u290', 'u291'] }],
    [
      '/v1/items?q=debut+BJORK',
      { items: [{ item: 'i7', title: 'Björk: Début', users: expect.any(Number) }] },
    ],
    [
      '/v1/model',
      {
        ...model.info,
        hasDates: false,
        fallback: 'popular',
        predictsRatings: false,
        acceptsEvents: false,
        loadedAt: expect.any(String),
      },
    ],
    ['/health', { status: 'ok' }],
  ])('at %s', async (url, answer) => {
    expect(await get(url)).toEqual({ status: 200, body: answer })
    const [route] = url.split('?')
    expect(openApi.paths[route]).toHaveProperty('get')
  })
})

describe('POST answers as the library does, and is documented', () => {
  test.each([
    {
      route: '/v1/recommendations',
      body: { history, allow: ['i1', 'i13'] },
      answer: { user: null, items: model.recommend({ history }, { allow: ['i13'] }) },
    },
    {
      route: '/v1/recommendations/batch',
      body: { users: ['u1', 'u2'], k: 2 },
      answer: { results: [listFor('u1', { k: 2 }), listFor('u2', { k: 2 })] },
    },
    {
      route: '/v1/explanations',
      body: { history, item: 'i9' },
      answer: model.explain({ history }, 'i9'),
    },
    {
      route: '/v1/predictions',
      body: { pairs: [{ user: 'x', item: 'i1' }] },
      answer: { predictions: [{ user: 'x', item: 'i1', prediction: null }] },
    },
  ])('at $route', async ({ route, body, answer }) => {
    expect(await post(route, body)).toEqual({ status: 200, body: answer })
    expect(openApi.paths[route]).toHaveProperty('post')
  })
})

test('a parameter that has a default is not documented as required', () => {
  const { parameters } = openApi.paths['/v1/recommendations'].get
  const required = parameters.filter((parameter) => parameter.required)
  expect(required.map(({ name }) => name)).toEqual(['user'])
})

test('the reasons for a recommendation are its largest contributions', async () => {
  const { body } = await get('/v1/recommendations?user=u1&reasons=2')
  const [first] = body.items
  const { contributions } = model.explain('u1', first.item)
  expect(first.reasons).toEqual(contributions.slice(0, 2))
})

test('requests that arrive together each get their own list', async () => {
  const users = [...data.columns.userIds].slice(0, 60)
  const requests = users.map((user, at) => ({ user, k: 1 + (at % 3) }))
  const answers = await Promise.all(
    requests.map(({ user, k }) => get(`/v1/recommendations?user=${user}&k=${k}`)),
  )
  const idsOf = (list) => list.map(({ item }) => item)
  const expected = requests.map(({ user, k }) => idsOf(model.recommend(user, { k })))
  expect(answers.map(({ body }) => idsOf(body.items))).toEqual(expected)
})

test('the metrics count requests by route and status', async () => {
  const fresh = await serveForTest(model)
  await fresh.get('/v1/similar?item=i1')
  await fresh.get('/v1/similar?user=u1')
  const { body } = await fresh.get('/metrics')
  expect(body).toContain('undertone_requests_total{route="/v1/similar",status="200"} 2\n')
})
