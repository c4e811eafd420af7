// The ordinary tests again, on a later Node and on WebAssembly.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { projectRoot } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'
import { linuxNode } from './tools.js'

const NODE_24 = '24.11.1'
const FOLDERS_FOR_WASM = ['algorithms', 'model', 'features', 'tuning', 'study', 'server']

/** What the unit tests print. They must pass. `filters` are parts of the paths of their files. */
async function runUnitTests(node, { filters = [], env } = {}) {
  const vitest = join(projectRoot, 'node_modules/vitest/vitest.mjs')
  const args = [vitest, 'run', '--project', 'unit', ...filters]
  const { stdout } = await exec(node, args, { cwd: projectRoot, env })
  return stdout
}

describe('on Node 24', () => {
  let node
  beforeAll(async () => {
    node = await linuxNode(process.arch, NODE_24)
  })

  test('the tests pass', async () => {
    expect(await runUnitTests(node)).toContain('passed')
  })

  test('the package can be required', async () => {
    const script = "console.log(process.version, typeof require('undertone').train)"
    const args = ['--input-type=commonjs', '-e', script]
    const { stdout } = await exec(node, args, { cwd: projectRoot })
    expect(stdout).toBe(`v${NODE_24} function\n`)
  })
})

test('on WebAssembly the tests of the models pass', async () => {
  const folders = FOLDERS_FOR_WASM.map((name) => `test/${name}/`)
  const filters = [...folders, 'test/evaluation/metrics.test.js']
  // Vitest passes over a filter that matches nothing.
  expect(filters.filter((filter) => !existsSync(join(projectRoot, filter)))).toEqual([])

  const env = { UNDERTONE_KERNELS: 'wasm' }
  expect(await runUnitTests(process.execPath, { filters, env })).toContain('passed')
})
