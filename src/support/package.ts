import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The folder that holds package.json. */
export const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** A file that ships with the package, by its path from the package's root. */
export function packageFile(path: string): string {
  return readFileSync(join(PACKAGE_ROOT, path), 'utf8')
}

/** The version of Undertone that is running. */
export function version(): string {
  const manifest = JSON.parse(packageFile('package.json')) as { version: string }
  return manifest.version
}
