import assert from 'node:assert/strict'
import { solveRows } from '../../../dist/compute/least-squares.js'
import { fromDense, times, toDense } from '../matrices.js'
import * as oracle from '../oracle.js'
import { assertClose } from './close.js'
import { IMPLICIT, inBytes, rowProblem } from './problems.js'

/** Around the widths of SIMD vectors, around where the scale needs a line more, and many tiles. */
const RANKS = [1, 3, 16, 17, 31, 50, 62, 63, 64, 67, 270]
/** Rounding to a byte moves a vector by a little under 1%. */
const ROUNDING = 0.015
/** Here rows of up to eight entries are solved in closed form. */
const USUAL_RANK = 200
const LONG_ROWS = [40, 90, 450]

/** Conjugate gradient over a copy in bytes, and the ways in which it saves steps. */
export const alsByteChecks = {
  async 'conjugate gradient converges on a copy in bytes'(kernels) {
    for (const rank of RANKS) {
      const sides = rowProblem(kernels, { rank })
      await assertSolves(kernels, sides, inBytes(rank))
      const { data, stride } = sides.solved
      assert.ok(
        data.every((value, at) => at % stride < rank || value === 0),
        'the padding must stay zero',
      )
    }
  },

  async 'bytes keep vectors and dimensions of any size'(kernels) {
    const rank = 40
    const sides = rowProblem(kernels, { rank })
    const sizeOf = (row, d) => 10 ** ((row % 3) - 1) * 10 ** (-3 * (d / rank))
    const vectors = sides.vectors.map((y, row) => y.map((value, d) => value * sizeOf(row, d)))
    const problem = { ...sides.problem, fixed: toDense(kernels, vectors) }
    await assertSolves(kernels, { ...sides, problem, vectors }, inBytes(rank))
  },

  async 'a row of few entries is solved at once, whatever its start'(kernels) {
    const lengths = times(8, (at) => at + 1)
    const sides = rowProblem(kernels, { rank: USUAL_RANK, lengths })
    sides.solved.data.fill(Number.NaN)
    await assertSolves(kernels, sides, { ...inBytes(USUAL_RANK), steps: 1 })
  },

  async 'a row stops early only once a step can gain less than the tolerance'(kernels) {
    const afterOne = await scoresAfter(kernels, { steps: 1 })
    const afterThree = await scoresAfter(kernels, { steps: 3 })
    assert.notDeepEqual(afterOne, afterThree)
    assert.deepEqual(await scoresAfter(kernels, { steps: 3, tolerance: 1e9 }), afterOne)
    assert.deepEqual(await scoresAfter(kernels, { steps: 3, tolerance: 1e-9 }), afterThree)
  },

  async 'an overshoot moves a row that many times as far'(kernels) {
    const overshoot = 1.5
    const start = (await scoresAfter(kernels, { steps: 3, overshoot: 0 })).flat()
    const plain = (await scoresAfter(kernels, { steps: 3 })).flat()
    const expected = start.map((score, at) => score + overshoot * (plain[at] - score))
    const scores = (await scoresAfter(kernels, { steps: 3, overshoot })).flat()
    assertClose(scores, expected, { tolerance: 1e-5, what: 'scores' })
  },
}

async function assertSolves(kernels, { problem, rows, vectors, solved }, solver) {
  const expected = oracle.scores(oracle.solveSide(rows, vectors, IMPLICIT), vectors)
  await solveRows(kernels, problem, solved, solver)
  const scores = oracle.scores(fromDense(solved), fromDense(problem.fixed))
  assertClose(scores, expected, { tolerance: ROUNDING, what: `scores at rank ${solved.rank}` })
}

async function scoresAfter(kernels, solver) {
  const rank = 50
  const { problem, solved } = rowProblem(kernels, { rank, lengths: LONG_ROWS })
  await solveRows(kernels, problem, solved, { ...inBytes(rank), ...solver })
  return oracle.scores(fromDense(solved), fromDense(problem.fixed))
}
