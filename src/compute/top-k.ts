import type { DenseMatrix } from '../matrix/dense.js'
import { takeValues } from '../matrix/indexes.js'
import type { SparseMatrix, SparsePattern } from '../matrix/sparse.js'
import { once } from '../support/once.js'
import { ABSENT, type KernelArray, type Kernels, sparseArrays } from './kernels.js'
import { onceForEach } from './once-for-each.js'
import { flagsOf, kernelRanking, orderAmong, orderByScore, type Ranking } from './ranked.js'
import { sketchesOf } from './sketches.js'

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

/** The order in which candidates are visited, and what is still to come at each place. */
interface Route {
  readonly order: Int32Array
  /** The largest scaled norm from this place on. */
  readonly reach: Float32Array
  /** The largest bias from this place on. Empty where there are no biases. */
  readonly lift: Float32Array
}

/** Raises a bound on the biases by this share, so that rounding never prunes a winner. */
const ROUNDING_MARGIN = 1e-6

/** Up to this many queries, a matrix product would leave most of its lanes empty. */
const MOST_SINGLE_QUERIES = 5
/** With sketches, single queries are so much faster that a product pays only for more. */
const MOST_SKETCHED_QUERIES = 16

/**
 * Exact top-k search. Trained vectors have very uneven norms, so candidates are visited by falling
 * norm, and a query stops as soon as ‖query‖·‖candidate‖ cannot beat its k-th best score. The
 * vectors are not copied.
 */
export class VectorSearch {
  readonly #kernels: Kernels
  readonly #candidates: Candidates
  readonly #bounds: Float32Array
  readonly #route: Route
  readonly #routeAmong = onceForEach((allowed: Int32Array) =>
    this.#routeAlong(orderAmong(this.#bounds, this.#route.order, allowed)),
  )

  readonly #sketches = once(() => sketchesOf(this.#kernels, this.#candidates.vectors))

  /** The candidates must not change afterwards. */
  constructor(kernels: Kernels, candidates: Candidates) {
    const { vectors, norms, scales, biases } = candidates
    this.#kernels = kernels
    this.#candidates = candidates
    this.#bounds = scales ? norms.map((norm, index) => norm * scales[index]) : norms
    this.#route = this.#routeAlong(orderByScore(this.#bounds))
    const { order, reach, lift } = this.#route
    kernels.freeze(vectors.data, order, reach, lift, scales ?? ABSENT, biases ?? ABSENT)
  }

  /** The best candidates for each row of `queries`. */
  ranking(queries: DenseMatrix): Ranking {
    const { vectors, scales = ABSENT, biases = ABSENT } = this.#candidates
    const { kernel, extras } = this.#kernelFor(queries.rows)
    return kernelRanking(this.#kernels, queries.rows, ({ excluded, allowed }) => {
      const { order, reach, lift } = allowed ? this.#routeAmong(allowed) : this.#route
      const candidates = [vectors.data, order, reach, lift, scales, biases]
      const inputs = [queries.data, ...candidates, excluded.offsets, excluded.indexes]
      return { kernel, scalars: [vectors.rank], inputs: [...inputs, ...extras] }
    })
  }

  #kernelFor(queryCount: number): { kernel: string; extras: readonly KernelArray[] } {
    if (this.#candidates.isSketched && queryCount <= MOST_SKETCHED_QUERIES) {
      return { kernel: 'TopKSketched', extras: this.#sketches() }
    }
    return { kernel: queryCount > MOST_SINGLE_QUERIES ? 'TopK' : 'TopKSingly', extras: [] }
  }

  #routeAlong(order: Int32Array): Route {
    const { biases } = this.#candidates
    const reach = takeValues(this.#bounds, order)
    return { order, reach, lift: biases ? highestToCome(biases, order) : ABSENT }
  }
}

function highestToCome(biases: Float32Array, order: Int32Array): Float32Array {
  const lift = new Float32Array(order.length)
  let highest = -Infinity
  for (let place = order.length - 1; place >= 0; place--) {
    highest = Math.max(highest, biases[order[place]])
    lift[place] = highest + ROUNDING_MARGIN * Math.abs(highest)
  }
  return lift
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
