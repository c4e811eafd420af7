import { readFileSync, writeFileSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { buildIfStale } from '../../scripts/kernel-sources.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()

test('a build is kept while nothing has changed', async () => {
  const build = vi.fn(() => writeFileSync(path('kept'), 'whole'))
  await buildIfStale(path('kept'), [], build)
  await buildIfStale(path('kept'), [], build)
  expect(build).toHaveBeenCalledOnce()
})

test('a build that was damaged is made again', async () => {
  const build = () => writeFileSync(path('damaged'), 'whole')
  await buildIfStale(path('damaged'), [], build)
  writeFileSync(path('damaged'), 'who')
  await buildIfStale(path('damaged'), [], build)
  expect(readFileSync(path('damaged'), 'utf8')).toBe('whole')
})
