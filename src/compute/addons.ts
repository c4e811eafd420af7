// The choice of an addon: a prebuilt one, or else one that was compiled here.
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { firstLineOf } from '../support/errors.js'
import { once } from '../support/once.js'
import { PACKAGE_ROOT } from '../support/package.js'
import { platformName } from '../support/platform.js'
import type { Addon } from './native.js'
import { type AddonProblem, prebuiltFile, prebuiltProblem } from './prebuilt.js'

/** Where an addon comes from. */
export type AddonOrigin = 'prebuilt' | 'compiled'

/** An addon that is not used, and why. */
export interface PassedOver extends AddonProblem {
  readonly origin: AddonOrigin
}

/** The outcome of a search. Without `found`, WebAssembly must take over. */
export interface AddonSearch {
  readonly found?: Loaded & { readonly origin: AddonOrigin }
  /** In the order of choice. */
  readonly passedOver: readonly PassedOver[]
}

interface Loaded {
  readonly addon: Addon
  readonly file: string
}

const CHOICES = [
  { origin: 'prebuilt', attempt: tryPrebuilt },
  { origin: 'compiled', attempt: tryCompiled },
] as const

/** Loads the first addon that works, of the package in the folder `root`. */
export function findAddon(root: string): AddonSearch {
  const passedOver: PassedOver[] = []
  for (const { origin, attempt } of CHOICES) {
    try {
      const outcome = attempt(root)
      if ('addon' in outcome) return { found: { origin, ...outcome }, passedOver }
      passedOver.push({ origin, ...outcome })
    } catch (error) {
      const message = `it does not load here: ${firstLineOf(error)}`
      passedOver.push({ origin, kind: 'unloadable', message })
    }
  }
  return { passedOver }
}

/** The search in this package, which is made once. */
export const ownAddon = once(() => findAddon(PACKAGE_ROOT))

function tryPrebuilt(root: string): Loaded | AddonProblem {
  const platform = platformName()
  return prebuiltProblem(root, platform) ?? load(prebuiltFile(root, platform))
}

function tryCompiled(root: string): Loaded | AddonProblem {
  const file = join(root, 'build', `undertone-${process.platform}-${process.arch}.node`)
  if (existsSync(file)) return load(file)
  return { kind: 'missing', message: 'none was compiled when the package was installed' }
}

function load(file: string): Loaded {
  const addon = createRequire(import.meta.url)(file) as Addon
  if (!addon.paths) throw new Error('this program lacks some functions of Node-API 8')
  return { addon, file }
}
