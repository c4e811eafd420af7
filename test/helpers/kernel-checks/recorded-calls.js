import { solveRows } from '../../../dist/compute/least-squares.js'
import { regressLocally } from '../../../dist/compute/local-regression.js'
import { objective } from '../../../dist/compute/objective.js'
import { denseScores, rowScores, sparseScores } from '../../../dist/compute/pair-scores.js'
import { forestScores, softmaxDerivatives } from '../../../dist/compute/ranker.js'
import { regress } from '../../../dist/compute/regression.js'
import { sparseRanking, VectorSearch } from '../../../dist/compute/top-k.js'
import { forceField } from '../../../dist/compute/tsne-forces.js'
import { fillRandom, rowNorms, scaleRows } from '../../../dist/compute/vectors.js'
import { foldInWarp, trainWarp } from '../../../dist/compute/warp.js'
import { transpose } from '../../../dist/matrix/reshape.js'
import { patternOf } from '../../../dist/matrix/sparse.js'
import { Random } from '../../../dist/support/random.js'
import { fromDense, times, toDense, toSparse } from '../matrices.js'
import { useIndexing } from './indexing.js'
import { localProblem } from './local-regression.js'
import { exact, ITEMS, inBytes, otherSide, rowProblem, warpProblem } from './problems.js'
import { boostUsers, randomUsers, toExamples } from './ranker-problems.js'
import { Recorder, WARP_SCALAR } from './recorder.js'
import { randomHistories, successorsIn } from './successors.js'

const RANK = 5
const MAP_POINTS = 40
const THETA = 0.5

/** The phases that only large data reaches: choosing rivals, and taking steps. */
const SHARED_PHASES = [0, 1]

/** One sound call of each shape that the product makes. */
export async function recordCalls(kernels) {
  const recorder = new Recorder(kernels)
  const sides = rowProblem(recorder, { rank: RANK, lengths: [0, 2, 9] })
  const { problem, solved } = sides
  await useAls(recorder, sides)
  await fillRandom(recorder, solved, { seed: 1, stream: 1, length: 1 })
  await useRankings(recorder, sides)
  await regress(recorder, problem.entries, problem.fixed, solved, { l1: 0, l2: 1 })
  await useTsne(recorder)
  await useWarp(recorder, sides)
  await useItemTables(recorder)
  await useRanker(recorder)
  await useIndexing(recorder)

  const calls = [...recorder.calls.values()]
  const warpCall = calls.find(({ kernel }) => kernel === 'Warp')
  return calls.concat(SHARED_PHASES.map((phase) => inPhase(warpCall, phase)))
}

async function useAls(recorder, { problem, solved }) {
  const inSameBasis = { ...inBytes(RANK), mostOffDiagonal: Infinity }
  const solvers = [{ kind: 'cg', steps: 2 }, inBytes(RANK), inSameBasis, exact()]
  for (const solver of solvers) await solveRows(recorder, problem, solved, solver)
  await solveRows(recorder, { ...problem, nonnegative: true }, solved, exact())
  await scaleRows(recorder, solved, 2)
  await objective(recorder, problem, await otherSide({ problem, solved }))
}

async function useRankings(recorder, { problem, solved }) {
  const { entries, fixed: vectors } = problem
  const norms = await rowNorms(recorder, vectors)
  const search = new VectorSearch(recorder, { vectors, norms, biases: new Float32Array(ITEMS) })
  search.ranking(solved).now({ k: 4, excluded: entries })
  const sketched = new VectorSearch(recorder, { vectors, norms, isSketched: true })
  sketched.ranking(solved).now({ k: 4, excluded: entries })

  // Those few queries went to the single-query kernel. These are enough for the batch kernel.
  const batch = times(3, () => fromDense(solved)).flat()
  const oneItemEach = batch.map(() => [[3, 1]])
  search.ranking(toDense(recorder, batch)).now({ k: 4, excluded: toSparse(oneItemEach, ITEMS) })

  const emptyRows = times(entries.rows, () => [])
  const overlaps = sparseRanking(recorder, entries, await transpose(entries))
  overlaps.now({ k: 2, excluded: toSparse(emptyRows, entries.rows) })

  denseScores(recorder, solved, vectors, entries).now()
  const everyItem = times(ITEMS, (item) => [item, 1])
  // One row is long enough to be searched.
  const table = toSparse(
    times(ITEMS, (row) => (row % 2 ? everyItem : [[row, 1]])),
    ITEMS,
  )
  sparseScores(recorder, entries, table, entries).now()
  rowScores(recorder, entries, table, entries).now()
  sparseScores(recorder, patternOf(entries), patternOf(table), entries).now()
}

async function useItemTables(recorder) {
  for (const isWeighted of [false, true]) {
    const histories = randomHistories(new Random(1), { isWeighted, users: 4 })
    await successorsIn(recorder, { histories, isWeighted, after: [1, 1], before: [1], k: 3 })
  }
  const { problem } = await localProblem({ users: 12, items: 10, longest: 6 })
  await regressLocally(recorder, problem)
}

async function useRanker(recorder) {
  const edges = [[-1, 0, 1], [0]]
  const users = randomUsers(new Random(1), [9, 0, 20, 3], { features: edges.length })
  const { scores, ...examples } = toExamples(users, edges.length)
  const blocks = Uint32Array.of(0, 1, users.length)
  await softmaxDerivatives(recorder, { ...examples, blocks }, scores)

  const rules = { fewestRows: 1, leastCurvature: 0, ridge: 1, rate: 1 }
  const rounds = [
    [0, 1, 2],
    [2, 3],
  ]
  const { forests } = await boostUsers(recorder, {
    users,
    edges,
    rules,
    learners: [rounds, rounds],
  })
  forestScores(recorder, examples.table, new Float32Array(edges.length), forests[0]).now()
}

async function useTsne(recorder) {
  const ring = times(MAP_POINTS, (point) => [[(point + 1) % MAP_POINTS, 1]])
  const points = Float32Array.from(times(2 * MAP_POINTS, Math.sin))
  const forcesAt = forceField(recorder, toSparse(ring, MAP_POINTS), THETA)
  await forcesAt(points)
}

async function useWarp(recorder, sides) {
  const problem = warpProblem(sides)
  const settings = { epochs: 1, learningRate: 0.05, reg: 0, negatives: 5, seed: 0 }
  await trainWarp(recorder, problem, settings, {})
  foldInWarp(recorder, problem, settings)
}

/** The same call for one phase of a batch of one pair. */
function inPhase(call, phase) {
  const scalars = call.scalars.with(WARP_SCALAR.phase, phase).with(WARP_SCALAR.count, 1)
  return { ...call, scalars }
}
