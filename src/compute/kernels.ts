import type { SparseMatrix, SparsePattern } from '../matrix/sparse.js'
import type { TaskOptions } from '../support/task.js'

/** The builds of the kernels, fastest first. */
export type KernelPath = 'avx512' | 'avx2' | 'baseline' | 'wasm'

/** An array that a kernel can read or write. */
export type KernelArray =
  Float32Array | Float64Array | Int32Array | Uint32Array | Uint16Array | Uint8Array

/** One use of a kernel in `kernels/`, which checks every length and index that it is given. */
export interface KernelCall {
  readonly kernel: string
  readonly scalars: readonly (number | boolean)[]
  /** Only read. */
  readonly inputs: readonly KernelArray[]
  /** Written, and perhaps read too. */
  readonly outputs: readonly KernelArray[]
}

/** How to run a kernel in the background. */
export interface RunOptions extends Pick<TaskOptions, 'signal' | 'threads'> {
  /** Receives the share of the call that is done, from 0 to 1, a few times a second. */
  onShare?: (share: number) => void
}

/** For the short steps around a long one, whose own progress would make the share jump about. */
export function withoutProgress({ signal, threads }: RunOptions): RunOptions {
  return { signal, threads }
}

/**
 * A build of the C++ kernels. The typed operations beside this file are written once, against this
 * interface.
 */
export interface Kernels {
  readonly path: KernelPath
  /** The most bytes that one call's arrays may add up to. */
  readonly addressableBytes: number
  /** Zeroed memory, laid out as this build reads fastest. */
  allocate(floats: number): Float32Array
  /** Promises that these arrays never change again, so a build that copies may keep its copy. */
  freeze(...arrays: KernelArray[]): void
  /** In a build that copies: zeroed memory that calls use in place, until the cleanups run. */
  lend?(words: number, cleanups: (() => void)[]): Uint32Array
  /** Where a build can: empties an array's whole buffer now, and not when it is collected. */
  discard?(array: KernelArray): void
  /** Runs on other threads, and leaves the event loop free. */
  run(call: KernelCall, options?: RunOptions): Promise<void>
  /** Runs on this thread: for calls of a few milliseconds. */
  runSync(call: KernelCall): void
}

/** Stands in for an optional input. */
export const ABSENT = new Float32Array(0)

/** A sparse matrix as a kernel's arguments. A pattern stands for all ones. */
export function sparseArrays(matrix: SparsePattern | SparseMatrix): KernelArray[] {
  return [matrix.offsets, matrix.indexes, 'values' in matrix ? matrix.values : ABSENT]
}
