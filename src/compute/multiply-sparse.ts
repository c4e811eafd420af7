import { createDense, type DenseMatrix } from '../matrix/dense.js'
import { ROW_SLICE, type SparseMatrix } from '../matrix/sparse.js'
import { inSlices } from '../support/pauses.js'
import type { Kernels, RunOptions } from './kernels.js'

/** left × right: each row of the product is a weighted sum of the vectors of `right`. */
export async function multiplySparse(
  kernels: Kernels,
  left: SparseMatrix,
  right: DenseMatrix,
  run: RunOptions = {},
): Promise<DenseMatrix> {
  const product = createDense(kernels, left.rows, right.rank)
  const { rank, stride, data: from } = right
  const to = product.data
  const multiplyRows = (start: number, end: number): void => {
    for (let row = start; row < end; row++) {
      const toStart = row * stride
      for (let at = left.offsets[row]; at < left.offsets[row + 1]; at++) {
        const value = left.values[at]
        const fromStart = left.indexes[at] * stride
        for (let d = 0; d < rank; d++) to[toStart + d] += value * from[fromStart + d]
      }
    }
  }
  await inSlices(left.rows, run, multiplyRows, ROW_SLICE)
  return product
}
