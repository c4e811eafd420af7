// Only the process that holds a log may change it, so another that wants users erased leaves a file
// that asks for it. That needs no address or token, and outlasts a kill of either process.
import { randomUUID } from 'node:crypto'
import { readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { removeAbandonedDrafts, unlessMissing, writeAtomically } from '../support/files.js'
import { remove } from '../support/move.js'

const REQUESTS_FOLDER = '.requests'
const REQUEST_NAME = /^erase-[\da-f-]+\.json$/

/** Asks whoever holds the log to erase these users. Returns the path of the request. */
export async function leaveRequest(folder: string, users: ReadonlySet<string>): Promise<string> {
  const path = join(folder, REQUESTS_FOLDER, `erase-${randomUUID()}.json`)
  await writeAtomically(path, (draft) => writeFile(draft, JSON.stringify([...users])))
  return path
}

/** Has `erase` carry out each request. One that fails goes too: whoever left it checks the log. */
export async function answerRequests(
  folder: string,
  erase: (users: ReadonlySet<string>) => Promise<unknown>,
): Promise<void> {
  const requests = join(folder, REQUESTS_FOLDER)
  const names = (await unlessMissing(readdir(requests))) ?? []
  if (names.length > 0) await removeAbandonedDrafts(requests)
  for (const name of names.filter((one) => REQUEST_NAME.test(one))) {
    const path = join(requests, name)
    try {
      await erase(new Set(JSON.parse(await readFile(path, 'utf8'))))
    } finally {
      await remove(path)
    }
  }
}
