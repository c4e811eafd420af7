// The problems and solvers that several families of checks share.
import { transpose } from '../../../dist/matrix/reshape.js'
import { Random } from '../../../dist/support/random.js'
import { randomRow, randomVectors, toDense, toSparse } from '../matrices.js'

/** The number of fixed vectors in every problem. */
export const ITEMS = 500

/** Empty, short, longer than the rank, and many blocks long. */
const ROW_LENGTHS = [0, 1, 2, 5, 8, 13, 40, 90, 450]
const START_LENGTH = 0.1
const WORDS_PER_LINE = 32

/** The settings of a row problem with implicit feedback. */
export const IMPLICIT = {
  implicit: true,
  alpha: 4,
  ridgePerEntry: 0.05,
  ridgeConstant: 1,
  nonnegative: false,
}

/** The settings of a row problem with ratings. */
export const EXPLICIT = {
  implicit: false,
  alpha: 0,
  ridgePerEntry: 0.1,
  ridgeConstant: 0,
  nonnegative: false,
}

/** The exact solver, which is the same at any rank. */
export const exact = () => ({ kind: 'exact' })

/** Conjugate gradient with enough steps to converge at this rank. */
export const converged = (rank) => ({ kind: 'cg', steps: 2 * rank + 10 })

/** The same on a copy in bytes. */
export function inBytes(rank) {
  return { ...converged(rank), words: new Uint16Array(ITEMS * (rank + WORDS_PER_LINE)) }
}

/** A `problem` and a start to be `solved`, with its `rows` and fixed `vectors` for the oracle. */
export function rowProblem(kernels, { rank, settings = IMPLICIT, lengths = ROW_LENGTHS }) {
  const random = new Random(rank)
  const vectors = randomVectors(random, ITEMS, rank)
  // Values run from −1 to 5, but a very short row needs a positive one to have any ridge.
  const drawValue = (length) => (length > 2 ? random.below(7) - 1 : 2)
  const rows = lengths.map((length) => randomRow(random, length, ITEMS, () => drawValue(length)))
  const problem = { ...settings, entries: toSparse(rows, ITEMS), fixed: toDense(kernels, vectors) }
  const start = randomVectors(random, rows.length, rank, START_LENGTH)
  return { problem, rows, vectors, solved: toDense(kernels, start) }
}

/** The items' side of a row problem. */
export async function otherSide({ problem, solved }) {
  return { ...problem, entries: await transpose(problem.entries), fixed: solved }
}

/** The entries and vectors of a row problem, as WARP takes them. */
export function warpProblem({ problem, solved }) {
  return {
    liked: problem.entries,
    users: solved,
    items: problem.fixed,
    itemBiases: new Float32Array(ITEMS),
  }
}
