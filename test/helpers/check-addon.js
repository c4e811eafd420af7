// Runs every kernel check on one addon, with no test runner: node check-addon.js ADDON
import { createRequire } from 'node:module'
import { NativeKernels } from '../../dist/compute/native.js'
import { kernelChecks } from './kernel-checks.js'

const addon = createRequire(import.meta.url)(process.argv[2])
for (const path of addon.paths)
  for (const check of Object.values(kernelChecks)) await check(new NativeKernels(addon, path))
console.log(`${process.arch}: ${addon.paths.join(', ')} checked`)
