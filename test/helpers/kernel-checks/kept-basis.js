import assert from 'node:assert/strict'
import { solveRows } from '../../../dist/compute/least-squares.js'
import { fromDense, times } from '../matrices.js'
import * as oracle from '../oracle.js'
import { assertClose } from './close.js'
import { IMPLICIT, inBytes, rowProblem } from './problems.js'

/** Around the widths of SIMD vectors, of a panel and of a run of codes. */
const RANKS = [3, 17, 48, 50, 67]
/** Several chunks and part of one, with empty, short and long rows in each. */
const LENGTHS = times(75, (at) => [0, 1, 2, 4, 13, 40][at % 6])
/** Each shrinks the error that E leaves, which starts at a third or more. */
const ROUNDS = 40
/** Bytes round the fixed vectors. */
const TOLERANCE = 0.02

/** Conjugate gradient where YᵀY is only nearly diagonal. */
export const keptBasisChecks = {
  async 'in a kept basis, repeated solves reach the exact solution'(kernels) {
    for (const rank of RANKS) {
      const { problem, rows, vectors, solved } = rowProblem(kernels, { rank, lengths: LENGTHS })
      const before = problem.fixed.data.slice()
      const solver = { ...inBytes(rank), mostOffDiagonal: Infinity }
      for (let round = 0; round < ROUNDS; round++) await solveRows(kernels, problem, solved, solver)
      assert.deepEqual(problem.fixed.data, before)
      const expected = oracle.solveSide(rows, vectors, IMPLICIT)
      assertClose(fromDense(solved), expected, { tolerance: TOLERANCE, what: `rank ${rank}` })
    }
  },

  async 'the basis is renewed where too much lies beside the diagonal'(kernels) {
    const rank = 50
    const [limited, plain] = times(2, () => rowProblem(kernels, { rank }))
    const solver = { ...inBytes(rank), mostOffDiagonal: 0.3 }
    await solveRows(kernels, limited.problem, limited.solved, solver)
    await solveRows(kernels, plain.problem, plain.solved, inBytes(rank))
    assert.deepEqual(limited.solved.data, plain.solved.data)
  },
}
