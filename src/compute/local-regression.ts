import { rowsBetween, transpose } from '../matrix/reshape.js'
import { rowLength, type SparseMatrix, type SparsePattern } from '../matrix/sparse.js'
import type { Kernels, RunOptions } from './kernels.js'
import { sparseArrays, withoutProgress } from './kernels.js'

/** A ridge regression of each column of X on some of the others. G is XᵀX. */
export interface LocalProblem {
  /** X. It is fastest with the columns in order of falling length. */
  readonly byUser: SparseMatrix | SparsePattern
  /** Xᵀ. Beside a pattern, it holds each user's whole weight, which saves fetching half the bytes. */
  readonly byItem: SparseMatrix
  /** Row i holds G[j,i] for the columns j that column i is regressed on. */
  readonly neighbours: SparseMatrix
  /** The penalty on the weight of each column. */
  readonly ridges: Float32Array
}

const MOST_STEPS = 60
const TOLERANCE = 1e-4

/**
 * Each batch of columns takes a pass over X, and holds its part of G meanwhile. So that part may
 * grow with X, between 128 MB and 1 GB.
 */
const BATCH_FLOATS = { perEntry: 8, least: 2 ** 25, most: 2 ** 28 }

/** How many floats of G are held at a time, for an X with this many entries. */
export function gramFloatsFor(entries: number): number {
  const { perEntry, least, most } = BATCH_FLOATS
  return Math.max(least, Math.min(most, perEntry * entries))
}

/** Row i of the result is the b that solves (G[N,N] + diag(ridges[N])) b = G[N,i]. */
export async function regressLocally(
  kernels: Kernels,
  problem: LocalProblem,
  run: RunOptions = {},
  mostFloats = gramFloatsFor(problem.byUser.indexes.length),
): Promise<SparseMatrix> {
  const { byUser, byItem, neighbours, ridges } = problem
  const weights = new Float32Array(neighbours.indexes.length)
  const batches = batchesOf(neighbours, mostFloats)
  const triangles = new Float32Array(Math.max(0, ...batches.map(({ floats }) => floats)))
  const quiet = withoutProgress(run)
  for (const [done, { own, starts, firstEntry }] of batches.entries()) {
    run.onShare?.(done / batches.length)
    const targets = await transpose(own, quiet)
    const patterns = [own.offsets, own.indexes, targets.offsets, targets.indexes]
    const gramInputs = [...sparseArrays(byItem), ...sparseArrays(byUser), ...patterns, starts]
    const gram = { kernel: 'LocalGram', scalars: [], inputs: gramInputs, outputs: [triangles] }
    await kernels.run(gram, quiet)
    const solve = {
      kernel: 'LocalSolve',
      scalars: [MOST_STEPS, TOLERANCE],
      inputs: [...sparseArrays(own), ridges, starts, triangles],
      outputs: [weights.subarray(firstEntry, firstEntry + own.indexes.length)],
    }
    await kernels.run(solve, quiet)
  }
  return { ...neighbours, values: weights }
}

interface Batch {
  /** Consecutive rows of the neighbours. */
  readonly own: SparseMatrix
  readonly firstEntry: number
  /** Where the triangle of each row starts, and the size of all of them. */
  readonly starts: Uint32Array
  readonly floats: number
}

function batchesOf(neighbours: SparseMatrix, mostFloats: number): Batch[] {
  const batches: Batch[] = []
  let first = 0
  while (first < neighbours.rows) {
    const starts: number[] = []
    let floats = 0
    while (first + starts.length < neighbours.rows && floats < mostFloats) {
      const size = rowLength(neighbours, first + starts.length)
      starts.push(floats)
      floats += (size * (size + 1)) / 2
    }
    const own = rowsBetween(neighbours, first, first + starts.length)
    const firstEntry = neighbours.offsets[first]
    batches.push({ own, firstEntry, starts: Uint32Array.from(starts), floats })
    first += starts.length
  }
  return batches
}
