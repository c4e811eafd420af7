// The addons that a release carries, and the record by which each is checked before it is loaded.
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, sep } from 'node:path'

/** Why an addon is not used. */
export interface AddonProblem {
  readonly kind: 'missing' | 'unsupported' | 'stale' | 'damaged' | 'unloadable'
  readonly message: string
}

/** prebuilt/manifest.json */
interface Manifest {
  /** The checksum of the C++ that the addons were built from. */
  readonly sources: string
  /** The checksum of each, by its platform. */
  readonly addons: Readonly<Record<string, string>>
}

const SOURCE_FILE = /\.(h|cpp)$/
const JSON_INDENT = 2

/** Where the package in the folder `root` keeps its addon for a platform. */
export function prebuiltFile(root: string, platform: string): string {
  return join(root, 'prebuilt', `undertone-${platform}.node`)
}

/** Records the addons for these platforms as whole, and as built from the package's sources. */
export function writePrebuiltManifest(root: string, platforms: readonly string[]): void {
  const checksums = platforms.map((name) => [name, checksumOf(prebuiltFile(root, name))])
  const manifest: Manifest = {
    sources: checksumOfSources(root),
    addons: Object.fromEntries(checksums),
  }
  writeFileSync(manifestFile(root), JSON.stringify(manifest, null, JSON_INDENT))
}

/** Undefined if the addon is fit to load. A damaged one could crash the process as it loads. */
export function prebuiltProblem(root: string, platform: string): AddonProblem | undefined {
  if (!existsSync(join(root, 'prebuilt'))) {
    return { kind: 'missing', message: 'this copy has none; a release tarball has them' }
  }
  const manifest = readManifest(root)
  if (!manifest) return { kind: 'damaged', message: `${manifestFile(root)} cannot be read` }
  if (!Object.hasOwn(manifest.addons, platform)) {
    return { kind: 'unsupported', message: `the release has none for ${platform}` }
  }
  const file = prebuiltFile(root, platform)
  if (!existsSync(file)) return { kind: 'damaged', message: `${file} has been removed` }
  if (checksumOf(file) !== manifest.addons[platform]) {
    return { kind: 'damaged', message: `${file} is damaged: its checksum has changed` }
  }
  if (hasSources(root) && checksumOfSources(root) !== manifest.sources) {
    return { kind: 'stale', message: 'it is stale: kernels/ has changed since it was built' }
  }
  return undefined
}

function manifestFile(root: string): string {
  return join(root, 'prebuilt', 'manifest.json')
}

function readManifest(root: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(readFileSync(manifestFile(root), 'utf8')) as Partial<Manifest>
    const { sources, addons } = manifest
    return sources && addons ? { sources, addons } : undefined
  } catch {
    return undefined
  }
}

function checksumOf(file: string): string {
  return createHash('sha256').update(readFileSync(file)).digest('hex')
}

/** Tools that slim an image remove C++ from it, and that changes no kernel. */
function hasSources(root: string): boolean {
  return existsSync(join(root, 'kernels', 'kernels.cpp'))
}

/** The same on every system, whatever its separator and the order in which it lists a folder. */
function checksumOfSources(root: string): string {
  const folder = join(root, 'kernels')
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  const names = paths.map((path) => path.replaceAll(sep, '/'))
  const hash = createHash('sha256')
  for (const name of names.sort()) {
    if (SOURCE_FILE.test(name)) hash.update(`${name}\0`).update(readFileSync(join(folder, name)))
  }
  return hash.digest('hex')
}
