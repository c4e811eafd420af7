import { once } from 'node:events'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { train } from '../../src/index.js'
import { tastes } from '../helpers/data.js'
import { serveForFile, socketTo } from './client.js'

const model = await train(tastes(), { rank: 8 })
const limits = { maxK: 100, maxBatch: 50, maxBodyBytes: 10_000 }
const { url, get, post } = await serveForFile(model, limits)

const refusal = (status, words) => ({ status, body: { error: expect.stringContaining(words) } })

describe('a clear 4xx answers', () => {
  test.each([
    ['too long a list', '/v1/recommendations?user=u1&k=101', refusal(400, 'k must be <= 100')],
    ['a misspelt parameter', '/v1/recommendations?user=u1&kk=1', refusal(400, '"kk"')],
    ['an unknown id', '/v1/similar?item=absent', refusal(404, '"absent"')],
    ['an unknown route', '/v1/nothing', refusal(404, '/openapi.json')],
    ['a slash in an id', '/v1/items/tents/2p', refusal(404, '%2F')],
    ['a broken URL', '/v1/%zz', refusal(400, 'url')],
  ])('%s', async (_cause, route, expected) => {
    expect(await get(route)).toEqual(expected)
  })

  test.each([
    ['a number for an id', { user: 7 }, refusal(400, 'user must be string')],
    ['two subjects', { user: 'u1', history: [] }, refusal(400, 'either user or history')],
    ['broken JSON', '{"user":', refusal(400, 'JSON')],
    [
      'too large a body',
      { user: 'u1', deny: Array(5000).fill('i1') },
      refusal(413, '10,000 bytes'),
    ],
  ])('%s', async (_cause, body, expected) => {
    expect(await post('/v1/recommendations', body)).toEqual(expected)
  })

  test('too large a batch', async () => {
    const users = Array(limits.maxBatch + 1).fill('u1')
    const answer = await post('/v1/recommendations/batch', { users })
    expect(answer).toEqual(refusal(400, 'more than 50 items'))
  })

  test('a body that is not JSON', async () => {
    const answer = await post('/v1/recommendations', 'user=u1', { 'content-type': 'text/plain' })
    expect(answer).toEqual(refusal(415, 'application/json'))
  })

  test('a reload where there is no folder', async () => {
    expect(await post('/v1/reload', {})).toEqual(refusal(422, 'not a folder'))
  })
})

/** Mostly objects with our own field names and values that nearly fit; now and then any JSON. */
function arbitraryInput() {
  const subjectNames = ['user', 'users', 'item', 'history', 'pairs']
  const listNames = ['k', 'allow', 'deny', 'includeSeen', 'reasons']
  const searchNames = ['q', 'prefix', 'offset', 'limit']
  const name = fc.constantFrom(...subjectNames, ...listNames, ...searchNames, '__proto__')

  const scalars = ['u1', 'i1', '', '\ud800', 1, 1e12, -1, true]
  const idLists = [[], ['u1'], ['i1', 'i1'], [null]]
  const entryLists = [
    [{ item: 'i1', value: -1e12 }],
    [{ item: 'i1', value: 0 }],
    [{ item: 'i1', time: 1e308, event: 'view' }],
    [{ user: 'u1', item: 'i1' }],
  ]
  const plausible = fc.constantFrom(...scalars, ...idLists, ...entryLists)
  const value = fc.oneof({ arbitrary: plausible, weight: 5 }, fc.jsonValue())
  const fields = fc.dictionary(name, value, { maxKeys: 3 })
  return fc.oneof({ arbitrary: fields, weight: 9 }, fc.jsonValue())
}

async function documentedOperations() {
  const { body } = await get('/openapi.json')
  return Object.entries(body.paths).flatMap(([route, methods]) =>
    Object.keys(methods).map((method) => ({ route, method })),
  )
}

function send({ route, method }, input) {
  if (method === 'post') return post(route, JSON.stringify(input))
  const textOf = (value) => (typeof value === 'string' ? value : JSON.stringify(value))
  const pairs = Object.entries(input ?? {}).map(([name, value]) => [name, textOf(value)])
  return get(`${route}?${new URLSearchParams(pairs)}`)
}

test('no request gets a 500', async () => {
  const operations = fc.constantFrom(...(await documentedOperations()))
  const neverFails = fc.asyncProperty(operations, arbitraryInput(), async (operation, input) => {
    const { status } = await send(operation, input)
    expect(status).toBeLessThan(500)
  })
  await fc.assert(neverFails, { numRuns: 1500 })
})

test.each([
  ['junk', '\0\xff junk\r\n\r\n'],
  ['an endless URL', `GET /${'a'.repeat(100_000)} HTTP/1.1\r\n\r\n`],
  [
    'a negative length',
    'POST /v1/recommendations HTTP/1.1\r\nhost: x\r\ncontent-length: -5\r\n\r\n',
  ],
])('%s is turned away, and the server goes on', async (_cause, bytes) => {
  const socket = socketTo(url)
  socket.write(bytes)
  expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1\.1 4/)
  expect(await get('/health')).toMatchObject({ status: 200 })
})
