import { mkdirSync, writeFileSync } from 'node:fs'
import { basename } from 'node:path'
import { expect, test } from 'vitest'
import { listFiles } from '../../src/io/read/tables/paths.js'
import { IS_WINDOWS } from '../../src/support/windows.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()

function makeFile(folder, name) {
  mkdirSync(path(folder), { recursive: true })
  writeFileSync(path(folder, name), 'user,item\n')
}

async function namesMatching(...steps) {
  const files = await listFiles(path(...steps))
  return files.map((file) => basename(file.path))
}

test.each(['Program Files (x86)', 'export [old]', '{2024,2025}', '!new'])(
  'a pattern finds the files of a folder named %s',
  async (folder) => {
    makeFile(folder, 'a.csv')
    expect(await namesMatching(folder, '*.csv')).toEqual(['a.csv'])
  },
)

test('brackets that name no folder are a pattern', async () => {
  for (const day of [1, 2, 3]) makeFile(`day${day}`, `${day}.csv`)
  expect(await namesMatching('day[12]', '*.csv')).toEqual(['1.csv', '2.csv'])
})

test.skipIf(IS_WINDOWS)('a backslash makes a bracket plain', async () => {
  makeFile('week[1]', 'a.csv')
  makeFile('week1', 'b.csv')
  expect(await namesMatching('week\\[1\\]', '*.csv')).toEqual(['a.csv'])
})

test('a missing file in a folder with brackets is said to be missing', async () => {
  makeFile('month (1)', 'a.csv')
  await expect(namesMatching('month (1)', 'b.csv')).rejects.toThrow('b.csv does not exist')
})
