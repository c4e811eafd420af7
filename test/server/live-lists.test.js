// Events that are laid over a model, for every algorithm. The oracles are the library's answers:
// for a history that is spelt out, and of the model after an update.
import { describe, expect, test } from 'vitest'
import { Interactions, readInteractions, train } from '../../src/index.js'
import { cases } from '../algorithms/contract-cases.js'
import { itemsOf, rowsOf, tastes, usersOf } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { serveForTest } from './client.js'

const path = scratchFolder()
let logCount = 0
const LATER = Date.UTC(2025, 0, 1)
const EARLIER = Date.UTC(2000, 0, 1)

async function serveWith(model, sent) {
  const events = path(`log-${logCount++}`)
  const client = await serveForTest(model, { events })
  expect((await client.post('/v1/events', sent)).body.accepted).toBe(sent.length)
  const read = async (route) => (await client.get(route)).body
  return { ...client, read, updated: async () => model.update(await readInteractions(events)) }
}

const byItem = (entries) => entries.toSorted((a, b) => a.item.localeCompare(b.item))
const closely = (list) => list.map((one) => ({ ...one, score: expect.closeTo(one.score, 3) }))

async function expectAsAfterUpdate({ read, updated }, users) {
  const after = await updated()
  for (const user of users) {
    const { items } = await read(`/v1/history?user=${user}`)
    expect(byItem(items)).toEqual(byItem(after.history(user)))
    if (!after.info.hasOrder) continue
    expect((await read(`/v1/timeline?user=${user}`)).items).toEqual(after.timeline(user))
  }
}

test.each(cases())('%s answers as for the whole history', async (_name, { trained }) => {
  const model = await trained()
  const had = model.history('u1')[0].item
  const clicked = itemsOf(model.recommend('u1')).find((item) => item !== had) ?? 'i7'
  const kind = model.info.events ? 'purchase' : undefined
  const sent = ['u1', 'newcomer'].flatMap((user) => [
    { user, item: had, value: 2, event: kind, time: LATER },
    { user, item: clicked, value: 5, event: kind, time: LATER + 1 },
  ])
  const server = await serveWith(model, sent)
  const { read, post } = server

  const saved = model.info.hasOrder ? model.timeline('u1') : model.history('u1')
  const added = sent.slice(0, 2).map(({ user: _user, ...row }) => row)
  const subjects = [{ history: [...saved, ...added] }, { history: added }, 'u2']
  const users = ['u1', 'newcomer', 'u2']
  const { results } = (await post('/v1/recommendations/batch', { users })).body
  for (const [at, user] of users.entries()) {
    const expected = model.recommend(subjects[at])
    expect((await read(`/v1/recommendations?user=${user}`)).items).toEqual(closely(expected))
    expect(results[at].items).toEqual(closely(expected))

    const [{ item, score }] = expected
    const explained = await read(`/v1/explanations?user=${user}&item=${item}`)
    expect(explained.score).toBeCloseTo(model.explain(subjects[at], item).score, 3)
    const { predictions } = (await post('/v1/predictions', { pairs: [{ user, item }] })).body
    expect(predictions[0].prediction).toBeCloseTo(score, 3)
  }
  expect(itemsOf(results[0].items).includes(clicked)).toBe(model.info.includeSeen)
})

describe('history and timeline are what an update will make them', () => {
  const rowsWith = (more) => Interactions.from(Array.from(tastes({ values: 'stars' }), more))
  const dated = (row, at) => ({ ...row, time: Date.UTC(2024, 0, 1) + 1000 * at })
  const withKinds = (row, at) => ({ ...dated(row, at), event: at % 2 ? 'view' : 'purchase' })
  const stepsOfUser = new Map()
  function inOwnSteps(row) {
    stepsOfUser.set(row.user, (stepsOfUser.get(row.user) ?? 0) + 1)
    return { ...row, time: stepsOfUser.get(row.user) }
  }
  const ratings = { algorithm: 'bias' }
  const counts = { algorithm: 'popularity' }

  test.each([
    ['counts', (row) => row, counts],
    ['counts in order', (row) => row, { algorithm: 'sequence' }],
    ['counts with dates', dated, counts],
    ['kinds of event', withKinds, { ...counts, targetEvents: 'purchase' }],
    ['ratings', (row) => row, ratings],
    ['ratings with dates', dated, ratings],
    ['steps that users share', (row, at) => ({ ...row, time: at + 1 }), counts],
    ["each user's own steps", inOwnSteps, counts],
  ])('for %s', async (_name, more, options) => {
    const model = await train(rowsWith(more), options)
    const [first, second] = itemsOf(model.history('u1'))
    const sent = ['u1', 'newcomer'].flatMap((user) => [
      { user, item: first, value: 2, time: LATER, event: 'view' },
      { user, item: second, value: 0.5, time: EARLIER, event: 'Purchase' },
      { user, item: 'new item', value: 4, event: 'wishlist' },
      { user, item: 'new item', value: 3, time: LATER, event: 'refund' },
      { user, item: 'i9', value: 1 },
    ])
    await expectAsAfterUpdate(await serveWith(model, sent), ['u1', 'newcomer'])
  })
})

describe('with vectors', async () => {
  const model = await train(tastes(), { rank: 8 })

  test('events of nothing but new items leave a list as it was', async () => {
    const sent = ['u1', 'newcomer'].map((user) => ({ user, item: 'new item' }))
    const { read } = await serveWith(model, sent)
    for (const user of ['u1', 'newcomer']) {
      expect((await read(`/v1/recommendations?user=${user}`)).items).toEqual(model.recommend(user))
    }
  })

  test('reasons name the click', async () => {
    const { read } = await serveWith(model, [{ user: 'newcomer', item: 'i3' }])
    const { items } = await read('/v1/recommendations?user=newcomer&k=1&reasons=3')
    expect(itemsOf(items[0].reasons)).toEqual(['i3'])
  })

  test('new users are found among the others, page by page', async () => {
    const added = ['a', 'u1 and a half', 'u10a', 'u10b', 'z']
    const sent = added.map((user) => ({ user, item: 'i1' }))
    const { read } = await serveWith(model, sent)
    const all = [...model.model.userIds, ...added].sort()
    for (const [prefix, offset] of [
      ['', 0],
      ['', 301],
      ['u1', 0],
      ['u1', 2],
      ['u10', 9],
    ]) {
      const expected = all.filter((user) => user.startsWith(prefix)).slice(offset, offset + 5)
      const { users } = await read(`/v1/users?prefix=${prefix}&offset=${offset}&limit=5`)
      expect(users).toEqual(expected)
    }
  })
})

test.each(['als', 'item-knn'])('in %s, a newcomer is like their twin', async (algorithm) => {
  const model = await train(tastes(), { algorithm })
  const copied = model.history('u5').map(({ item, value }) => ({ user: 'twin', item, value }))
  const { read } = await serveWith(model, [...copied, { user: 'u5', item: 'i1' }])
  expect(usersOf((await read('/v1/similar?user=twin&k=3')).users)).toContain('u5')
  expect(usersOf((await read('/v1/similar?user=u5')).users)).not.toContain('u5')
})

test('a history far longer than a request may give still follows a click', async () => {
  const hoard = Array.from({ length: 6000 }, (_, at) => ['hoarder', `h${at}`, 1])
  const others = Array.from(tastes(), ({ user, item }) => [user, item, 1])
  const model = await train(rowsOf(...hoard, ...others), { rank: 4, iterations: 2 })
  const [{ item }] = model.recommend('hoarder')
  const { read } = await serveWith(model, [{ user: 'hoarder', item }])
  const history = [...model.history('hoarder'), { item, value: 1 }]
  const { items } = await read('/v1/recommendations?user=hoarder')
  expect(items).toEqual(model.recommend({ history }))
})
