import { describe, expect, test } from 'vitest'
import { readInteractions, train } from '../../src/index.js'
import { HOSTILE } from '../helpers/browser.js'
import { tastes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { shopLog } from '../server/shop.js'
import { eventually, expectList, firstButton, showUser, useExplorer } from './explorer-page.js'

const USER = 'u3'

const explore = useExplorer()
const path = scratchFolder()
const model = await train(shopLog(), { rank: 8 })
const [{ item: best }] = model.recommend(USER)
let logCount = 0

const switchOf = (page) => page.getByLabel("Send clicks to the server's log")
const sentEvents = (requests) => requests.filter((url) => url.endsWith('/v1/events'))

/** On a server that takes events. */
async function openWithUser({ served = model, user = USER, ...options } = {}) {
  const events = path(`events-${logCount++}`)
  const opened = await explore(served, { events, ...options })
  await showUser(opened.page, user)
  await expectList(opened.page, 'recommendations', served.recommend(user))
  return { ...opened, logged: async () => [...(await readInteractions(events))] }
}

describe('on a read-only server', () => {
  async function openReadOnly() {
    const opened = await explore(model)
    await showUser(opened.page, USER)
    await expectList(opened.page, 'recommendations', model.recommend(USER))
    return opened
  }
  const afterClick = model.recommend({ history: [...model.timeline(USER), { item: best }] })

  test('a click changes the list through a history, and sending is not offered', async () => {
    const { page } = await openReadOnly()
    await firstButton(page, 'Add').click()
    await expectList(page, 'recommendations', afterClick)
    expect(await switchOf(page).isVisible()).toBe(false)
  })

  test('the keyboard keeps its place when the list changes', async () => {
    const { page } = await openReadOnly()
    await firstButton(page, 'Add').press('Enter')
    await expectList(page, 'recommendations', afterClick)
    const focused = await page.evaluate(() => document.activeElement.ariaLabel)
    expect(focused).toBe(`Add: ${afterClick[0].item}`)
  })

  test('a server that has stopped is reported in words', async () => {
    const { page, server } = await explore(model, { allowedError: /ERR_/ })
    await expectList(page, 'recommendations', model.recommend('nobody'))
    await server.close()
    await firstButton(page, 'Add').click()
    await eventually(() => page.getByRole('alert').innerText()).toContain('does not answer')
  })
})

describe('on a server that takes events', () => {
  test('nothing is sent until that is switched on', async () => {
    const { page, requests } = await openWithUser()
    await firstButton(page, 'Add').click()
    await expectList(page, 'history', [...model.timeline(USER), { item: best }])
    expect(sentEvents(requests)).toEqual([])
    expect(await switchOf(page).isDisabled()).toBe(true)
  })

  test('the switch says whose events the clicks become', async () => {
    const { page } = await openWithUser()
    await switchOf(page).check()
    expect(await page.locator('#sending').innerText()).toContain(`real log as an event of ${USER}`)
  })

  test('a click is logged once, as the chosen kind, and changes the list', async () => {
    const { page, logged } = await openWithUser()
    await switchOf(page).check()
    await page.getByLabel('Kind of event').selectOption('purchase')
    await firstButton(page, 'Send').click()
    const history = [...model.timeline(USER), { item: best, event: 'purchase' }]
    await expectList(page, 'history', history)
    await expectList(page, 'recommendations', model.recommend({ history }))
    expect(await logged()).toMatchObject([{ user: USER, item: best, event: 'purchase' }])
  })

  test('picking another user switches it off', async () => {
    const { page } = await openWithUser()
    await switchOf(page).check()
    await showUser(page, 'u4')
    await expectList(page, 'recommendations', model.recommend('u4'))
    expect(await switchOf(page).isChecked()).toBe(false)
    expect(await page.getByRole('button', { name: /^Send/ }).count()).toBe(0)
  })

  test('a new user, whatever their id, gets a list of their own from one click', async () => {
    const { page, logged } = await openWithUser({ user: HOSTILE, allowedError: /404/ })
    expect(await page.locator('#history-note').innerText()).toContain('A new user')
    const [{ item }] = model.recommend(HOSTILE)
    await switchOf(page).check()
    await firstButton(page, 'Send').click()
    const history = [{ item, event: 'view' }]
    await expectList(page, 'recommendations', model.recommend({ history }))
    expect(await logged()).toMatchObject([{ user: HOSTILE, item, event: 'view' }])
  })

  test('a model of ratings sends nothing until it is given a rating', async () => {
    const served = await train(tastes(), { rank: 8, feedback: 'explicit' })
    const { page, logged } = await openWithUser({ served })
    await switchOf(page).check()
    await firstButton(page, 'Send').click()
    await page.getByLabel('Rating').fill('4.5')
    await firstButton(page, 'Send').click()
    await page.getByText(`Logged for ${USER}`).waitFor()
    expect(await logged()).toMatchObject([{ user: USER, value: 4.5 }])
  })
})
