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
  /** Whether a few queries are screened on an 8-bit copy, which is made at the first of them. */
  readonly isSketched?: boolean
}

/** Up to this many queries, a matrix product would leave most of its lanes empty. */
const MOST_SINGLE_QUERIES = 5
/** With sketches, single queries are so much faster that a product pays only for more. */
const MOST_SKETCHED_QUERIES = 16
/** Screening this many pairs of a query and a candidate takes no longer than waking a thread. */
const MOST_PAIRS_AT_ONCE = 50_000

/**
 * Exact top-k search. Trained vectors have very uneven norms, so candidates are visited by falling
 * norm, and a query stops as soon as ‖query‖·‖candidate‖ cannot beat its k-th best score. The
 * vectors are not copied.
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
    const bounds = scales ? norms.map((norm, index) => norm * scales[index]) : norms
    this.#routes = new Routes(bounds, biases)
    const { order, places, reach, lift } = this.#routes.whole
    this.#sketches = new Sketches(kernels, vectors, order)
    kernels.freeze(vectors.data, order, places, reach, lift, scales ?? ABSENT, biases ?? ABSENT)
  }

  /** The best candidates for each row of `queries`. */
  ranking(queries: DenseMatrix): Ranking {
    const { vectors, scales = ABSENT, biases = ABSENT, isSketched } = this.#candidates
    const isScreened = isSketched && queries.rows <= MOST_SKETCHED_QUERIES
    const plainKernel = queries.rows > MOST_SINGLE_QUERIES ? 'TopK' : 'TopKSingly'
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
      return { kernel: isScreened ? 'TopKSketched' : plainKernel, scalars: [vectors.rank], inputs }
    })
    if (!isScreened) return ranking
    return {
      now: ranking.now,
      inBackground: async (filter, run) => {
        await this.#sketches.prepare()
        const pairs = queries.rows * (filter.allowed?.length ?? vectors.rows)
        return pairs <= MOST_PAIRS_AT_ONCE ? ranking.now(filter) : ranking.inBackground(filter, run)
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
