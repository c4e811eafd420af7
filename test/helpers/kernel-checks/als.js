import { gram } from '../../../dist/compute/eigenbasis.js'
import { solveFewRows, solveRows } from '../../../dist/compute/least-squares.js'
import { objective } from '../../../dist/compute/objective.js'
import { createDense, vectorOf } from '../../../dist/matrix/dense.js'
import { fromDense, fromSparse } from '../matrices.js'
import * as oracle from '../oracle.js'
import { assertClose } from './close.js'
import { converged, EXPLICIT, exact, IMPLICIT, otherSide, rowProblem } from './problems.js'

/** Below, at and above the width of a SIMD vector. */
const RANKS = [1, 3, 16, 17, 50, 67]

/** The solvers of ALS, and its loss. */
export const alsChecks = {
  'the exact solver solves implicit problems': solverCheck({ settings: IMPLICIT }),
  'the exact solver solves explicit problems': solverCheck({ settings: EXPLICIT }),

  'the exact solver copes with alpha 0 and no ridge': solverCheck({
    settings: { ...IMPLICIT, alpha: 0, ridgePerEntry: 0, ridgeConstant: 0 },
    ranks: [3, 17],
  }),

  'the exact solver copes with nearly singular systems': solverCheck({
    settings: { ...EXPLICIT, ridgePerEntry: 1e-6 },
    ranks: [5, 13],
    tolerance: 1e-3,
  }),

  async 'the exact solver keeps its digits in a row of very many equal entries'(kernels) {
    const count = 400_000
    const fixed = createDense(kernels, count, 1)
    for (let row = 0; row < count; row++) vectorOf(fixed, row)[0] = 1
    const entries = {
      rows: 1,
      columns: count,
      offsets: Uint32Array.of(0, count),
      indexes: Int32Array.from({ length: count }, (_, at) => at),
      values: new Float32Array(count).fill(3.3),
    }
    const solved = createDense(kernels, 1, 1)
    await solveRows(kernels, { ...EXPLICIT, entries, fixed }, solved, exact())
    const expected = [[3.3 / (1 + EXPLICIT.ridgePerEntry)]]
    assertClose(fromDense(solved), expected, { tolerance: 2e-4, what: 'vector' })
  },

  'the nonnegative solver solves implicit problems': solverCheck({
    settings: { ...IMPLICIT, nonnegative: true },
    ranks: [1, 3, 17, 35],
  }),

  'the nonnegative solver solves explicit problems': solverCheck({
    settings: { ...EXPLICIT, nonnegative: true },
    ranks: [3, 17, 35],
  }),

  'conjugate gradient converges on implicit problems': solverCheck({
    settings: IMPLICIT,
    solverFor: converged,
  }),

  'conjugate gradient converges on explicit problems': solverCheck({
    settings: EXPLICIT,
    solverFor: converged,
  }),

  async 'every three steps of conjugate gradient come ten times closer'(kernels) {
    const { problem, rows, vectors, solved } = rowProblem(kernels, { rank: 50 })
    const expected = oracle.scores(oracle.solveSide(rows, vectors, IMPLICIT), vectors)
    for (const tolerance of [0.1, 0.01, 0.001]) {
      await solveRows(kernels, problem, solved, { kind: 'cg', steps: 3 })
      assertClose(scoresOf(solved, problem.fixed), expected, { tolerance, what: 'scores' })
    }
  },

  async 'folding in gives the exact solution'(kernels) {
    const { problem, rows, vectors } = rowProblem(kernels, { rank: 21 })
    const fixedGram = await gram(kernels, problem.fixed)
    const solved = solveFewRows(kernels, problem, fixedGram)
    const expected = oracle.solveSide(rows, vectors, IMPLICIT)
    assertClose(fromDense(solved), expected, { tolerance: 1e-5, what: 'vectors' })
  },

  'the implicit loss is the sum over all pairs': (kernels) => checkLoss(kernels, IMPLICIT),
  'the explicit loss is the sum over rated pairs': (kernels) => checkLoss(kernels, EXPLICIT),
}

function solverCheck({ settings, solverFor = exact, ranks = RANKS, tolerance = 1e-4 }) {
  return async (kernels) => {
    for (const rank of ranks) {
      const { problem, rows, vectors, solved } = rowProblem(kernels, { rank, settings })
      const expected = oracle.solveSide(rows, vectors, settings)
      const solver = solverFor(rank)
      await solveRows(kernels, problem, solved, solver)

      const scores = scoresOf(solved, problem.fixed)
      const expectedScores = oracle.scores(expected, vectors)
      assertClose(scores, expectedScores, { tolerance, what: `scores at rank ${rank}` })
      // Conjugate gradient leaves both sides rotated, so only its scores can be compared.
      if (solver.kind !== 'exact') continue
      assertClose(fromDense(solved), expected, { tolerance, what: `vectors at rank ${rank}` })
    }
  }
}

function scoresOf(users, items) {
  return oracle.scores(fromDense(users), fromDense(items))
}

async function checkLoss(kernels, settings) {
  const { problem, rows, vectors, solved } = rowProblem(kernels, { rank: 19, settings })
  const byItem = await otherSide({ problem, solved })
  const users = fromDense(solved)
  const expected =
    squaredError(rows, oracle.scores(users, vectors), settings) +
    penalty(rows, users, settings) +
    penalty(fromSparse(byItem.entries), vectors, settings)
  const loss = await objective(kernels, problem, byItem)
  assertClose([loss], [expected], { tolerance: 1e-5, what: 'loss' })
}

function squaredError(rows, scores, settings) {
  let sum = 0
  for (const [user, row] of rows.entries()) {
    const values = new Map(row)
    for (const [item, score] of scores[user].entries()) {
      sum += pairError(values.get(item), score, settings)
    }
  }
  return sum
}

/** `value` is undefined for a pair that does not occur. */
function pairError(value, score, { implicit, alpha }) {
  if (!implicit) return value === undefined ? 0 : (value - score) ** 2
  const confidence = 1 + alpha * Math.abs(value ?? 0)
  const preference = value > 0 ? 1 : 0
  return confidence * (preference - score) ** 2
}

function penalty(rows, vectors, settings) {
  let sum = 0
  for (const [at, row] of rows.entries()) {
    const values = row.map(([, value]) => value)
    sum += oracle.ridge(values, settings) * oracle.dot(vectors[at], vectors[at])
  }
  return sum
}
