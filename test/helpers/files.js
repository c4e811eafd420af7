import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll } from 'vitest'

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url))

const publicDataFolder = process.env.UNDERTONE_TEST_DATA ?? join(projectRoot, '../shared/data')

/** The public data sets are not ours to ship. Tests that need them use `skipIf(!hasPublicData)`. */
export const hasPublicData = existsSync(publicDataFolder)
export const publicData = (path) => join(publicDataFolder, path)

export const fixture = (path) => join(projectRoot, 'test/fixtures', path)

/** Call at the top of a test file. Returns a function that names paths in a folder which is removed afterwards. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'undertone-test-'))
  afterAll(() => rmSync(folder, { recursive: true, force: true }))
  return (...parts) => join(folder, ...parts)
}
