// Opening the explorer on a real server, and working it as a person would.
import { expect, onTestFinished } from 'vitest'
import { serve } from '../../src/index.js'
import { useBrowser } from '../helpers/browser.js'

const ANSWER_TIMEOUT_MS = 10_000

/** Call at the top of a test file. Returns a function that serves a model and opens its page. */
export function useExplorer() {
  const open = useBrowser()
  return async (model, { token, events, ...pageOptions } = {}) => {
    const server = await serve(model, { port: 0, warmUp: 0, token, events })
    onTestFinished(() => server.close())
    const { page, requests } = await open(server.url, pageOptions)
    return { page, requests, server, url: server.url }
  }
}

/** `expect` for something that the page shows once the server has answered. */
export function eventually(read) {
  return expect.poll(read, { timeout: ANSWER_TIMEOUT_MS })
}

/** Waits until the list with this id shows these items. */
export function expectList(page, id, items) {
  const rows = page.locator(`#${id} li > div`)
  const shownTitles = () => rows.evaluateAll((all) => all.map((row) => row.firstChild.textContent))
  return eventually(shownTitles).toEqual(items.map(({ item, title }) => title ?? item))
}

/** Picks a user once the page has started, and waits for their history. */
export async function showUser(page, user) {
  await page.locator('#found li').first().waitFor()
  await page.getByLabel('User id').fill(user)
  await page.getByRole('button', { name: 'Show' }).click()
  await page.getByRole('heading', { name: `History of ${user}` }).waitFor()
}

/** The button of the first recommendation that does this. */
export function firstButton(page, action) {
  const name = new RegExp(`^${action}: `)
  return page.locator('#recommendations').getByRole('button', { name }).first()
}
