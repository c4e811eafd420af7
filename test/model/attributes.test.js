import { readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import {
  Interactions,
  ItemTable,
  loadModel,
  readItems,
  run,
  train,
  tune,
  UsageError,
} from '../../src/index.js'
import { rowsIn } from '../cli/workspace.js'
import { collect, listener, rowsOf, tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { isUsual, itemRows, shopItems, shopModels } from './shop-items.js'

const scratch = scratchFolder()
const NO_ROWS = Interactions.from([])
const PLAYS = rowsOf(['ann', 'a'], ['ann', 'b'], ['bob', 'b'], ['bob', 'c'], ['cy', 'b'])

const trainWith = (items, task) => train(PLAYS, { algorithm: 'popularity', items, ...task })

function tableOf(...lines) {
  writeFileSync(scratch('items.csv'), `${lines.join('\n')}\n`)
  return readItems(scratch('items.csv'))
}

function expectWholeCatalogue(model) {
  const isValue = ([name, value]) => name !== 'item' && value !== null
  expect(itemRows.map(({ item }) => model.attributesOf(item))).toEqual(
    itemRows.map((row) => Object.fromEntries(Object.entries(row).filter(isValue))),
  )
}

test.each(shopModels(isUsual))(
  '%s keeps the catalogue through an update and a save',
  async (_, trained) => {
    const news = ['new-2', 'a-stranger'].map((item) => ({ user: 'u1', item, value: 3 }))
    await (await (await trained()).update(Interactions.from(news))).save(scratch('contract'))
    const model = await loadModel(scratch('contract'))
    expectWholeCatalogue(model)
    expect(model.attributesOf('a-stranger')).toEqual({})
    expect(model.attributesOf('unheard-of')).toBeUndefined()
    expect(model.history('u1')).toContainEqual({ item: 'new-2', title: 'Title of new-2', value: 3 })
  },
)

test('run and tune keep the catalogue', async () => {
  const options = { items: shopItems, newItems: 'none' }
  const study = await run(tastes(), { ...options, algorithms: ['popularity'], budget: 2 })
  expectWholeCatalogue(study.model)
  expectWholeCatalogue((await tune(tastes(), { ...options, rank: [2, 3], folds: 2 })).model)
})

describe('a column of a file', () => {
  const PROSE = 'Soft and warm enough for the coldest of all winter days in the north'

  test.each([
    ['price', ['1.50', '$20', ''], 'number', [1.5, 20, undefined]],
    ['price', ['"1,5"', '"1.200,25"', 'N/A'], 'number', [1.5, 1200.25, undefined]],
    ['stock', ['0', '-3', '1e3'], 'number', [0, -3, 1000]],
    ['sale', ['TRUE', 'false', ''], 'boolean', [true, false, undefined]],
    ['sale', ['Yes', 'no', 'YES'], 'boolean', [true, false, true]],
    ['size', ['38', '40', 'XL'], 'text', ['38', '40', 'XL']],
    ['zip', ['01234', '98765', ''], 'text', ['01234', '98765', undefined]],
    ['code', ['12345678901234567', '1', '2'], 'text', ['12345678901234567', '1', '2']],
    ['brand_id', ['1', '2', '3'], 'text', ['1', '2', '3']],
    ['added', ['2024-01-31', '2024-02-01', ''], 'text', ['2024-01-31', '2024-02-01', undefined]],
    ['country', ['NA', 'None', ' DE '], 'text', ['NA', 'None', 'DE']],
    ['city', ['"Austin, TX"', '"Waco, TX"', ''], 'text', ['Austin, TX', 'Waco, TX', undefined]],
    [
      'about',
      [`${PROSE} | ${PROSE}`, '', ''],
      'text',
      [`${PROSE} | ${PROSE}`, undefined, undefined],
    ],
    ['title', ['1984', 'A|B', '007'], 'text', ['1984', 'A|B', '007']],
    ['genres', ['A|B|A', 'B', ''], 'list', [['A', 'B'], ['B'], undefined]],
    ['tags', ['"x, y"', 'y', ''], 'list', [['x', 'y'], ['y'], undefined]],
    ['cast', [`"['x', 'y']"`, '[]', `['z']`], 'list', [['x', 'y'], undefined, ['z']]],
  ])('called %s with %j is %s', async (name, cells, type, values) => {
    const ids = ['a', 'b', 'c']
    const lines = ids.map((item, at) => `${item},${cells[at]}`)
    const model = await trainWith(await tableOf(`item,${name}`, ...lines))
    expect(model.info.attributes).toEqual([{ name, type }])
    expect(ids.map((item) => model.attributesOf(item)[name])).toEqual(values)
  })

  test('with several rows for an item is a list, and who wrote them is not kept', async () => {
    const lines = ['ann,a,old,1', 'bob,a,new,1', 'bob,b,new,2']
    const model = await trainWith(await tableOf('userId,movieId,tag,price', ...lines))
    expect(model.attributesOf('a')).toEqual({ tag: ['old', 'new'], price: 1 })
  })

  test('that one stray cell keeps from being numbers gets a warning', async () => {
    const heard = listener()
    const lines = Array.from({ length: 5 }, (_, at) => `x${at},${at}`)
    await trainWith(await tableOf('item,qty', ...lines, 'a,sold out'), heard.options)
    expect(heard.text()).toContain('warning: The attribute "qty" is kept as text, since "sold out"')
  })

  test('is named with its type', async () => {
    const heard = listener()
    await trainWith(await tableOf('item,price,genres', 'a,1,x|y'), heard.options)
    expect(heard.text()).toContain('Attributes: "price" (number), "genres" (list).')
  })
})

test("a program's values keep their types", async () => {
  const row = { size: '38', shop_id: 0.1 + 0.2, tags: ['a|b'], sale: false }
  const model = await trainWith(ItemTable.from([{ item: 'a', ...row }]))
  expect(model.attributesOf('a')).toEqual(row)
})

test('more columns than there are letters are saved', async () => {
  const row = Object.fromEntries(Array.from({ length: 60 }, (_, at) => [`../${at}`, at]))
  await (await trainWith(ItemTable.from([{ item: 'a', ...row }]))).save(scratch('wide'))
  expect((await loadModel(scratch('wide'))).attributesOf('a')).toEqual(row)
})

const B = { genres: ['x', '=y'], brand: '=cmd()', score: -1.5, sale: false }
const small = await trainWith(
  ItemTable.from([
    { item: 'a', title: 'A', brand: 'Acme' },
    { item: 'b', title: 'B', ...B },
  ]),
)

describe('a list', () => {
  const options = { k: 2, includeSeen: true, attributes: true }

  test('has attributes only on request: all but the title, or those named', async () => {
    expect(small.recommend('ann', { ...options, attributes: false })[0].attributes).toBeUndefined()
    expect(small.recommend('ann', options)[0]).toEqual({
      item: 'b',
      title: 'B',
      score: 3,
      attributes: B,
    })
    expect(small.similarItems('a', { attributes: ['sale'] })[0].attributes).toEqual({ sale: false })
    const [{ items }] = await collect(small.recommendMany(['ann'], options))
    expect(items).toEqual(small.recommend('ann', options))
    expect(() => small.recommend('ann', { attributes: ['x'] })).toThrow('no attribute "x"')
  })

  async function written(name, model = small) {
    await model.writeRecommendations(scratch(name), { users: ['ann'] }, options)
    return scratch(name)
  }

  test('in JSON is as the library gives it, changes included', async () => {
    const changed = small.withAttributes([{ item: 'a', attributes: { sale: true, title: 'A2' } }])
    const rows = JSON.parse(readFileSync(await written('list.json', changed), 'utf8'))
    const list = changed.recommend('ann', options)
    expect(rows).toEqual(list.map((entry, at) => ({ user: 'ann', rank: at + 1, ...entry })))
  })

  test('in CSV has a column for each, and no formula', async () => {
    expect(readFileSync(await written('list.csv'), 'utf8').split('\n')).toEqual([
      'user,item,rank,score,title,brand,genres,attributes.score,sale',
      `ann,b,1,3,B,"'=cmd()",x|=y,-1.5,false`,
      'ann,a,2,1,A,Acme,,,',
      '',
    ])
  })

  test('in Parquet has their types', async () => {
    expect(await rowsIn(await written('list.parquet'))).toMatchObject([
      { genres: B.genres, brand: B.brand, 'attributes.score': B.score, sale: false },
      { genres: null, brand: 'Acme', 'attributes.score': null, sale: null },
    ])
  })
})

describe('withAttributes', () => {
  const change = (model, item, attributes) => model.withAttributes([{ item, attributes }])

  test('sets and clears values in a new model, and leaves the old one as it was', () => {
    const changed = change(small, 'b', { title: 'Bee', genres: 'z', brand: null, score: 2 })
    expect(changed.attributesOf('b')).toEqual({
      title: 'Bee',
      genres: ['z'],
      score: 2,
      sale: false,
    })
    expect(changed.history('cy')[0].title).toBe('Bee')
    expect(changed.model.scorer).toBe(small.model.scorer)
    expect(small.attributesOf('b')).toEqual({ title: 'B', ...B })
  })

  test('shares no list with its caller', () => {
    const genres = ['z']
    const changed = change(small, 'b', { genres })
    genres.push('given')
    changed.attributesOf('b').genres.push('returned')
    expect(changed.attributesOf('b').genres).toEqual(['z'])
  })

  test('keeps what it is told of an unknown item, until an update brings that item', async () => {
    const told = change(small, '0-first', { title: 'First', brand: 'Zed' })
    await told.save(scratch('told'))
    for (const model of [told, await loadModel(scratch('told'))]) {
      expect(model.hasItem('0-first')).toBe(false)
      const changed = change(model, 'b', { score: 7 })
      const updated = await changed.update(rowsOf(['cy', '0-first']))
      expect(updated.recommend('ann', { filter: 'brand=Zed' })).toMatchObject([{ title: 'First' }])
      expect(updated.attributesOf('b')).toEqual({ title: 'B', ...B, score: 7 })
    }
  })

  test('leaves no replaced text in a saved model', async () => {
    await change(small, 'a', { brand: 'Bolt', title: null }).save(scratch('replaced'))
    const model = await loadModel(scratch('replaced'))
    const { cells } = model.model.attributes.columns.find(({ name }) => name === 'brand')
    expect([...cells.labels]).toEqual(['=cmd()', 'Bolt'])
    expect(model.history('ann')[0]).toEqual({ item: 'a', value: 1 })
  })

  test('can be saved at any step of a long chain, but not over a later or a rival step', async () => {
    const folder = scratch('chain')
    await small.save(folder)
    const chain = [await loadModel(folder)]
    for (let score = 0; score < 2000; score++) chain.push(change(chain.at(-1), 'a', { score }))
    await chain[1000].save(folder)
    await chain.at(-1).save(folder)
    const changed = { code: 'MODEL_CHANGED' }
    await expect(chain[1500].save(folder)).rejects.toMatchObject(changed)
    await expect(change(chain[1999], 'a', { score: -1 }).save(folder)).rejects.toMatchObject(
      changed,
    )
  })

  test.each([
    ['a', { colour: 'red' }, 'no attribute "colour"'],
    ['a', { score: '3' }, '"score" of the item "a" must be a finite number'],
    ['a', { score: Number.NaN }, 'must be a finite number'],
    ['a', { sale: 1 }, 'must be true or false'],
    ['a', { brand: ['x'] }, 'must be text'],
    ['a', { genres: [['x']] }, 'must be a list of texts'],
    ['a', undefined, 'A change must be such as'],
    ['', { score: 1 }, 'The item of a change must be'],
  ])('refuses %j with %j', (item, attributes, message) => {
    expect(() => change(small, item, attributes)).toThrow(UsageError)
    expect(() => change(small, item, attributes)).toThrow(message)
  })
})

describe('an update with items', () => {
  test('replaces what the table speaks of, and keeps the rest', async () => {
    const items = await tableOf('item,brand,score,colour', 'b,7,,red', 'c,8,2,')
    const model = await small.update(NO_ROWS, { items })
    const { score: _, ...unscored } = B
    expect(model.attributesOf('a')).toEqual(small.attributesOf('a'))
    expect(model.attributesOf('b')).toEqual({ ...unscored, title: 'B', brand: '7', colour: 'red' })
    expect(model.attributesOf('c')).toEqual({ brand: '8', score: 2 })
  })

  test('keeps the titles that a new column of titles lacks', async () => {
    const renamed = await small.update(NO_ROWS, { items: await tableOf('item,name', 'b,Bee') })
    const model = await renamed.update(rowsOf(['cy', 'd']))
    expect(model.history('ann').map(({ title }) => title)).toEqual(['A', 'Bee'])
  })

  test('gives attributes to a model that had none', async () => {
    const model = await (await trainWith()).update(rowsOf(['cy', 'd']), {
      items: await tableOf('item,price', 'd,5'),
    })
    expect(model.recommend('ann', { filter: 'price>1' })).toMatchObject([{ item: 'd' }])
  })

  test('refuses a value of another type, and names its item', async () => {
    const items = await tableOf('item,score', 'b,1', 'a,high')
    await expect(small.update(NO_ROWS, { items })).rejects.toThrow(
      'has "score" as a number, but the metadata holds "high" for the item "a"',
    )
  })

  test('takes a table of nothing but new items, with a warning', async () => {
    const heard = listener()
    const items = await tableOf('item,score', 'zz,1')
    const model = await small.update(NO_ROWS, { items, ...heard.options })
    expect(model.attributesOf('zz')).toEqual({ score: 1 })
    expect(heard.text()).toContain('warning: All items of the metadata, such as "zz", are new')
  })
})
