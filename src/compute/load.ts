import { UsageError } from '../support/errors.js'
import { type TaskOptions, warn } from '../support/task.js'
import { quoted } from '../support/text.js'
import { ownAddon } from './addons.js'
import type { KernelPath, Kernels } from './kernels.js'
import { NativeKernels } from './native.js'
import { WasmKernels } from './wasm.js'

const FALLBACK_WARNING =
  'No native kernels can be used here, so the slower WebAssembly ones are. ' +
  '"undertone doctor" says why, and what to do. ' +
  'UNDERTONE_KERNELS=wasm silences this.'

/** By the path that was asked for, which is empty for the fastest. */
const loaded = new Map<string, Kernels>()

/** The builds that this installation can run on this processor, fastest first. */
export function availablePaths(): KernelPath[] {
  const nativePaths = ownAddon().found?.addon.paths ?? []
  return [...nativePaths, 'wasm']
}

/** The fastest build that this machine can run, unless `UNDERTONE_KERNELS` names another. */
export function loadKernels(
  task: TaskOptions = {},
  wanted = process.env.UNDERTONE_KERNELS ?? '',
): Kernels {
  const known = loaded.get(wanted)
  if (known) return known

  const path = choosePath(wanted)
  if (path === 'wasm' && wanted === '') warnOfFallback(task)
  const addon = ownAddon().found?.addon
  const kernels = addon && path !== 'wasm' ? new NativeKernels(addon, path) : new WasmKernels()
  loaded.set(wanted, kernels)
  return kernels
}

function choosePath(wanted: string): KernelPath {
  const paths = availablePaths()
  if (wanted === '') return paths[0]
  const path = paths.find((candidate) => candidate === wanted)
  if (path) return path
  throw new UsageError(
    `UNDERTONE_KERNELS is ${quoted(wanted)}, but this installation can run: ${paths.join(', ')}.`,
  )
}

/** A slowdown this large is worth a word even to a caller who does not listen for notices. */
function warnOfFallback(task: TaskOptions): void {
  if (task.onNotice) warn(task, FALLBACK_WARNING)
  else process.emitWarning(FALLBACK_WARNING, 'UndertoneWarning')
}
