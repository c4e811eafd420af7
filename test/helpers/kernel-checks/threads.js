import assert from 'node:assert/strict'
import { solveRows } from '../../../dist/compute/least-squares.js'
import { trainWarp } from '../../../dist/compute/warp.js'
import { times } from '../matrices.js'
import { exact, inBytes, rowProblem, warpProblem } from './problems.js'

const RANK = 20
/** Enough entries for every kernel to share out its work. */
const LENGTHS = times(3000, (row) => 20 + (row % 50))
const WARP_SETTINGS = { epochs: 1, learningRate: 0.05, reg: 0.01, negatives: 10, seed: 0 }

/** What must not depend on the number of threads. */
export const threadChecks = {
  async 'one thread gives the same bytes as two'(kernels) {
    const alone = await trainEveryWay(kernels, { threads: 1 })
    const shared = await trainEveryWay(kernels, { threads: 2 })
    assert.ok(alone.equals(shared))
  },
}

/** The bytes of both sides after each solver, and then WARP, has had its turn. */
async function trainEveryWay(kernels, run) {
  const { problem, solved } = rowProblem(kernels, { rank: RANK, lengths: LENGTHS })
  const solvers = [{ kind: 'cg', steps: 3 }, { ...inBytes(RANK), steps: 3 }, exact()]
  for (const solver of solvers) await solveRows(kernels, problem, solved, solver, run)
  await trainWarp(kernels, warpProblem({ problem, solved }), WARP_SETTINGS, run)
  const sides = [solved, problem.fixed]
  return Buffer.concat(sides.map(({ data }) => new Uint8Array(data.buffer)))
}
