import { join } from 'node:path'
import { expect, test } from 'vitest'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'
import { CHECKER } from './release.js'

const BUILDER = join(projectRoot, 'scripts/build-native.js')

const path = scratchFolder()

function buildAddon(args, env) {
  return exec(process.execPath, [BUILDER, ...args], { env })
}

async function findLibrary(name) {
  const { stdout } = await exec('g++', [`-print-file-name=${name}`])
  return stdout.trim()
}

/** Node is not built with the sanitiser, so its runtime must be loaded first. */
async function sanitiserEnvironment() {
  const sanitiser = await findLibrary('libasan.so')
  const standardLibrary = await findLibrary('libstdc++.so')
  return {
    LD_PRELOAD: `${sanitiser} ${standardLibrary}`,
    ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1',
  }
}

test('the kernels pass their checks under AddressSanitizer', async () => {
  const addon = path('sanitised.node')
  await buildAddon(['--out', addon], {
    CXX: 'g++',
    // The sanitiser cannot see into the VNNI instruction, and the unit tests cover that build.
    CXXFLAGS: '-O1 -fsanitize=address -fno-omit-frame-pointer -DWITHOUT_VNNI',
  })
  const env = await sanitiserEnvironment()

  const { stdout } = await exec(process.execPath, [CHECKER, addon], { env })

  expect(stdout).toContain('baseline checked')
})
