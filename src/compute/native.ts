import { constants } from 'node:buffer'
import { checkFitsOneArray } from '../matrix/dense.js'
import { UndertoneError } from '../support/errors.js'
import { threadCount } from '../support/task.js'
import { formatBytes } from '../support/text.js'
import { CONTROL_FIELDS, supervise, throwIfFailed } from './control.js'
import type { KernelArray, KernelCall, KernelPath, Kernels, RunOptions } from './kernels.js'

type AddonArguments = [
  path: KernelPath,
  kernel: string,
  inputs: readonly KernelArray[],
  outputs: readonly KernelArray[],
  scalars: readonly number[],
  control: Int32Array,
  threads: number,
]

/** What kernels/host/addon.cpp exports. */
export interface Addon {
  /** Those that this processor can run, fastest first. */
  readonly paths: readonly KernelPath[]
  run(...call: AddonArguments): Promise<void>
  runSync(...call: AddonArguments): void
  allocate(bytes: number): ArrayBuffer | undefined
  detach(buffer: ArrayBufferLike): void
}

/** Below this, a matrix sits in cache and its alignment is not worth a system call. */
const SMALLEST_MAPPED_FLOATS = 2 ** 14

/** V8's own memory, which is neither aligned nor on huge pages. Undefined if there is too little. */
function plainBuffer(bytes: number): ArrayBuffer | undefined {
  try {
    return new ArrayBuffer(bytes)
  } catch {
    return undefined
  }
}

/** The kernels as machine code, which works on JavaScript's arrays in place. */
export class NativeKernels implements Kernels {
  readonly addressableBytes = Infinity
  readonly path: KernelPath
  readonly #addon: Addon

  constructor(addon: Addon, path: KernelPath) {
    this.#addon = addon
    this.path = path
  }

  allocate(floats: number): Float32Array {
    if (floats < SMALLEST_MAPPED_FLOATS) return new Float32Array(floats)
    checkFitsOneArray(floats)
    const bytes = floats * Float32Array.BYTES_PER_ELEMENT
    // The addon's memory reaches JavaScript as a Buffer, which on Node 20 ends at 4 GiB.
    const fitsBuffer = bytes < constants.MAX_LENGTH
    const buffer = fitsBuffer ? this.#addon.allocate(bytes) : plainBuffer(bytes)
    if (buffer) return new Float32Array(buffer)
    throw new UndertoneError(
      `Out of memory: ${formatBytes(bytes)} more is needed. Use a lower rank.`,
    )
  }

  discard({ buffer }: KernelArray): void {
    this.#addon.detach(buffer)
  }

  /** There are no copies to keep. */
  freeze(): void {}

  async run(call: KernelCall, options: RunOptions = {}): Promise<void> {
    options.signal?.throwIfAborted()
    const control = new Int32Array(CONTROL_FIELDS)
    const threads = threadCount(options)
    const running = this.#addon.run(...this.#arguments(call, { control, threads }))
    await supervise(running, control, call, options)
  }

  runSync(call: KernelCall): void {
    const control = new Int32Array(CONTROL_FIELDS)
    this.#addon.runSync(...this.#arguments(call, { control, threads: 1 }))
    throwIfFailed(control, call)
  }

  #arguments(
    { kernel, inputs, outputs, scalars }: KernelCall,
    { control, threads }: { control: Int32Array; threads: number },
  ): AddonArguments {
    return [this.path, kernel, inputs, outputs, scalars.map(Number), control, threads]
  }
}
