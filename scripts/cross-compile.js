// Compiles the addon for other systems, with zig, which comes from PyPI and knows them all. It
// keeps a cache of its own, so only what has changed is compiled again.
import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { once } from '../dist/support/once.js'
import {
  addonFlags,
  allEnded,
  compileArguments,
  HOST_UNIT,
  kernelUnits,
  linkFlags,
} from './addon-units.js'
import { root } from './kernel-sources.js'

const run = promisify(execFile)

/**
 * By the names that `platformName` gives. A triple names the oldest system, which is Node 20's. The
 * kernels call no C library but for memcpy and memset, so musl takes those compiled for glibc.
 */
export const TARGETS = {
  'linux-x64-glibc': { triple: 'x86_64-linux-gnu.2.28' },
  'linux-x64-musl': { triple: 'x86_64-linux-musl', kernelsOf: 'linux-x64-glibc' },
  'linux-arm64-glibc': { triple: 'aarch64-linux-gnu.2.28' },
  'linux-arm64-musl': { triple: 'aarch64-linux-musl', kernelsOf: 'linux-arm64-glibc' },
  'darwin-x64': { triple: 'x86_64-macos.10.15' },
  'darwin-arm64': { triple: 'aarch64-macos.11.0' },
  'win32-x64': { triple: 'x86_64-windows-gnu' },
}

/** Zig's defaults are for debugging. */
const RELEASE_FLAGS = ['-g0', '-fomit-frame-pointer', '-fvisibility=hidden']
/** Most loops of the kernels take a few steps, too few to repay the set-up of an unrolled one. */
const NO_UNROLLING = ['-mllvm', '-unroll-runtime=false']
/** Otherwise Clang splits the VNNI instruction in two, and a rotation takes a quarter longer. */
const WHOLE_VNNI = ['-Xclang', '-target-feature', '-Xclang', '+fast-dpwssd']
const TUNING = { x64: [...NO_UNROLLING, ...WHOLE_VNNI, '-falign-loops=64'], arm64: NO_UNROLLING }
const STRIPPED = ['-O3', '-s']

const installZig = once(() => run(join(root, 'scripts/python-env.sh'), ['zig']))

async function zig(args) {
  await installZig()
  const { stderr } = await run(join(root, '.venv/zig/bin/python'), ['-m', 'ziglang', ...args])
  process.stderr.write(stderr)
}

/** Returns the path of the object file. */
async function compile(unit, target, folder) {
  const object = join(folder, `${target}-${unit.name}.o`)
  const [_platform, arch] = target.split('-')
  const flags = [...addonFlags, ...RELEASE_FLAGS, ...TUNING[arch]]
  await zig(['c++', '-target', TARGETS[target].triple, ...flags, ...compileArguments(unit, object)])
  return object
}

/** Makes the addon for one of `TARGETS` in `folder`, among other files, and returns its path. */
export async function crossCompile(target, folder) {
  const [platform, arch] = target.split('-')
  const { triple, kernelsOf = target } = TARGETS[target]
  const objects = await allEnded([
    compile(HOST_UNIT, target, folder),
    ...kernelUnits(arch).map((unit) => compile(unit, kernelsOf, folder)),
  ])
  // macOS records the path in the addon, unless it is given a name.
  const naming = platform === 'darwin' ? ['-install_name', 'undertone.node'] : []
  const flags = ['-target', triple, ...linkFlags(platform), ...STRIPPED, ...naming]
  const addon = join(folder, `undertone-${target}.node`)
  // As C, since "zig c++" would first build its C++ library.
  await zig(['cc', ...flags, ...objects, '-o', addon])
  return addon
}
