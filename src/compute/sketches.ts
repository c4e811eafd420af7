// An 8-bit copy of some vectors, by which a search rules out nearly all of them unread.
import { type DenseMatrix, paddedBytes } from '../matrix/dense.js'
import type { KernelArray, KernelCall, Kernels } from './kernels.js'

/** Beside each sketch lie its step, its length and that of its rounding error. */
const FLOATS_PER_CODING = 3
/** Fewer vectors than this stay in the processor's caches. */
const LEAST_SKETCHED_BYTES = 8 * 2 ** 20

/** Whether a single query among these vectors waits for memory, and sketches would halve that. */
export function gainsBySketches({ data, rank, stride }: DenseMatrix): boolean {
  const isHalved = 2 * paddedBytes(rank) <= stride * data.BYTES_PER_ELEMENT
  return isHalved && data.byteLength >= LEAST_SKETCHED_BYTES
}

/**
 * The sketch and the coding of every vector, made when they are first needed. They lie in the order
 * of the search, which so reads straight on. A sketch has a byte for each value.
 */
export class Sketches {
  readonly #kernels: Kernels
  readonly #vectors: DenseMatrix
  readonly #order: Int32Array
  #arrays: readonly KernelArray[] | undefined
  #making: Promise<void> | undefined

  constructor(kernels: Kernels, vectors: DenseMatrix, order: Int32Array) {
    this.#kernels = kernels
    this.#vectors = vectors
    this.#order = order
  }

  /** Makes them on this thread, unless they are there. */
  now(): readonly KernelArray[] {
    if (this.#arrays) return this.#arrays
    const call = this.#call()
    this.#kernels.runSync(call)
    return this.#keep(call)
  }

  /** Makes them on other threads, after which `now` costs nothing. */
  prepare(threads: number | undefined): Promise<void> {
    // A failure is not kept, since memory may be free again for the next search.
    this.#making ??= this.#makeInBackground(threads).finally(() => {
      this.#making = undefined
    })
    return this.#making
  }

  async #makeInBackground(threads: number | undefined): Promise<void> {
    if (this.#arrays) return
    const call = this.#call()
    await this.#kernels.run(call, { threads })
    this.#keep(call)
  }

  #call(): KernelCall {
    const { data, rows, rank } = this.#vectors
    const sketches = this.#kernels.allocate((rows * paddedBytes(rank)) / data.BYTES_PER_ELEMENT)
    const outputs = [sketches, new Float32Array(rows * FLOATS_PER_CODING)]
    return { kernel: 'Sketch', scalars: [rank], inputs: [data, this.#order], outputs }
  }

  #keep({ outputs }: KernelCall): readonly KernelArray[] {
    this.#kernels.freeze(...outputs)
    this.#arrays = outputs
    return outputs
  }
}
