// What the native and the WebAssembly builds share: the sources, the flags and when to rebuild.
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The folder that holds package.json. */
export const root = fileURLToPath(new URL('..', import.meta.url))

/** The folder of the C++ sources. */
export const kernelFolder = join(root, 'kernels')

/** No errno and no traps let square roots and selects vectorise; neither changes a result. */
export const commonFlags = [
  '-std=c++17',
  '-O3',
  '-Wall',
  '-fno-math-errno',
  '-fno-trapping-math',
  '-ffp-contract=fast',
]

/** The text of every source below `folder`, in objects nested as the folders are. */
export function readSources(folder = kernelFolder) {
  const sources = {}
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name)
    sources[entry.name] = entry.isDirectory() ? readSources(path) : readFileSync(path, 'utf8')
  }
  return sources
}

/** Calls `build` unless `output` was made from these sources and settings, and is unchanged. */
export async function buildIfStale(output, settings, build) {
  const inputs = JSON.stringify([readSources(), settings])
  const stamp = () => createHash('sha256').update(inputs).update(readFileSync(output)).digest('hex')
  const stampFile = `${output}.stamp`
  const wasBuilt = existsSync(output) && existsSync(stampFile)
  if (wasBuilt && readFileSync(stampFile, 'utf8') === stamp()) return
  await build()
  writeFileSync(stampFile, stamp())
}
