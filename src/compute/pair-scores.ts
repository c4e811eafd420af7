import type { DenseMatrix } from '../matrix/dense.js'
import type { SparseMatrix, SparsePattern } from '../matrix/sparse.js'
import { type Job, kernelJob, scoringJob } from './job.js'
import { type Kernels, sparseArrays } from './kernels.js'

/** Some distinct items for each query, in any order. Query q's start at `offsets[q]`. */
export interface Shortlists {
  readonly offsets: Uint32Array
  readonly indexes: Int32Array
}

/** The dot product of each query with the vectors on its shortlist. */
export function denseScores(
  kernels: Kernels,
  queries: DenseMatrix,
  vectors: DenseMatrix,
  { offsets, indexes }: Shortlists,
): Job<Float32Array> {
  const scores = new Float32Array(indexes.length)
  const inputs = [queries.data, vectors.data, offsets, indexes]
  const call = { kernel: 'DenseScores', scalars: [vectors.rank], inputs, outputs: [scores] }
  return scoringJob(kernels, call, scores)
}

/** The entries of `queries` × `table` that are on each query's shortlist. */
export const sparseScores = productScores('SparseScores', kernelJob)

/** The same for `queries` × the transpose of `table`, which must have values. */
export const rowScores = productScores('RowScores', scoringJob)

type ProductScores = (
  kernels: Kernels,
  queries: SparsePattern | SparseMatrix,
  table: SparsePattern | SparseMatrix,
  candidates: Shortlists,
) => Job<Float32Array>

function productScores(kernel: string, toJob: typeof scoringJob): ProductScores {
  return (kernels, queries, table, { offsets, indexes }) => {
    const scores = new Float32Array(indexes.length)
    const inputs = [...sparseArrays(queries), ...sparseArrays(table), offsets, indexes]
    const call = { kernel, scalars: [table.columns], inputs, outputs: [scores] }
    return toJob(kernels, call, scores)
  }
}
