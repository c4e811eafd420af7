// An 8-bit copy of some vectors, by which a search rules out nearly all of them without reading them.
import type { DenseMatrix } from '../matrix/dense.js'
import type { KernelArray, Kernels } from './kernels.js'

/** A sketch has a byte for each value, and fills whole cache lines. */
const CACHE_LINE_BYTES = 64
/** Fewer vectors than this stay in the processor's caches. */
const LEAST_SKETCHED_BYTES = 8 * 2 ** 20

function bytesOfSketch(rank: number): number {
  return Math.ceil(rank / CACHE_LINE_BYTES) * CACHE_LINE_BYTES
}

/** Whether a search among these vectors waits for memory, and sketches would at least halve that. */
export function gainsBySketches({ data, rank, stride }: DenseMatrix): boolean {
  const isHalved = 2 * bytesOfSketch(rank) <= stride * data.BYTES_PER_ELEMENT
  return isHalved && data.byteLength >= LEAST_SKETCHED_BYTES
}

/** The sketch and the step of every vector. They lie in `order`, so that a search reads straight on. */
export function sketchesOf(
  kernels: Kernels,
  { data, rows, rank }: DenseMatrix,
  order: Int32Array,
): KernelArray[] {
  const sketches = kernels.allocate((rows * bytesOfSketch(rank)) / data.BYTES_PER_ELEMENT)
  const outputs = [sketches, new Float32Array(rows)]
  kernels.runSync({ kernel: 'Sketch', scalars: [rank], inputs: [data, order], outputs })
  kernels.freeze(...outputs)
  return outputs
}
