// Runs every kernel check on one addon, with no test runner: node check-addon.js ADDON [PATH...]
// Without paths, it takes all that the processor can run.
import { createRequire } from 'node:module'
import { NativeKernels } from '../../dist/compute/native.js'
import { kernelChecks } from './kernel-checks.js'

const [addonFile, ...wanted] = process.argv.slice(2)
const addon = createRequire(import.meta.url)(addonFile)
const paths = wanted.length > 0 ? wanted : addon.paths
for (const path of paths) {
  const kernels = new NativeKernels(addon, path)
  for (const check of Object.values(kernelChecks)) await check(kernels)
}
console.log(`${process.arch}: ${paths.join(', ')} checked`)
