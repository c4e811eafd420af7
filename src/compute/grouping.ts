import { transpose } from '../matrix/reshape.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import { inSlices } from '../support/pauses.js'
import { type TaskOptions, threadCount } from '../support/task.js'
import { ABSENT, type KernelArray, type Kernels, withoutProgress } from './kernels.js'

/** Entries to be sorted by their keys. Each has a label, or else lies in a row of `offsets`. */
export interface KeyedEntries {
  readonly keys: Int32Array
  readonly keyCount: number
  readonly labels?: Int32Array
  readonly offsets?: Uint32Array
  /** Any 32 bits for each. Without them, the bits of its position. */
  readonly values?: Float32Array
}

/** Fewer take less time than handing them to other threads. */
const FEWEST_ENTRIES = 2 ** 14
/** Three arrays go in and two come out. Twice that leaves room for the counters. */
const BYTES_PER_ENTRY = 2 * 5 * Int32Array.BYTES_PER_ELEMENT

/** Whether the kernels are the better way to sort so many entries. */
export function suitsKernels(kernels: Kernels, entries: number): boolean {
  return entries >= FEWEST_ENTRIES && entries * BYTES_PER_ENTRY <= kernels.addressableBytes
}

/** The same as `transpose`, on all threads. */
export function transposeWith(
  kernels: Kernels,
  matrix: SparseMatrix,
  task: TaskOptions,
): Promise<SparseMatrix> {
  if (!suitsKernels(kernels, matrix.indexes.length)) return transpose(matrix, task)
  const { offsets, indexes, values, rows, columns } = matrix
  return groupByKey(kernels, { keys: indexes, keyCount: columns, offsets, values }, rows, task)
}

/** A row for each key, with the labels of its entries in their order, repeats included. */
export async function groupByKey(
  kernels: Kernels,
  entries: KeyedEntries,
  labelCount: number,
  task: TaskOptions,
): Promise<SparseMatrix> {
  const { keys, keyCount } = entries
  const run = withoutProgress(task)
  // Each part has a counter for every key, and those must not outweigh the entries.
  const parts = Math.max(1, Math.min(threadCount(task), Math.floor(keys.length / keyCount)))
  const scalars = [keyCount, parts]
  const places = new Uint32Array(parts * keyCount)
  await kernels.run({ kernel: 'CountKeys', scalars, inputs: [keys], outputs: [places] }, run)
  const offsets = await countsToPlaces(places, keyCount, task)

  const indexes = new Int32Array(kernels.allocate(keys.length).buffer)
  const values = kernels.allocate(keys.length)
  const optional = [entries.labels, entries.offsets, entries.values]
  const inputs: KernelArray[] = [keys, ...optional.map((array) => array ?? ABSENT)]
  const outputs = [places, indexes, values]
  await kernels.run({ kernel: 'GroupByKey', scalars, inputs, outputs }, run)
  return { rows: keyCount, columns: labelCount, offsets, indexes, values }
}

/** Turns each part's counts into its first places, and returns where each key's group starts. */
async function countsToPlaces(
  counts: Uint32Array,
  keyCount: number,
  task: TaskOptions,
): Promise<Uint32Array> {
  const offsets = new Uint32Array(keyCount + 1)
  await inSlices(keyCount, task, (start, end) => {
    for (let key = start; key < end; key++) {
      let place = offsets[key]
      for (let at = key; at < counts.length; at += keyCount) {
        const count = counts[at]
        counts[at] = place
        place += count
      }
      offsets[key + 1] = place
    }
  })
  return offsets
}
