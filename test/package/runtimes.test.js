// The ordinary tests again, on a later Node and on WebAssembly.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { projectRoot } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'
import { linuxNode } from './tools.js'

const NODE_24 = '24.11.1'
/** The starts of paths in test/. These try Node's own files, sockets, processes and addons. */
const TESTS_FOR_NODE_24 = [
  ...['support/', 'events/', 'io/', 'erasure/', 'server/', 'examples/'],
  ...['cli/writing', 'cli/hang-up', 'cli/model-commands'],
  ...['compute/addon', 'model/store', 'model/outputs', 'model/overlap', 'model/released'],
]
const TESTS_FOR_WASM = [
  ...['algorithms/', 'model/', 'features/', 'tuning/', 'study/'],
  ...['server/lifecycle', 'evaluation/metrics', 'io/id-cells'],
]
/** These are slow, and try our own parsers, locks and lists more than what lies below them. */
const LEFT_OUT = /fuzz|kills|io\/public|live-lists/

/** The test files whose paths start in one of these ways. Each way must match some. */
function testFiles(starts) {
  const all = readdirSync(join(projectRoot, 'test'), { recursive: true })
  const tests = all.filter((path) => path.endsWith('.test.js') && !LEFT_OUT.test(path))
  return starts.flatMap((start) => {
    const matching = tests.filter((path) => path.startsWith(start))
    expect(matching, start).not.toEqual([])
    return matching.map((path) => `test/${path}`)
  })
}

/** What some unit tests print. They must pass. */
async function runUnitTests(node, starts, env) {
  const vitest = join(projectRoot, 'node_modules/vitest/vitest.mjs')
  const args = [vitest, 'run', '--project', 'unit', ...testFiles(starts)]
  const { stdout } = await exec(node, args, { cwd: projectRoot, env })
  return stdout
}

describe('on Node 24', () => {
  let node
  beforeAll(async () => {
    node = await linuxNode(process.arch, NODE_24)
  })

  test('the tests of all that calls Node pass', async () => {
    expect(await runUnitTests(node, TESTS_FOR_NODE_24)).toContain('passed')
  })

  test('the package can be required', async () => {
    const script = "console.log(process.version, typeof require('undertone').train)"
    const args = ['--input-type=commonjs', '-e', script]
    const { stdout } = await exec(node, args, { cwd: projectRoot })
    expect(stdout).toBe(`v${NODE_24} function\n`)
  })
})

test('on WebAssembly the tests of the models pass', async () => {
  const env = { UNDERTONE_KERNELS: 'wasm' }
  expect(await runUnitTests(process.execPath, TESTS_FOR_WASM, env)).toContain('passed')
})
