import type { DenseMatrix } from '../matrix/dense.js'
import type { SparseMatrix, SparsePattern } from '../matrix/sparse.js'
import { ABSENT, type KernelArray, type Kernels, sparseArrays } from './kernels.js'
import { flagsOf, kernelRanking, type Ranking } from './ranked.js'
import { Routes } from './routes.js'
import { Sketches } from './sketches.js'

/**
 * Vectors to search among. Candidate i scores `scales[i]·(query·vectors[i]) + biases[i]`; scales
 * are not negative.
 */
interface Candidates {
  readonly vectors: DenseMatrix
  readonly norms: Float32Array
  readonly scales?: Float32Array
  readonly biases?: Float32Array
  /** Whether even a few queries are screened on the 8-bit copy, as a batch always is. */
  readonly isSketched?: boolean
}

/** Up to this many queries, a matrix product would leave most of its lanes empty. */
const MOST_SINGLE_QUERIES = 5
/** Screening this many pairs of a query and a candidate takes no longer than waking a thread. */
const MOST_PAIRS_AT_ONCE = 50_000
/** The most that a norm loses where its squares are too small for float32. */
const NORM_UNDERFLOW = 2 ** -56

/**
 * Exact top-k search. Trained vectors have very uneven norms, so candidates are visited by falling
 * norm, and a query stops as soon as ‖query‖·‖candidate‖ cannot beat its k-th best score. Most
 * others are ruled out on an 8-bit copy, made at first need. No list depends on its batch.
 */
export class VectorSearch {
  readonly #kernels: Kernels
  readonly #candidates: Candidates
  readonly #routes: Routes
  readonly #sketches: Sketches

  /** The candidates must not change afterwards. */
  constructor(kernels: Kernels, candidates: Candidates) {
    const { vectors, norms, scales, biases } = candidates
    this.#kernels = kernels
    this.#candidates = candidates
    const bounds = norms.map((norm, index) => (norm + NORM_UNDERFLOW) * (scales?.[index] ?? 1))
    this.#routes = new Routes(bounds, biases)
    const { order, places, reach, lift } = this.#routes.whole
    this.#sketches = new Sketches(kernels, vectors, order)
    kernels.freeze(vectors.data, order, places, reach, lift, scales ?? ABSENT, biases ?? ABSENT)
  }

  /** The best candidates for each row of `queries`. */
  ranking(queries: DenseMatrix): Ranking {
    const { vectors, scales = ABSENT, biases = ABSENT, isSketched } = this.#candidates
    const isBatch = queries.rows > MOST_SINGLE_QUERIES
    const isScreened = isBatch || isSketched
    const singleKernel = isSketched ? 'TopKSketched' : 'TopKSingly'
    const ranking = kernelRanking(this.#kernels, queries.rows, ({ excluded, allowed }) => {
      const { order, places, reach, lift } = allowed
        ? this.#routes.among(allowed)
        : this.#routes.whole
      const candidates = [vectors.data, order, reach, lift, scales, biases]
      const inputs: KernelArray[] = [
        queries.data,
        ...candidates,
        excluded.offsets,
        excluded.indexes,
      ]
      if (isScreened) inputs.push(...this.#sketches.now(), places)
      return { kernel: isBatch ? 'TopK' : singleKernel, scalars: [vectors.rank], inputs }
    })
    if (!isScreened) return ranking
    return {
      now: ranking.now,
      inBackground: async (filter, run) => {
        await this.#sketches.prepare(run?.threads)
        const pairs = queries.rows * (filter.allowed?.length ?? vectors.rows)
        const isQuick = isSketched && pairs <= MOST_PAIRS_AT_ONCE
        return isQuick ? ranking.now(filter) : ranking.inBackground(filter, run)
      },
    }
  }
}

/**
 * Ranks the positive entries of each row of `queries` × `table`, times `scales`. A pattern stands
 * for a matrix of ones.
 */
export function sparseRanking(
  kernels: Kernels,
  queries: SparsePattern | SparseMatrix,
  table: SparsePattern | SparseMatrix,
  scales?: Float32Array,
): Ranking {
  const factors = [queries, table].flatMap(sparseArrays)
  return kernelRanking(kernels, queries.rows, ({ excluded, allowed }) => {
    const flags = allowed ? flagsOf(allowed, table.columns) : ABSENT
    const inputs = [...factors, scales ?? ABSENT, flags, excluded.offsets, excluded.indexes]
    return { kernel: 'SparseTopK', scalars: [table.columns], inputs }
  })
}
