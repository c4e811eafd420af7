// The release on each platform that can be run here, with npm's dependencies for that platform.
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { prebuiltFile } from '../../src/compute/prebuilt.js'
import { loadModel } from '../../src/index.js'
import { itemsOf, tastes, writeCsv } from '../helpers/data.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { arm64Glibc, arm64Musl, thisMachine, windows, x64Musl } from './machines.js'
import { CHECKER, installRelease, packageIn, pathsOfThisProcessor } from './release.js'

const X64_PATHS = pathsOfThisProcessor()
const PLATFORMS = [
  { platform: 'linux-arm64-glibc', boot: arm64Glibc, paths: ['baseline'] },
  { platform: 'linux-arm64-musl', boot: arm64Musl, paths: ['baseline'] },
  { platform: 'win32-x64', boot: windows, paths: X64_PATHS },
  { platform: 'linux-x64-musl', boot: x64Musl, paths: X64_PATHS },
  { platform: 'linux-x64-glibc', boot: thisMachine, paths: X64_PATHS },
]
const SERVER_START = { timeout: 300_000, interval: 200 }

const path = scratchFolder()
/** With a space, brackets and a letter beyond ASCII, which each system treats in its own way. */
const DATA_FOLDER = path('données (x86)')

beforeAll(() => {
  mkdirSync(DATA_FOLDER)
  writeCsv(join(DATA_FOLDER, 'plays.csv'), tastes())
})

function npmFlagsFor(platform) {
  const [os, cpu, libc] = platform.split('-')
  return ['--os', os, '--cpu', cpu, ...(libc ? ['--libc', libc] : [])]
}

describe.concurrent.each(PLATFORMS)('on $platform', ({ platform, boot, paths }) => {
  const project = path(platform)
  const model = join(project, 'model')
  let machine

  const commandLine = (...args) => {
    const script = machine.pathOf(join(packageIn(project), 'dist/cli/main.js'))
    return [script, ...args, '--json']
  }
  const undertone = async (...args) => JSON.parse(await machine.node(commandLine(...args)))

  /** What this checkout recommends from the model that was trained there. */
  async function ownList() {
    return itemsOf((await loadModel(model)).recommend('u1'))
  }

  beforeAll(async () => {
    await installRelease(project, npmFlagsFor(platform))
    machine = await boot(project)
    const pattern = machine.pathOf(join(DATA_FOLDER, '*.csv'))
    await undertone('train', pattern, '--rank', '8', '--out', machine.pathOf(model))
  })
  afterAll(() => machine?.stop())

  describe.sequential('the release', () => {
    test('uses its prebuilt addon, with every path of the processor', async () => {
      expect(await undertone('doctor')).toMatchObject({
        platform,
        kernels: { path: paths[0], available: [...paths, 'wasm'], addon: { origin: 'prebuilt' } },
        duckdb: { problem: null },
        advice: [],
      })
    })

    test("passes the kernels' checks", async () => {
      const files = [CHECKER, prebuiltFile(packageIn(project), platform)]
      const printed = await machine.node(files.map(machine.pathOf))
      expect(printed).toContain(`: ${paths.join(', ')} checked`)
    })

    test('recommends from a model that it has trained', async () => {
      const list = await undertone('recommend', machine.pathOf(model), '--user', 'u1')
      expect(itemsOf(list)).toEqual(await ownList())
    })

    test.runIf(boot === windows)('handles files and locks as Windows needs', async () => {
      const checks = machine.pathOf(join(projectRoot, 'test/package/windows-checks.js'))
      const printed = await machine.node(['--test-reporter=tap', checks])
      expect(printed).toMatch(/# pass [1-9]\d*\s+# fail 0/)
    })

    test('serves that model, and stops on Ctrl+C', async () => {
      const args = commandLine('serve', machine.pathOf(model), '--port', '0', '--warm-up', '0')
      const { child, printed, exited } = machine.start(args)
      try {
        const { url } = await vi.waitFor(() => JSON.parse(printed('stdout')), SERVER_START)
        const answer = await (await fetch(`${url}/v1/recommendations?user=u1`)).json()
        expect(itemsOf(answer.items)).toEqual(await ownList())
      } finally {
        child.kill('SIGINT')
      }
      expect(await exited).toBe(0)
    })
  })
})
