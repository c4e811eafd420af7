import type { RowProblem } from '../../compute/row-problem.js'
import type { DenseMatrix } from '../../matrix/dense.js'
import type { SparseMatrix } from '../../matrix/sparse.js'
import type { AlsSettings } from './options.js'

/** The two options whose defaults depend on the data, once they are known. */
export interface Strengths {
  readonly alpha: number
  readonly reg: number
}

/** The problem of each side. Each holds the other's vectors, so the users' are `items.fixed`. */
export type BothSides = Record<'users' | 'items', RowProblem>

type Ridge = Pick<RowProblem, 'ridgePerEntry' | 'ridgeConstant'>

/**
 * The equations of the rows of `entries`, weighted as the settings say.
 * `others` is the number of rows on the fixed side that have interactions.
 */
export function rowProblem(
  settings: AlsSettings & Strengths,
  entries: SparseMatrix,
  fixed: DenseMatrix,
  others = fixed.rows,
): RowProblem {
  const { feedback, alpha, nonnegative } = settings
  const implicit = feedback === 'implicit'
  return { entries, fixed, alpha, nonnegative, implicit, ...ridgeOf(settings, others) }
}

/** For a row with n entries: reg, reg·n, or reg·(n + others/alpha). */
function ridgeOf({ regScaling, reg, alpha }: AlsSettings & Strengths, others: number): Ridge {
  if (regScaling === 'none') return { ridgePerEntry: 0, ridgeConstant: reg }
  if (regScaling === 'frequency') {
    return { ridgePerEntry: reg, ridgeConstant: (reg * others) / alpha }
  }
  return { ridgePerEntry: reg, ridgeConstant: 0 }
}
