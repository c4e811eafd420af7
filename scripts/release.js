// Packs release/undertone-VERSION.tgz: the package, with an addon for every platform.
//
//   npm run release                     all of them
//   npm run release -- linux-x64-musl   only those that are named
//
// It is put together in a temporary folder, so no prebuilt addon is left in the clone.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { prebuiltFile, writePrebuiltManifest } from '../dist/compute/prebuilt.js'
import { withTemporaryFolder } from '../dist/support/files.js'
import { copyPackage } from './copy-package.js'
import { crossCompile, TARGETS } from './cross-compile.js'
import { root } from './kernel-sources.js'

const RELEASE_FOLDER = join(root, 'release')
const WRONG_USAGE = 2

function chosenTargets(names) {
  const known = Object.keys(TARGETS)
  const unknown = names.find((name) => !known.includes(name))
  if (unknown === undefined) return names.length > 0 ? names : known
  console.error(`There is no target "${unknown}". Choose from: ${known.join(', ')}.`)
  process.exit(WRONG_USAGE)
}

async function addAddons(folder, targets) {
  await withTemporaryFolder(async (objects) => {
    for (const target of targets) {
      console.error(`Building for ${target}`)
      cpSync(await crossCompile(target, objects), prebuiltFile(folder, target))
    }
  })
  writePrebuiltManifest(folder, targets)
}

/** Returns the path of the tarball, which is then the only one in its folder. */
function pack(folder) {
  rmSync(RELEASE_FOLDER, { recursive: true, force: true })
  mkdirSync(RELEASE_FOLDER)
  const args = ['pack', '--json', '--ignore-scripts', '--pack-destination', RELEASE_FOLDER]
  const [{ filename }] = JSON.parse(execFileSync('npm', args, { cwd: folder, encoding: 'utf8' }))
  return join(RELEASE_FOLDER, filename)
}

const targets = chosenTargets(process.argv.slice(2))
await withTemporaryFolder(async (folder) => {
  copyPackage(folder)
  await addAddons(folder, targets)
  console.log(pack(folder))
})
