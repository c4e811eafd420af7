import { readFileSync } from 'node:fs'
import { inSlices } from '../support/pauses.js'
import { threadCount } from '../support/task.js'
import { badArguments, supervise, taskCount, throwIfFailed } from './control.js'
import type { KernelArray, KernelCall, Kernels, RunOptions } from './kernels.js'
import { WASM_LIMIT_BYTES } from './wasm-heap.js'
import { checkFitsJob, JOB_BYTES, type Span, writeJob } from './wasm-job.js'
import { bytesOf, type Cleanups, tooLarge, WasmMemory } from './wasm-memory.js'
import { WasmWorkers, type WorkOrder } from './wasm-workers.js'

/** `PlanFunction` and `WorkFunction` of kernels/host/job.h, which take addresses. */
interface KernelExports {
  plan_wasm(job: number): number
  work_wasm(job: number, scratch: number): void
}

interface Transfer {
  readonly from: Uint8Array
  readonly to: Uint8Array
}

/** A call's place in the module's memory, and the copying to do before and after it runs. */
interface Staging {
  readonly job: number
  readonly control: Int32Array
  readonly copyIn: readonly Transfer[]
  readonly copyOut: readonly Transfer[]
}

const STACK_BYTES = 2 ** 16
const COPY_SLICE_BYTES = 2 ** 23

/** The kernels as WebAssembly. Arrays are copied in and out for each call, unless frozen. */
export class WasmKernels implements Kernels {
  readonly path = 'wasm'
  readonly addressableBytes = WASM_LIMIT_BYTES
  readonly #memory = new WasmMemory()
  readonly #exports: KernelExports
  readonly #workers: WasmWorkers

  constructor() {
    const code = readFileSync(new URL('../../build/kernels.wasm', import.meta.url))
    const module = new WebAssembly.Module(code)
    const { memory } = this.#memory.heap
    const instance = new WebAssembly.Instance(module, { env: { memory } })
    this.#exports = instance.exports as unknown as KernelExports
    this.#workers = new WasmWorkers(module, memory)
  }

  allocate(floats: number): Float32Array {
    if (floats * Float32Array.BYTES_PER_ELEMENT > WASM_LIMIT_BYTES) throw tooLarge()
    return new Float32Array(floats)
  }

  freeze(...arrays: KernelArray[]): void {
    for (const array of arrays) this.#memory.freeze(array)
  }

  lend(words: number, cleanups: Cleanups): Uint32Array {
    return this.#memory.lend(words, cleanups)
  }

  async run(call: KernelCall, options: RunOptions = {}): Promise<void> {
    options.signal?.throwIfAborted()
    const cleanups: Cleanups = []
    try {
      const { job, control, copyIn, copyOut } = this.#stage(call, cleanups)
      await copyWithPauses(copyIn, options)
      const scratchBytes = this.#plan(job, call)
      const threads = Math.max(1, Math.min(threadCount(options), taskCount(control)))
      // Every thread gets its memory before any starts, so that a failure leaves none running.
      const orders = Array.from({ length: threads }, () => this.#order(job, scratchBytes, cleanups))
      const running = Promise.all(orders.map((order) => this.#workers.work(order)))
      await supervise(running, control, call, options)
      await copyWithPauses(copyOut, options)
    } finally {
      for (const cleanup of cleanups) cleanup()
    }
  }

  runSync(call: KernelCall): void {
    const cleanups: Cleanups = []
    try {
      const { job, control, copyIn, copyOut } = this.#stage(call, cleanups)
      for (const { from, to } of copyIn) to.set(from)
      const scratchBytes = this.#plan(job, call)
      const scratch = this.#memory.borrow(scratchBytes, cleanups)
      this.#exports.work_wasm(job, scratch)
      throwIfFailed(control, call)
      for (const { from, to } of copyOut) to.set(from)
    } finally {
      for (const cleanup of cleanups) cleanup()
    }
  }

  /** Finds room for the job and its arrays. Only frozen arrays are copied at this point. */
  #stage(call: KernelCall, cleanups: Cleanups): Staging {
    checkFitsJob(call)
    const memory = this.#memory
    const copyIn: Transfer[] = []
    const copyOut: Transfer[] = []
    const placeCopy = (array: KernelArray): Span => {
      const bytes = array.byteLength
      const address = memory.borrow(bytes, cleanups)
      copyIn.push({ from: bytesOf(array), to: memory.heap.bytes(address, bytes) })
      return { address, bytes }
    }
    const placeInput = (array: KernelArray): Span => {
      if (memory.isLent(array)) return spanOfLent(array)
      if (!memory.isFrozen(array)) return placeCopy(array)
      return { address: memory.pin(array, cleanups), bytes: array.byteLength }
    }
    const placeOutput = (array: KernelArray): Span => {
      if (memory.isLent(array)) return spanOfLent(array)
      const span = placeCopy(array)
      copyOut.push({ from: memory.heap.bytes(span.address, span.bytes), to: bytesOf(array) })
      return span
    }

    const job = memory.borrow(JOB_BYTES, cleanups)
    const inputs = call.inputs.map(placeInput)
    const outputs = call.outputs.map(placeOutput)
    const control = writeJob(memory.heap.memory.buffer, job, { ...call, inputs, outputs })
    return { job, control, copyIn, copyOut }
  }

  /** Has the kernel check its arguments. Returns the scratch bytes that each thread needs. */
  #plan(job: number, call: KernelCall): number {
    const scratchBytes = this.#exports.plan_wasm(job)
    if (scratchBytes < 0) throw badArguments(call)
    return scratchBytes
  }

  /** A thread's stack grows down from where its scratch space starts. */
  #order(job: number, scratchBytes: number, cleanups: Cleanups): WorkOrder {
    const block = this.#memory.borrow(STACK_BYTES + scratchBytes, cleanups)
    const stackTop = block + STACK_BYTES
    return { job, stackTop, scratch: stackTop }
  }
}

function spanOfLent({ byteOffset, byteLength }: KernelArray): Span {
  return { address: byteOffset, bytes: byteLength }
}

async function copyWithPauses(transfers: readonly Transfer[], options: RunOptions): Promise<void> {
  for (const { from, to } of transfers) {
    const copy = (start: number, end: number): void => to.set(from.subarray(start, end), start)
    await inSlices(from.length, options, copy, COPY_SLICE_BYTES)
  }
}
