import { describe, expect, test } from 'vitest'
import { ItemTable, train } from '../../src/index.js'
import { itemsOf, listener, tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { serveForFile, serveForTest } from './client.js'

const path = scratchFolder()
let count = 0
const newPath = () => path(`folder-${count++}`)

const data = tastes()
const rows = Array.from({ length: 120 }, (_, at) => ({
  item: `i${at}`,
  title: `Thing ${at}`,
  brand: ['Acme', 'Acme', 'Bolt', 'Core'][at % 4],
  tags: at % 3 === 0 ? ['sale', 'new'] : ['new'],
  stock: at % 5,
}))
const trainWith = (itemRows) => train(data, { rank: 8, items: ItemTable.from(itemRows) })
const model = await trainWith(rows)

describe('lists', async () => {
  const { get, post } = await serveForFile(model)

  test.each([
    ['filter=brand%3DBolt|Core&filter=stock>2', { filter: ['brand=Bolt|Core', 'stock>2'] }],
    ['filter=tags=sale', { filter: { attribute: 'tags', anyOf: ['sale'] } }],
    ['filter=brand!=Acme', { filter: { attribute: 'brand', noneOf: ['Acme', null] } }],
    ['boost=brand=Core:3', { boost: { filter: 'brand=Core', factor: 3 } }],
    ['maxPer=brand:1', { maxPer: { brand: 1 } }],
    ['diversity=0.7', { diversity: 0.7 }],
    ['attributes=true', { attributes: true }],
    ['attributes=stock,brand&attributes=tags', { attributes: ['stock', 'brand', 'tags'] }],
  ])('take %s on every route, as the library does', async (query, options) => {
    const items = model.recommend('u1', options)
    expect(items).not.toEqual(model.recommend('u1'))
    expect((await get(`/v1/recommendations?user=u1&${query}`)).body.items).toEqual(items)
    expect((await post('/v1/recommendations', { user: 'u1', ...options })).body.items).toEqual(
      items,
    )
    const { results } = (await post('/v1/recommendations/batch', { users: ['u1'], ...options }))
      .body
    expect(results[0].items).toEqual(items)

    const similar = { items: model.similarItems('i1', options) }
    expect((await get(`/v1/similar?item=i1&${query}`)).body).toEqual(similar)
    expect((await post('/v1/similar', { item: 'i1', ...options })).body).toEqual(similar)
  })

  test('that are asked for together each keep their own filter', async () => {
    const filters = Array.from({ length: 40 }, (_, at) => `stock=${at % 5}`)
    const ask = async (filter) => (await get(`/v1/recommendations?user=u1&filter=${filter}`)).body
    const answers = await Promise.all(filters.map(ask))
    const expected = filters.map((filter) => itemsOf(model.recommend('u1', { filter })))
    expect(answers.map(({ items }) => itemsOf(items))).toEqual(expected)
  })

  test('take a range of dates', async () => {
    const dated = rows.map(({ item }, at) => ({ item, added: `2024-0${1 + (at % 9)}-01` }))
    const own = await trainWith(dated)
    const filter = { attribute: 'added', min: '2024-05-01' }
    const client = await serveForTest(own)
    const { body } = await client.post('/v1/recommendations', { user: 'u1', filter })
    expect(body.items).toEqual(own.recommend('u1', { filter }))
  })

  test('keep their filter beside a very long deny list', async () => {
    const deny = Array.from({ length: 3000 }, (_, at) => `i${2 * at}`)
    const options = { deny, filter: 'stock>2' }
    const { body } = await post('/v1/recommendations', { user: 'u1', ...options })
    expect(body.items).toEqual(model.recommend('u1', options))
  })

  test('refuse an unknown attribute, and name the known ones', async () => {
    const { status, body } = await get('/v1/recommendations?user=u1&filter=colour=red')
    expect(status).toBe(400)
    expect(body.error).toContain('"brand"')
  })

  test('of users take no filter', async () => {
    expect((await get('/v1/similar?user=u1&filter=stock>0')).status).toBe(400)
  })

  test.each(['items?q=thing', 'history?user=u1'])('of %s give attributes', async (route) => {
    const [first] = (await get(`/v1/${route}&attributes=brand`)).body.items
    expect(first.attributes).toEqual({ brand: model.attributesOf(first.item).brand })
  })

  test('are helped by the names, types and common values of the attributes', async () => {
    const listed = rows.filter(({ item }) => model.hasItem(item))
    const acme = listed.filter(({ brand }) => brand === 'Acme').length
    const items = listed.length
    expect((await get('/v1/attributes?limit=1')).body.attributes).toMatchObject([
      { name: 'title', type: 'text', isTitle: true },
      { name: 'brand', type: 'text', items, distinct: 3, values: [{ value: 'Acme', items: acme }] },
      { name: 'tags', type: 'list', items, distinct: 2, values: [{ value: 'new', items }] },
      { name: 'stock', type: 'number', items, min: 0, max: 4 },
    ])
  })
})

describe('a change of an item', () => {
  const [{ item: best }] = model.recommend('u1', { filter: 'stock>0' })
  const soldOut = { attributes: { stock: 0 } }
  const stockIn = async ({ get }) => (await get(`/v1/items/${best}`)).body.attributes.stock
  const restocked = rows.map((row) => ({ ...row, stock: 99 }))

  async function serveChanged(options) {
    const folders = { model: newPath(), events: newPath() }
    await model.save(folders.model)
    const start = () => serveForTest(folders.model, { events: folders.events, ...options })
    const client = await start()
    await client.patch(`/v1/items/${best}`, soldOut)
    async function retrainWith(itemRows) {
      await (await trainWith(itemRows)).save(folders.model)
      expect((await client.post('/v1/reload', {})).status).toBe(200)
    }
    return { client, start, retrainWith }
  }

  test('holds from the next list on', async () => {
    const { get, patch } = await serveForTest(model, { events: newPath() })
    const inStock = async () =>
      itemsOf((await get('/v1/recommendations?user=u1&filter=stock>0')).body.items)
    expect(await inStock()).toContain(best)
    const { body } = await patch(`/v1/items/${best}`, soldOut)
    expect(body.attributes).toEqual({ ...model.attributesOf(best), stock: 0 })
    expect(await inStock()).not.toContain(best)
  })

  test('survives a restart', async () => {
    const { client, start } = await serveChanged()
    await client.close()
    expect(await stockIn(await start())).toBe(0)
  })

  test('outlasts a newer item table, until what is older than that is withdrawn', async () => {
    const { client, retrainWith } = await serveChanged()
    await retrainWith(restocked)
    expect((await client.remove('/v1/item-changes?before=2020-01-01')).body.withdrawn).toBe(0)
    expect(await stockIn(client)).toBe(0)
    const { body } = await client.remove(`/v1/item-changes?before=${Date.now() + 1}`)
    expect(body.withdrawn).toBe(1)
    expect(await stockIn(client)).toBe(99)
  })

  test('that a new model cannot take is warned of, and the others hold', async () => {
    const heard = listener()
    const { client, retrainWith } = await serveChanged(heard.options)
    await client.patch('/v1/items/i1', { attributes: { brand: 'Dyne' } })
    await retrainWith(restocked.map(({ brand: _brand, ...row }) => row))
    expect(await stockIn(client)).toBe(0)
    expect(heard.text()).toContain('warning: This model cannot take 1 change')
  })

  test.each([
    [{ colour: 'red' }, 'knows no attribute "colour"'],
    [{ stock: 'many' }, 'must be a finite number'],
    [{ brand: 'x'.repeat(10_001) }, 'more than 10000 characters'],
  ])('%#: that is wrong takes its whole batch with it', async (attributes, message) => {
    const client = await serveForTest(model, { events: newPath() })
    const items = [
      { item: best, ...soldOut },
      { item: 'i1', attributes },
    ]
    const { status, body } = await client.patch('/v1/items', { items })
    expect(status).toBe(400)
    expect(body.error).toContain(message)
    expect(await stockIn(client)).toBe(model.attributesOf(best).stock)
  })

  test('may be of its title, by which it is then found', async () => {
    const { get, patch } = await serveForTest(model, { events: newPath() })
    await get('/v1/items?q=thing')
    await patch('/v1/items/i1', { attributes: { title: 'Café table' } })
    expect((await get('/v1/items?q=cafe')).body.items).toMatchObject([{ title: 'Café table' }])
  })

  test('of a new one is counted as such, and gives it its title in a history', async () => {
    const { get, patch, post } = await serveForTest(model, { events: newPath() })
    const items = ['i1', 'fresh'].map((item) => ({ item, attributes: { title: 'Fresh' } }))
    expect((await patch('/v1/items', { items })).body).toEqual({ changed: 2, unknown: 1 })
    await post('/v1/events', { user: 'ann', item: 'fresh' })
    expect((await get('/v1/history?user=ann')).body.items).toMatchObject([{ title: 'Fresh' }])
  })

  test('may be of a new one, under any id and any name of an attribute', async () => {
    const odd = await trainWith(rows.map((row) => ({ ...row, ['__proto__']: 'plain' })))
    const { get, patch } = await serveForTest(odd, { events: newPath() })
    const item = `a/b?c #${'é'.repeat(300)}`
    const route = `/v1/items/${encodeURIComponent(item)}`
    expect((await get(route)).status).toBe(404)
    await patch(route, '{"attributes":{"__proto__":"odd"}}')
    const { body } = await get(route)
    expect(body).toMatchObject({ item, isUnknown: true })
    expect(Object.entries(body.attributes)).toEqual([['__proto__', 'odd']])
  })
})
