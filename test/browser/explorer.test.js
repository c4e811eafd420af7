import { describe, expect, test } from 'vitest'
import { train } from '../../src/index.js'
import { HOSTILE, hostileItems, overflowOf } from '../helpers/browser.js'
import { tastes } from '../helpers/data.js'
import { shopLog } from '../server/shop.js'
import { expectList, useExplorer } from './explorer-page.js'

const explore = useExplorer()
const data = tastes()
const model = await train(data, { rank: 8, items: hostileItems(data) })
const mostPopular = model.recommend('nobody')

const openExplorer = ({ served = model, ...options } = {}) => explore(served, options)

async function findAndAddSong(page) {
  await expectList(page, 'recommendations', mostPopular)
  await page.getByLabel('Search items').fill('song i118')
  await expectList(page, 'found', [{ title: 'Song i118' }])
  await page.locator('#found').getByRole('button', { name: 'Add: Song i118' }).click()
  await expectList(page, 'recommendations', model.recommend({ history: ['i118'] }))
}

async function showSimilarSongs(page) {
  await page.locator('#history').getByRole('button', { name: 'Similar: Song i118' }).click()
  await expectList(page, 'similar', model.similarItems('i118', { k: 8 }))
}

async function pickUser(page, user) {
  await expectList(page, 'recommendations', mostPopular)
  await page.getByLabel('User id').fill(user)
  await page.getByRole('button', { name: 'Show' }).click()
}

describe.each([1200, 360])('at %i pixels', (width) => {
  test('it opens with the most popular items, and shows markup in titles as text', async () => {
    const { page } = await openExplorer({ width })
    await expectList(page, 'recommendations', mostPopular)
    expect(await page.locator('#recommendations').innerText()).toContain(HOSTILE)
  })

  test('an item that is found and added becomes the reason for recommendations', async () => {
    const { page } = await openExplorer({ width })
    await findAndAddSong(page)
    const reason = page.locator('#recommendations small').first()
    expect(await reason.innerText()).toBe('because of Song i118')
  })

  test('with similar items shown too, it fits and has asked no other server', async () => {
    const { page, requests, url } = await openExplorer({ width })
    await findAndAddSong(page)
    await showSimilarSongs(page)
    expect(await overflowOf(page)).toBe(0)
    expect(requests.filter((request) => !request.startsWith(url))).toEqual([])
  })
})

test('a user who is picked by id is shown with their history and recommendations', async () => {
  const { page } = await openExplorer()
  await pickUser(page, 'u3')
  await expectList(page, 'history', model.history('u3'))
  await expectList(page, 'recommendations', model.recommend('u3'))
})

test('an unknown user is named in an alert', async () => {
  const { page } = await openExplorer({ allowedError: /404/ })
  await pickUser(page, 'nobody')
  const alert = () => page.getByRole('alert').innerText()
  await expect.poll(alert).toContain('does not know the user "nobody"')
})

test('behind a token, it asks for one', async () => {
  const { page } = await openExplorer({ token: 's3cret', allowedError: /401/ })
  await page.getByLabel('Token').fill('s3cret')
  await page.getByRole('button', { name: 'Use token' }).click()
  await expectList(page, 'recommendations', mostPopular)
})

describe('with a blend of a log', async () => {
  const log = shopLog()
  const blend = await train(log, { algorithm: 'blend', items: hostileItems(log) })

  async function openWithUser() {
    const { page } = await openExplorer({ served: blend })
    await expectList(page, 'recommendations', blend.recommend('nobody'))
    await page.getByLabel('User id').fill('u3')
    await page.getByRole('button', { name: 'Show' }).click()
    await expectList(page, 'recommendations', blend.recommend('u3'))
    return page
  }

  test('it opens with the trending items', async () => {
    const { page } = await openExplorer({ served: blend })
    await expectList(page, 'recommendations', blend.recommend('nobody'))
    expect(await page.locator('#recommendations-note').innerText()).toContain('trending')
  })

  test('a history is shown oldest first, with its dates and events', async () => {
    const page = await openWithUser()
    await expectList(page, 'history', blend.timeline('u3'))
    const note = await page.locator('#history small').first().innerText()
    expect(note).toMatch(/2024 · (view|purchase)/)
  })

  test('an item that is added comes last', async () => {
    const page = await openWithUser()
    const [{ item, title }] = blend.recommend('u3')
    await page.locator('#recommendations').getByRole('button', { name: /^Add/ }).first().click()
    const history = [...blend.timeline('u3'), { item, title }]
    await expectList(page, 'history', history)
    await expectList(page, 'recommendations', blend.recommend({ history }))
  })

  test('an explanation names the members', async () => {
    const page = await openWithUser()
    const [{ item }] = blend.recommend('u3')
    await page.getByRole('button', { name: /^Why/ }).first().click()
    const members = blend.explain('u3', item).members.map(({ member }) => ({ title: member }))
    await expectList(page, 'why-members', members)
    expect(await page.locator('#why-members').isVisible()).toBe(true)
  })
})
