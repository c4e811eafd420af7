// What the release's addons ask of a system. For macOS, which cannot be run here, this is all.
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { TARGETS } from '../../scripts/cross-compile.js'
import { findAddon } from '../../src/compute/addons.js'
import { prebuiltFile, prebuiltProblem, writePrebuiltManifest } from '../../src/compute/prebuilt.js'
import { scratchFolder } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'
import { readMachO } from './mach-o.js'
import { withProcessor } from './machines.js'
import { RELEASE } from './release.js'

const NEWEST_GLIBC_MINOR = 28

const path = scratchFolder()
const fileOf = (platform) => prebuiltFile(path('package'), platform)

beforeAll(() => exec('tar', ['-xzf', RELEASE, '-C', path()]))

test('the release has seven addons and their manifest', () => {
  expect(readdirSync(path('package/prebuilt'))).toHaveLength(8)
})

test.each(Object.keys(TARGETS))('the addon for %s is whole and up to date', (platform) => {
  expect(prebuiltProblem(path('package'), platform)).toBeUndefined()
})

test.each(['x64', 'arm64'])('the addon for glibc on %s needs 2.28 at most', async (arch) => {
  const { stdout } = await exec('readelf', ['--version-info', fileOf(`linux-${arch}-glibc`)])
  const minors = Array.from(stdout.matchAll(/GLIBC_2\.(\d+)/g), ([, minor]) => Number(minor))
  expect(minors).not.toEqual([])
  expect(Math.max(...minors)).toBeLessThanOrEqual(NEWEST_GLIBC_MINOR)
})

test('an addon for the other C library is passed over, even with the right checksum', () => {
  const mixedUp = path('mixed-up')
  cpSync(path('package/kernels'), join(mixedUp, 'kernels'), { recursive: true })
  cpSync(fileOf('linux-x64-musl'), prebuiltFile(mixedUp, 'linux-x64-glibc'))
  writePrebuiltManifest(mixedUp, ['linux-x64-glibc'])
  const [prebuilt] = findAddon(mixedUp).passedOver
  expect(prebuilt).toMatchObject({
    kind: 'unloadable',
    message: expect.stringContaining('libc.so'),
  })
})

describe.each([
  { arch: 'x64', oldest: '10.15' },
  { arch: 'arm64', oldest: '11.0' },
])('the addon for macOS on $arch', ({ arch, oldest }) => {
  const read = () => readMachO(readFileSync(fileOf(`darwin-${arch}`)))

  test(`is for that processor, from macOS ${oldest} on`, () => {
    expect(read()).toMatchObject({ arch, oldest })
  })

  test('has the entry that Node calls', () => {
    expect(read().exported).toContain('_napi_register_module_v1')
  })

  // The linker lets any missing function pass, in the hope that the program has it.
  test("needs only the system's library and Node's own functions", () => {
    const { libraries, leftToProgram } = read()
    expect(libraries).toEqual(['/usr/lib/libSystem.B.dylib'])
    expect(leftToProgram).toContain('_napi_create_function')
    expect(leftToProgram.filter((name) => !name.startsWith('_napi_'))).toEqual([])
  })

  test.runIf(arch === 'arm64')('is signed, as Apple silicon demands', () => {
    expect(read().isSigned).toBe(true)
  })
})

test.each([
  ['Haswell', 'AVX2', ['avx2', 'baseline']],
  ['Haswell,-fma', 'AVX2 but no FMA', ['baseline']],
  ['Haswell,-xsave', 'AVX2 that the system has not turned on', ['baseline']],
  ['SandyBridge', 'only AVX', ['baseline']],
  ['Nehalem', 'no AVX', ['baseline']],
])('a %s, with %s, gets %j', async (processor, _has, paths) => {
  const script = 'JSON.stringify(require(process.argv[1]).paths)'
  const args = ['--print', script, fileOf('linux-x64-glibc')]
  expect(JSON.parse(await withProcessor(path(), processor).node(args))).toEqual(paths)
})
