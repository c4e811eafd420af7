import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from './kernel-sources.js'

const JSON_INDENT = 2

/** Copies what is published, less any addons that lie in the clone. */
export function copyPackage(folder) {
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  // "npm pack" then picks from these folders, by the same list.
  const topNames = new Set(manifest.files.map((path) => path.split('/')[0]))
  topNames.delete('prebuilt')
  for (const name of [...topNames, 'README.md', 'LICENSE']) {
    cpSync(join(root, name), join(folder, name), { recursive: true })
  }
  // The copy is built already, and npm 10 would run this even when told to ignore scripts.
  delete manifest.scripts.prepare
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest, null, JSON_INDENT))
}
