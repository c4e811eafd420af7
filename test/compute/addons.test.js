// The order of choice, in packages that are put together from this checkout's addon.
import { appendFileSync, cpSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeEach, describe, expect, test } from 'vitest'
import { findAddon, ownAddon } from '../../src/compute/addons.js'
import { prebuiltFile, writePrebuiltManifest } from '../../src/compute/prebuilt.js'
import { platformName } from '../../src/support/platform.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'

const PLATFORM = platformName()
const COMPILED = `build/undertone-${process.platform}-${process.arch}.node`
/** Short enough to crash a loader that maps it. */
const TRUNCATED_BYTES = 4096

const path = scratchFolder()
const { found } = ownAddon()
let root

const inPackage = (name) => join(root, name)
const prebuilt = () => prebuiltFile(root, PLATFORM)

const FAULTS = [
  ['is absent', 'missing', () => rmSync(inPackage('prebuilt'), { recursive: true })],
  ['was removed', 'damaged', () => rmSync(prebuilt())],
  ['is cut short', 'damaged', () => truncateSync(prebuilt(), TRUNCATED_BYTES)],
  ['has no manifest', 'damaged', () => rmSync(inPackage('prebuilt/manifest.json'))],
  ['has a void manifest', 'damaged', () => writeManifest('null')],
  ['is only for other platforms', 'unsupported', () => writePrebuiltManifest(root, [])],
  ['is older than a kernel', 'stale', () => appendFileSync(inPackage('kernels/host/job.h'), ' ')],
  ['lacks a new kernel', 'stale', () => writeFileSync(inPackage('kernels/als/new.h'), '')],
  ['is whole, but not for this system', 'unloadable', recordForeignAddon],
]

function writeManifest(text) {
  writeFileSync(inPackage('prebuilt/manifest.json'), text)
}

function recordForeignAddon() {
  cpSync(join(projectRoot, 'build/kernels.wasm'), prebuilt())
  writePrebuiltManifest(root, [PLATFORM])
}

describe.skipIf(!found)('the choice of an addon', () => {
  beforeEach(() => {
    root = mkdtempSync(path('package-'))
    cpSync(join(projectRoot, 'kernels'), inPackage('kernels'), { recursive: true })
    cpSync(found.file, prebuilt())
    cpSync(found.file, inPackage(COMPILED))
    writePrebuiltManifest(root, [PLATFORM])
  })

  test('takes the prebuilt one first', () => {
    expect(findAddon(root)).toMatchObject({ found: { file: prebuilt() }, passedOver: [] })
  })

  test.each(FAULTS)('takes the compiled one if the prebuilt one %s', (_fault, kind, cause) => {
    cause()
    expect(findAddon(root)).toMatchObject({
      found: { origin: 'compiled', file: inPackage(COMPILED) },
      passedOver: [{ origin: 'prebuilt', kind }],
    })
  })

  test('takes none if neither loads, and says why of each', () => {
    rmSync(prebuilt())
    writeFileSync(inPackage(COMPILED), 'not a library')
    const search = findAddon(root)
    expect(search.found).toBeUndefined()
    expect(search.passedOver.map(({ kind }) => kind)).toEqual(['damaged', 'unloadable'])
  })

  test('keeps the prebuilt one where the sources were pruned', () => {
    rmSync(inPackage('kernels'), { recursive: true })
    expect(findAddon(root).found.origin).toBe('prebuilt')
  })

  test("takes no notice of an editor's files among the sources", () => {
    writeFileSync(inPackage('kernels/host/job.h.swp'), '')
    expect(findAddon(root).found.origin).toBe('prebuilt')
  })
})
