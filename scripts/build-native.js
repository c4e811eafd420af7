// Compiles the kernels once per instruction set, and links them into one addon:
// build/undertone-PLATFORM-ARCH.node.
//
//   --optional   for installing: does nothing where a prebuilt addon works, and only reports a
//                failure, since the WebAssembly kernels can take over
//   --out FILE   where to write the addon
//   --arch NAME  the target of a cross-compiler in CXX
//
// CXX and CXXFLAGS are respected.
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { parseArgs, promisify } from 'node:util'
import { familySync, versionSync } from 'detect-libc'
import {
  addonFlags,
  allEnded,
  compileArguments,
  HOST_UNIT,
  kernelUnits,
  linkFlags,
} from './addon-units.js'
import { buildIfStale, root } from './kernel-sources.js'

const { values: options } = parseArgs({
  options: {
    optional: { type: 'boolean' },
    out: { type: 'string' },
    arch: { type: 'string', default: process.arch },
  },
})

const defaultOutput = join(root, 'build', `undertone-${process.platform}-${options.arch}.node`)
const output = options.out ?? defaultOutput
const units = [HOST_UNIT, ...kernelUnits(options.arch)]
const [compiler, ...compilerArguments] = wordsOf(process.env.CXX || 'c++')
const userFlags = wordsOf(process.env.CXXFLAGS ?? '')
const flags = [...compilerArguments, ...addonFlags, ...userFlags, ...archFlags(options.arch)]

function wordsOf(text) {
  return text.split(/\s+/).filter(Boolean)
}

/** On a Mac, the compiler need not be of the same architecture as Node. */
function archFlags(arch) {
  if (process.platform !== 'darwin') return []
  return ['-arch', arch === 'x64' ? 'x86_64' : 'arm64']
}

async function runCompiler(args) {
  const { stderr } = await promisify(execFile)(compiler, [...flags, ...args])
  process.stderr.write(stderr)
}

/** Returns the path of the object file. */
async function compile(unit, folder) {
  const object = join(folder, `${unit.name}.o`)
  await runCompiler(compileArguments(unit, object))
  return object
}

/** Works in a folder beside the output, so that the addon appears whole or not at all. */
async function build() {
  if (process.platform === 'win32')
    throw new Error('on Windows, install a release tarball for them')
  mkdirSync(dirname(output), { recursive: true })
  const folder = mkdtempSync(`${output}.`)
  try {
    const objects = await allEnded(units.map((unit) => compile(unit, folder)))
    const addon = join(folder, 'addon.node')
    await runCompiler([...objects, ...linkFlags(process.platform), '-o', addon])
    renameSync(addon, output)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

async function hasWorkingPrebuilt() {
  // A clone has no dist/ yet when it is first installed.
  const needed = ['prebuilt', 'dist/compute/addons.js']
  if (!needed.every((path) => existsSync(join(root, path)))) return false
  const { findAddon } = await import('../dist/compute/addons.js')
  return findAddon(root).found?.origin === 'prebuilt'
}

function reportFailure(error) {
  const hasNoCompiler = error.code === 'ENOENT'
  const cause = hasNoCompiler ? `no C++ compiler named ${compiler} was found` : error.message
  console.error(`The native kernels were not built: ${cause}`)
  if (options.optional) {
    console.error('Undertone will use its WebAssembly kernels, which are slower.')
  } else {
    process.exitCode = 1
  }
}

try {
  const isNeeded = !options.optional || !(await hasWorkingPrebuilt())
  // An addon that was copied from a system with another C library may not load.
  const libc = [familySync(), versionSync()]
  if (isNeeded) await buildIfStale(output, [compiler, flags, units, libc], build)
} catch (error) {
  reportFailure(error)
}
