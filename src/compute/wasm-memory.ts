import { UndertoneError } from '../support/errors.js'
import type { KernelArray } from './kernels.js'
import { WasmHeap } from './wasm-heap.js'

/** What a call has to undo when it ends, however it ends. */
export type Cleanups = (() => void)[]

/** The lasting copy of a frozen array. */
interface Resident {
  readonly address: number
  readonly array: WeakRef<KernelArray>
  /** How many running calls read it. */
  users: number
}

/**
 * Hands out the module's memory: blocks for the length of one call, and copies of frozen arrays,
 * which stay until their array is gone or space runs short.
 */
export class WasmMemory {
  readonly heap = new WasmHeap()
  /** Each frozen array, with its latest copy. That may have been evicted since. */
  readonly #frozen = new WeakMap<KernelArray, Resident | undefined>()
  readonly #residents = new Set<Resident>()
  /** The memory has a new buffer each time it grows. */
  readonly #lentBuffers = new WeakSet<ArrayBufferLike>()

  freeze(array: KernelArray): void {
    if (!this.#frozen.has(array)) this.#frozen.set(array, undefined)
  }

  isFrozen(array: KernelArray): boolean {
    return this.#frozen.has(array)
  }

  /** The address of a block that lasts until the cleanups run. */
  borrow(bytes: number, cleanups: Cleanups): number {
    const address = this.#allocate(bytes)
    cleanups.push(() => this.heap.free(address))
    return address
  }

  /** The same as an array of zeros. */
  lend(words: number, cleanups: Cleanups): Uint32Array {
    const address = this.borrow(words * Uint32Array.BYTES_PER_ELEMENT, cleanups)
    const { buffer } = this.heap.memory
    this.#lentBuffers.add(buffer)
    return new Uint32Array(buffer, address, words).fill(0)
  }

  /** Whether an array lies in the module's memory, and so needs no copy. */
  isLent({ buffer }: KernelArray): boolean {
    return this.#lentBuffers.has(buffer)
  }

  /** The address of a frozen array's copy, which is safe from eviction until the cleanups run. */
  pin(array: KernelArray, cleanups: Cleanups): number {
    const known = this.#frozen.get(array)
    const resident = known && this.#residents.has(known) ? known : this.#moveIn(array)
    resident.users++
    cleanups.push(() => resident.users--)
    return resident.address
  }

  #moveIn(array: KernelArray): Resident {
    this.#evict((resident) => resident.array.deref() === undefined)
    const address = this.#allocate(array.byteLength)
    this.heap.bytes(address, array.byteLength).set(bytesOf(array))
    const resident = { address, array: new WeakRef(array), users: 0 }
    this.#frozen.set(array, resident)
    this.#residents.add(resident)
    return resident
  }

  #allocate(bytes: number): number {
    let address = this.heap.allocate(bytes)
    if (address === undefined) {
      this.#evict(() => true)
      address = this.heap.allocate(bytes)
    }
    if (address === undefined) throw tooLarge()
    return address
  }

  #evict(shouldGo: (resident: Resident) => boolean): void {
    for (const resident of this.#residents) {
      if (resident.users > 0 || !shouldGo(resident)) continue
      this.heap.free(resident.address)
      this.#residents.delete(resident)
    }
  }
}

/** A view of any array as bytes, to copy it by. */
export function bytesOf(array: KernelArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
}

/** The way past the limit of WebAssembly. How to take it depends on the system. */
export const NATIVE_ADVICE = 'get the native kernels: "undertone doctor" says how'

/** The error for work that does not fit in the module's memory. */
export function tooLarge(): UndertoneError {
  return new UndertoneError(
    'This needs more than the 4 GB that WebAssembly can address. ' +
      `Use a lower rank, or ${NATIVE_ADVICE}.`,
  )
}
