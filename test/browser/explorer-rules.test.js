import { describe, expect, test } from 'vitest'
import { ItemTable, train } from '../../src/index.js'
import { HOSTILE, overflowOf } from '../helpers/browser.js'
import { tastes } from '../helpers/data.js'
import { eventually, expectList, firstButton, showUser, useExplorer } from './explorer-page.js'

const USER = 'u3'
const BRANDS = ['Acme', 'Bolt', 'Crux', HOSTILE]
const LONG_WORD = 'x'.repeat(500)
const EXTRA_COLUMNS = 30

const explore = useExplorer()
const data = tastes()

function trainWith(attributesAt) {
  const rowOf = (item, at) => ({ item, title: `Song ${item}`, ...attributesAt(at) })
  const items = ItemTable.from([...data.columns.itemIds].map(rowOf))
  return train(data, { rank: 8, items, newItemReg: 1, newItemScale: 1 })
}

const model = await trainWith((at) => ({
  brand: at % 5 === 0 ? null : BRANDS[at % BRANDS.length],
  tags: ['all', at % 3 === 0 ? 'sale' : 'plain'],
  price: at,
  inStock: at % 2 === 0,
}))

async function openWithUser(served = model, options = {}) {
  const { page } = await explore(served, options)
  await showUser(page, USER)
  await expectList(page, 'recommendations', served.recommend(USER))
  return page
}

/** Fills the form, each field by its label, and applies the rule. */
async function applyRule(page, fields) {
  const form = page.locator('#new-rule')
  for (const [name, value] of Object.entries(fields)) {
    const isSelect = ['Rule', 'Attribute', 'Comparison'].includes(name)
    if (isSelect) await form.getByRole('combobox', { name }).selectOption({ label: value })
    else await form.getByLabel(new RegExp(`^\\s*${name}`)).fill(value)
  }
  await page.getByRole('button', { name: 'Apply rule' }).click()
}

/** The names and values that the first recommendation shows. */
function shownAttributes(page) {
  const groups = page.locator('#recommendations li').first().locator('dl > div:visible')
  return groups.evaluateAll((all) =>
    all.map((one) => [...one.children].map((part) => part.textContent)),
  )
}

const brand = { Attribute: 'brand' }
const price = { Attribute: 'price' }

test.each([
  [{ ...brand, Value: 'Acme' }, { filter: 'brand=Acme' }],
  [{ ...brand, Value: 'Acme | Crux' }, { filter: 'brand=Acme|Crux' }],
  [{ ...brand, Value: '' }, { filter: 'brand=' }],
  [{ ...brand, Comparison: 'is not', Value: 'Bolt' }, { filter: 'brand!=Bolt' }],
  [{ ...brand, Value: HOSTILE }, { filter: { attribute: 'brand', anyOf: [HOSTILE] } }],
  [{ Attribute: 'tags', Value: 'sale' }, { filter: 'tags=sale' }],
  [{ Attribute: 'inStock', Value: 'false' }, { filter: 'inStock=false' }],
  [{ ...price, Number: '80' }, { filter: 'price>80' }],
  [{ ...price, Comparison: 'is at most', Number: '4' }, { filter: 'price<=4' }],
  [{ ...price, Comparison: 'is between', Number: '9', And: '5' }, { filter: 'price=5..9' }],
  [{ Rule: 'Boost', ...brand, Value: 'Crux', Factor: '50' }, { boost: 'brand=Crux:50' }],
  [{ Rule: 'At most per', ...brand, 'Most items': '1' }, { maxPer: { brand: 1 } }],
])('the form %j gives the list of %j', async (fields, options) => {
  const expected = model.recommend(USER, options)
  expect(expected).not.toEqual(model.recommend(USER))
  const page = await openWithUser()
  await applyRule(page, fields)
  await expectList(page, 'recommendations', expected)
})

test('a row shows its attributes', async () => {
  const page = await openWithUser()
  const [{ attributes }] = model.recommend(USER, { attributes: true })
  const texts = Object.entries(attributes).map(([name, value]) => [name, [value].flat().join(', ')])
  expect(await shownAttributes(page)).toEqual(texts)
})

test('rules hold together, and each can be dropped', async () => {
  const page = await openWithUser()
  await applyRule(page, { ...brand, Value: 'Acme' })
  await applyRule(page, { ...price, Number: '60' })
  const both = model.recommend(USER, { filter: ['brand=Acme', 'price>60'] })
  await expectList(page, 'recommendations', both)
  await page.getByRole('button', { name: 'Drop: Only where brand is Acme' }).click()
  await expectList(page, 'recommendations', model.recommend(USER, { filter: 'price>60' }))
})

test('similar items follow a rule that is applied while they are shown', async () => {
  const page = await openWithUser()
  const [{ item }] = model.recommend(USER)
  await firstButton(page, 'Similar').click()
  await expectList(page, 'similar', model.similarItems(item, { k: 8 }))
  await applyRule(page, { ...brand, Value: 'Bolt' })
  await expectList(page, 'similar', model.similarItems(item, { k: 8, filter: 'brand=Bolt' }))
})

test('a list that no item qualifies for says why it is empty', async () => {
  const page = await openWithUser()
  await applyRule(page, { ...brand, Value: 'Nobody' })
  await eventually(() => page.locator('#recommendations-note').innerText()).toContain(
    'No item is left',
  )
})

test("a refused rule is not kept, and the server's words are in sight", async () => {
  const page = await openWithUser(model, { width: 360, allowedError: /400/ })
  await applyRule(page, { Attribute: 'inStock', Value: 'maybe' })
  const alert = page.getByRole('alert')
  await eventually(() => alert.innerText()).toContain('cannot be "maybe"')
  expect((await alert.boundingBox()).y).toBeGreaterThanOrEqual(0)
  expect(await page.locator('#rules li').count()).toBe(0)
})

test('the keyboard alone makes a rule, and drops it', async () => {
  const page = await openWithUser()
  await page.getByRole('combobox', { name: 'Rule' }).focus()
  for (const key of ['Tab', 'Tab', 'Tab']) await page.keyboard.press(key)
  await page.keyboard.type('Acme\n')
  await expectList(page, 'recommendations', model.recommend(USER, { filter: 'brand=Acme' }))
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key)
  await expectList(page, 'recommendations', model.recommend(USER))
  expect(await page.evaluate(() => document.activeElement.id)).toBe('rule')
})

test('a model without attributes says so, and still offers diversity', async () => {
  const bare = await train(data, { rank: 8 })
  const page = await openWithUser(bare)
  await page.getByText('This model has no attributes').waitFor()
  expect(await page.getByRole('button', { name: 'Apply rule' }).count()).toBe(0)
  const diverse = bare.recommend(USER, { diversity: 1 })
  expect(diverse).not.toEqual(bare.recommend(USER))
  await page.getByLabel('Diversity').press('End')
  await expectList(page, 'recommendations', diverse)
})

describe('with many, long and hostile attributes', async () => {
  const extras = Array.from({ length: EXTRA_COLUMNS }, (_, column) => `extra ${column}`)
  const crowded = await trainWith((at) => ({
    [HOSTILE]: HOSTILE,
    [LONG_WORD]: LONG_WORD,
    ['__proto__']: BRANDS[at % 2],
    'a>b:c': BRANDS[at % 3],
    ...Object.fromEntries(extras.map((name) => [name, at])),
  }))

  test('a row shows a few, and those that a rule speaks of', async () => {
    const page = await openWithUser(crowded)
    expect(await shownAttributes(page)).toHaveLength(4)
    await applyRule(page, { Attribute: 'extra 20', Number: '-1' })
    await eventually(async () => (await shownAttributes(page))[4]?.[0]).toBe('extra 20')
  })

  test.each([1200, 800, 360])('all unfold as text, and fit %i pixels', async (width) => {
    const page = await openWithUser(crowded, { width })
    await page.locator('#recommendations summary').first().press('Enter')
    const shown = await shownAttributes(page)
    expect(shown).toHaveLength(4 + EXTRA_COLUMNS)
    expect(shown).toContainEqual([HOSTILE, HOSTILE])
    expect(shown).toContainEqual([LONG_WORD, LONG_WORD])
    expect(await overflowOf(page)).toBe(0)
  })

  test.each(['__proto__', 'a>b:c'])('%s can be filtered by and limited', async (name) => {
    const page = await openWithUser(crowded)
    await applyRule(page, { Attribute: name, Value: 'Bolt' })
    await applyRule(page, { Rule: 'At most per' })
    const rules = { filter: { attribute: name, anyOf: ['Bolt'] }, maxPer: { [name]: 2 } }
    await expectList(page, 'recommendations', crowded.recommend(USER, rules))
    expect(await page.locator('#recommendations-note').innerText()).toContain('only 2 items')
  })
})
