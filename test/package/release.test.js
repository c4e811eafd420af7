// The release, installed with no scripts and no compiler by each package manager.
import { readFileSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { prebuiltFile } from '../../src/compute/prebuilt.js'
import { tastes, writeCsv } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { emptyProject, exec } from '../helpers/shell.js'
import { withProcessor } from './machines.js'
import { packageIn, pathsOfThisProcessor, RELEASE, withoutCompiler } from './release.js'
import { fromNpm } from './tools.js'

const PROGRAMS = {
  npm: async () => 'npm',
  pnpm: async () => join(await fromNpm('@pnpm/exe.linux-x64', '12.30.1'), 'pnpm'),
  Bun: async () => join(await fromNpm('@oven/bun-linux-x64', '1.5.0'), 'bin/bun'),
}
const [FASTEST] = pathsOfThisProcessor()
/** Short enough to crash a loader that maps it. */
const TRUNCATED_BYTES = 4096

const path = scratchFolder()
const plays = writeCsv(path('plays.csv'), tastes())
let env

beforeAll(async () => {
  env = await withoutCompiler(path('bin'))
})

async function undertone(project, args) {
  const program = join(project, 'node_modules/.bin/undertone')
  const { stdout, stderr } = await exec(program, [...args, '--json'], { cwd: project, env })
  return { result: JSON.parse(stdout), stderr }
}

test.concurrent.each(Object.keys(PROGRAMS))('installed by %s, it runs natively', async (name) => {
  const cwd = emptyProject(path(name))
  await exec(await PROGRAMS[name](), ['add', '--ignore-scripts', RELEASE], { cwd, env })

  const { result, stderr } = await undertone(cwd, ['run', plays, '--out', 'out', '--trials', '2'])

  expect(result.environment.kernels).toBe(FASTEST)
  expect(stderr).not.toContain('WebAssembly')
  expect(readFileSync(join(cwd, 'out/report.html'), 'utf8')).toContain('<canvas')
})

describe("in npm's project", () => {
  const project = path('npm')
  const rebuild = ['rebuild', 'undertone', '--foreground-scripts']

  // An instruction that the processor lacks would end the process.
  test.concurrent.each(['Haswell', 'Nehalem'])('it trains on a %s', async (processor) => {
    const script = join(packageIn(project), 'dist/cli/main.js')
    const args = [script, 'train', plays, '--out', path(processor), '--json']
    const printed = await withProcessor(path(), processor).node(args)
    expect(JSON.parse(printed)).toMatchObject({ algorithm: 'als' })
  })

  describe('once the addon is damaged', () => {
    beforeAll(() => {
      truncateSync(prebuiltFile(packageIn(project), 'linux-x64-glibc'), TRUNCATED_BYTES)
    })

    test('doctor says why WebAssembly is used, and what to do', async () => {
      const { result } = await undertone(project, ['doctor'])
      expect(result.kernels).toMatchObject({
        path: 'wasm',
        isFastest: false,
        passedOver: [
          { origin: 'prebuilt', kind: 'damaged' },
          { origin: 'compiled', kind: 'missing' },
        ],
      })
      expect(result.advice.join('\n')).toMatch(/Install the package again.*\n.*build-native\.js/)
    })

    test('the install script turns to the compiler', async () => {
      const { stderr } = await exec('npm', rebuild, { cwd: project, env })
      expect(stderr).toContain('no C++ compiler')
    })
  })
})
