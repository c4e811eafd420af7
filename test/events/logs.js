import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { segmentsOf } from '../../src/events/folder.js'
import { EventStore } from '../../src/events/store.js'
import { readInteractions } from '../../src/index.js'

/** The time of an event that gives none. */
export const NOON = Date.UTC(2024, 5, 1, 12)

/** An event as a log takes it. */
export const eventOf = (user, item, more) => ({ user, item, time: NOON, ...more })

/** Holds a log until the current test ends. */
export async function openStore(folder, { capacity = 1000, highest = 0, ...task } = {}) {
  const store = await EventStore.open({ folder, capacity, highestUsed: () => highest }, task)
  onTestFinished(() => store.close())
  return store
}

/** Adds events to a log, in a file of their own, and returns the folder. */
export async function writeLog(folder, ...batches) {
  const store = await openStore(folder)
  for (const batch of batches) await store.append(batch)
  await store.close()
  return folder
}

/** The items of a log's events, in order. */
export async function loggedItems(folder, options) {
  return Array.from(await readInteractions(folder, options), ({ item }) => item)
}

/** The paths of a log's files of events, oldest first. */
export async function filesOf(folder) {
  return (await segmentsOf(folder)).map(({ path }) => path)
}

/** The files, at any depth, in whose name or bytes a text stands. */
export function filesHolding(text, folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true })
  const files = entries.filter((entry) => entry.isFile())
  const paths = files.map((entry) => join(entry.parentPath ?? entry.path, entry.name))
  return paths.filter((path) => path.includes(text) || readFileSync(path).includes(text))
}
