// What an addon is made of, whether it is compiled here or for another system.
import { join } from 'node:path'
import nodeHeaders from 'node-api-headers'
import { commonFlags, kernelFolder } from './kernel-sources.js'

const AVX2 = ['-mavx2', '-mfma']
const AVX512 = [...AVX2, '-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw']

const PORTABLE_UNITS = [
  { name: 'baseline', source: 'kernels.cpp', flags: ['-DKERNEL_PATH=baseline'] },
]
const X64_UNITS = [
  { name: 'avx2', source: 'kernels.cpp', flags: [...AVX2, '-DKERNEL_PATH=avx2'] },
  { name: 'avx512', source: 'kernels.cpp', flags: [...AVX512, '-DKERNEL_PATH=avx512'] },
  { name: 'vnni', source: 'vnni.cpp', flags: [...AVX512, '-mavx512vnni'] },
]

/** Parts of Windows itself. kernels/host/windows-runtime.h stands in for the rest of a runtime. */
const WINDOWS_LIBRARIES = [
  '-lkernel32',
  '-lapi-ms-win-crt-heap-l1-1-0',
  '-lapi-ms-win-crt-private-l1-1-0',
  '-lapi-ms-win-crt-string-l1-1-0',
]

/** The addon needs no C++ library: kernels/host/system.h says why. */
export const addonFlags = [...commonFlags, '-fPIC', '-nostdinc++', '-fno-exceptions', '-fno-rtti']

/** The only unit that calls Node and the system. */
export const HOST_UNIT = {
  name: 'host',
  source: 'host/addon.cpp',
  flags: ['-I', nodeHeaders.include_dir],
}

/** One build of the kernels for each instruction set. kernels/host/paths.h chooses among them. */
export function kernelUnits(arch) {
  return arch === 'x64' ? [...PORTABLE_UNITS, ...X64_UNITS] : PORTABLE_UNITS
}

/** What to tell a compiler, besides `addonFlags`, to make the object file of a unit. */
export function compileArguments(unit, object) {
  return [...unit.flags, '-c', join(kernelFolder, unit.source), '-o', object]
}

/** What a linker needs besides the objects. Node's own functions are found when it loads them. */
export function linkFlags(platform) {
  if (platform === 'darwin') return ['-shared', '-undefined', 'dynamic_lookup']
  if (platform === 'win32') return ['-shared', '-nostdlib', ...WINDOWS_LIBRARIES]
  return ['-shared', '-pthread']
}

/** Like `Promise.all`, but a failure waits for the others, so that their folder can be removed. */
export async function allEnded(promises) {
  await Promise.allSettled(promises)
  return Promise.all(promises)
}
