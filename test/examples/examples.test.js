// The programs in examples/ import the built package by its name, as a user's would.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { loadModel } from '../../src/index.js'
import { itemsOf, tastes, writeCsv } from '../helpers/data.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'

const folder = join(projectRoot, 'examples')
const path = scratchFolder()
const data = tastes()
let tuningLines
let model

/** The lines that an example prints. It must succeed. */
async function runExample(name, ...args) {
  const { stdout } = await exec(process.execPath, [join(folder, name), ...args])
  return stdout.trimEnd().split('\n')
}

beforeAll(async () => {
  const plays = writeCsv(path('plays.csv'), data)
  tuningLines = await runExample('tune-and-test.js', plays, path('model'))
  model = await loadModel(path('model'))
})

test('from-rows.js recommends what goes with a basket and with a history', async () => {
  expect(await runExample('from-rows.js')).toEqual([
    'For the sixth basket: sleeping bag, because it has the tent',
    'For a visitor who looked at the brush: canvas',
  ])
})

test('tune-and-test.js saves the model that it chose', () => {
  const { rank, alpha } = model.info.options
  expect(tuningLines[0]).toBe(`Chose rank ${rank} and alpha ${alpha}`)
})

test('tune-and-test.js finds a model that beats the baseline', () => {
  const [tuned, baseline] = tuningLines.slice(1).map((line) => Number(line.split(' ').at(-1)))
  expect(tuned).toBeGreaterThan(baseline)
})

test('lists-for-everyone.js prints a list for each user', async () => {
  const lines = await runExample('lists-for-everyone.js', path('model'))
  const lists = lines.map((line) => JSON.parse(line))
  expect(lists).toHaveLength(data.userCount)
  expect(lists).toContainEqual({ user: 'u1', items: itemsOf(model.recommend('u1', { k: 5 })) })
})

test("serve-and-ask.js prints the model's list", async () => {
  const lines = await runExample('serve-and-ask.js', path('model'), 'u1')
  expect(lines).toEqual(itemsOf(model.recommend('u1', { k: 3 })))
})

describe('shop.js, on the files of shop-data.js', () => {
  const CUSTOMER = 'first-time-customer'
  const MOST_PER_BRAND = 2
  let lines
  let products

  beforeAll(async () => {
    await runExample('shop-data.js', path('shop'))
    lines = await runExample('shop.js', path('shop'))
    const [, ...rows] = readFileSync(path('shop/products.csv'), 'utf8').trimEnd().split('\n')
    products = rows.map((row) => {
      const [item, title, category, brand, _price, stock] = row.split(',')
      return { item, title, category, brand, stock: Number(stock) }
    })
  })

  const linesOf = (heading) => lines.filter((line) => line.startsWith(heading))

  /** The rows of the catalogue for the titles that are listed after a heading. */
  function shelf(heading) {
    const [, names] = linesOf(heading)[0].split(': ')
    const productNamed = (name) =>
      products.find((one) => name === `${one.title} (${one.stock} left)`)
    return names.split(', ').map(productNamed)
  }

  test.each(['For a stranger', 'After the click', 'With'])(
    'the list "%s" is full, in stock, of one category, and has at most two of a brand',
    (heading) => {
      const listed = shelf(heading)
      const sizeOfBrand = ({ brand }) => listed.filter((one) => one.brand === brand).length
      expect(listed.map(({ category }) => category)).toEqual(Array(5).fill('Camping'))
      expect(Math.min(...listed.map(({ stock }) => stock))).toBeGreaterThan(0)
      expect(Math.max(...listed.map(sizeOfBrand))).toBeLessThanOrEqual(MOST_PER_BRAND)
    },
  )

  test('the click brings its brand to the top', () => {
    expect(shelf('For a stranger')[0].brand).not.toBe('Larch')
    expect(shelf('After the click')[0].brand).toBe('Larch')
  })

  test('the retry is recognised', () => {
    expect(linesOf('Click')).toEqual(['Click: 1 accepted, 0 known already'])
    expect(linesOf('Retry')).toEqual(['Retry: 0 accepted, 1 known already'])
  })

  test('what is sold out leaves the list', () => {
    const [best, second] = shelf('After the click')
    const after = shelf(`With ${best.title} sold out`)
    expect(after).not.toContain(best)
    expect(after[0]).toBe(second)
  })

  test('two updates count the click once', () => {
    expect(linesOf('Update')).toEqual([
      "Update: 1 added to the model, 1 in the customer's history",
      "Update: 0 added to the model, 1 in the customer's history",
    ])
  })

  test('the forgotten customer is a stranger again', () => {
    expect(linesOf('Forgotten')).toEqual(['Forgotten: 1 in the model, 1 in the log'])
    expect(shelf('A stranger again')).toEqual(shelf('For a stranger'))
  })

  test('no file of the model or the log names that customer', () => {
    const filesIn = (part) => readdirSync(path(part)).map((name) => path(`${part}/${name}`))
    const files = [...filesIn('shop/model'), ...filesIn('shop/events')]
    const naming = (user) => files.filter((file) => readFileSync(file).includes(user))
    expect(naming('customer-600')).not.toEqual([])
    expect(naming(CUSTOMER)).toEqual([])
  })
})

test('no example is left out of these tests', () => {
  const thisFile = readFileSync(new URL(import.meta.url), 'utf8')
  const untested = readdirSync(folder).filter((name) => !thisFile.includes(`runExample('${name}'`))
  expect(untested).toEqual([])
})
