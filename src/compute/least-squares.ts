import { createDense, type DenseMatrix } from '../matrix/dense.js'
import { type GradientSolver, solveByGradient } from './conjugate-gradient.js'
import { diagonalOf, eigenbasis, gram, rotate, transposed } from './eigenbasis.js'
import {
  ABSENT,
  type KernelCall,
  type Kernels,
  type RunOptions,
  withoutProgress,
} from './kernels.js'
import { entriesOf, type RowProblem, scalarsOf } from './row-problem.js'

/** How the system of each row is solved: exactly, or by a few steps of conjugate gradient. */
export type Solver = { readonly kind: 'exact' } | GradientSolver

/** What the exact solver takes besides the problem. An implicit one needs YᵀY, in either form. */
interface ExactInputs {
  readonly diagonal?: Float32Array
  readonly gram?: Float64Array
  readonly rightSides?: DenseMatrix
}

/**
 * Updates `solved`. Implicit problems are solved in the eigenbasis of YᵀY, where that matrix is
 * diagonal. Conjugate gradient leaves both sides in that basis, which changes no score; the exact
 * solver turns them back.
 */
export function solveRows(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  solver: Solver,
  run: RunOptions = {},
): Promise<void> {
  if (problem.nonnegative) return solveNonnegative(kernels, problem, solved, run)
  if (solver.kind === 'exact') return solveExactly(kernels, problem, solved, run)
  return solveByGradient(kernels, problem, solved, solver, run)
}

/** A rotation does not preserve signs, so this works with the whole of YᵀY. */
async function solveNonnegative(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  run: RunOptions,
): Promise<void> {
  const { fixed, implicit } = problem
  const fixedGram = implicit ? await gram(kernels, fixed, withoutProgress(run)) : undefined
  await kernels.run(exactCall(problem, solved, { gram: fixedGram }), run)
}

async function solveExactly(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  run: RunOptions,
): Promise<void> {
  const { fixed, implicit } = problem
  if (!implicit) return kernels.run(exactCall(problem, solved), run)

  const aside = withoutProgress(run)
  const fixedGram = await gram(kernels, fixed, aside)
  const basis = await eigenbasis(kernels, fixedGram, aside)
  const diagonal = diagonalOf(basis, fixed)
  await rotate(kernels, fixed, transposed(basis.vectors), aside)
  await kernels.run(exactCall(problem, solved, { diagonal }), run)
  await rotate(kernels, fixed, basis.vectors, aside)
  await rotate(kernels, solved, basis.vectors, aside)
}

/**
 * The exact float64 solution for a few rows, leaving `fixed` untouched. `fixedGram` is needed for
 * implicit problems. With `rightSides`, each row's system is solved for that vector in place of
 * its own right side.
 */
export function solveFewRows(
  kernels: Kernels,
  problem: RowProblem,
  fixedGram: Float64Array | undefined,
  rightSides?: DenseMatrix,
): DenseMatrix {
  const solved = createDense(kernels, problem.entries.rows, problem.fixed.rank)
  kernels.runSync(exactCall(problem, solved, { gram: fixedGram, rightSides }))
  return solved
}

/** The same for any number of rows, off the event loop. */
export async function solveRowsExactly(
  kernels: Kernels,
  problem: RowProblem,
  fixedGram: Float64Array | undefined,
  run?: RunOptions,
): Promise<DenseMatrix> {
  const solved = createDense(kernels, problem.entries.rows, problem.fixed.rank)
  await kernels.run(exactCall(problem, solved, { gram: fixedGram }), run)
  return solved
}

function exactCall(problem: RowProblem, solved: DenseMatrix, given: ExactInputs = {}): KernelCall {
  const { diagonal = ABSENT, gram: fixedGram = new Float64Array(0) } = given
  const rightSides = given.rightSides?.data ?? ABSENT
  return {
    kernel: 'Exact',
    scalars: [...scalarsOf(problem), problem.nonnegative],
    inputs: [...entriesOf(problem), problem.fixed.data, diagonal, fixedGram, rightSides],
    outputs: [solved.data],
  }
}
