// The fast, approximate solver of ALS: in floats, or for large models over a copy in bytes.
import { type DenseMatrix, paddedBytes } from '../matrix/dense.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import {
  diagonalOf,
  eigenbasis,
  gram,
  gramInShorts,
  rotate,
  rotateInShorts,
  transposed,
} from './eigenbasis.js'
import {
  ABSENT,
  type KernelCall,
  type Kernels,
  type RunOptions,
  withoutProgress,
} from './kernels.js'
import { splitIfNearlyDiagonal } from './nearly-diagonal.js'
import { entriesOf, type RowProblem, scalarsOf } from './row-problem.js'

/** A few steps of conjugate gradient for each row. */
export interface GradientSolver {
  readonly kind: 'cg'
  /** The most that a row takes. */
  readonly steps: number
  /** A row stops once a step can gain no more than this share of its vector's own cost. */
  readonly tolerance?: number
  /** A row moves this many times as far as its steps would take it. Below 2, its loss still falls. */
  readonly overshoot?: number
  /** From `roomForBytes`. An implicit problem then reads the fixed side from a copy in there. */
  readonly words?: Uint16Array
  /**
   * Over bytes, the basis is kept while YᵀY is within this of being diagonal, as
   * `splitIfNearlyDiagonal` measures it. Below 2 / overshoot − 1, the loss of a row still falls.
   */
  readonly mostOffDiagonal?: number
}

/** A row of the copy is its values and its scale, padded to whole cache lines. */
const SCALE_BYTES = 2

/**
 * Over bytes, a row of few entries is solved in closed form. That costs entries² × rank and saves
 * a rotation of rank², so "few" grows with the rank, up to what the kernel holds.
 */
const FEW_ENTRIES = { least: 4, rankForEach: 24, most: 15 }

/** Memory for a copy in bytes of this side, or of a smaller one. */
export function roomForBytes(kernels: Kernels, side: DenseMatrix): Uint16Array {
  const { buffer } = kernels.allocate(bytesOfCopy(side) / Float32Array.BYTES_PER_ELEMENT)
  return new Uint16Array(buffer)
}

/** The size of that copy. */
export function bytesOfCopy({ rows, rank }: Pick<DenseMatrix, 'rows' | 'rank'>): number {
  return rows * paddedBytes(rank + SCALE_BYTES)
}

/** Improves `solved`. An implicit problem leaves both sides in or near the eigenbasis of YᵀY. */
export async function solveByGradient(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  { steps, tolerance = 0, overshoot = 1, words, mostOffDiagonal = 0 }: GradientSolver,
  run: RunOptions,
): Promise<void> {
  const aside = withoutProgress(run)
  const { kernel, scalars, inputs } = words
    ? await prepareBytes(kernels, problem, solved, { room: words, mostOffDiagonal }, aside)
    : await prepareFloats(kernels, problem, solved, aside)
  const call = {
    kernel,
    scalars: [...scalarsOf(problem), steps, tolerance, overshoot, ...scalars],
    inputs: [...entriesOf(problem), ...inputs],
    outputs: [solved.data],
  }
  await kernels.run(call, run)
}

/** A kernel, and the arguments that only it takes. */
type Prepared = Omit<KernelCall, 'outputs'>

async function prepareFloats(
  kernels: Kernels,
  { fixed, implicit }: RowProblem,
  solved: DenseMatrix,
  run: RunOptions,
): Promise<Prepared> {
  const diagonal = implicit
    ? await turnToEigenbasis(kernels, fixed, solved, run)
    : new Float32Array(fixed.stride)
  return { kernel: 'ConjugateGradient', scalars: [], inputs: [fixed.data, diagonal] }
}

/** Rotates both sides so that YᵀY is diagonal, and returns that. */
async function turnToEigenbasis(
  kernels: Kernels,
  fixed: DenseMatrix,
  solved: DenseMatrix,
  run: RunOptions,
): Promise<Float32Array> {
  const basis = await eigenbasis(kernels, await gram(kernels, fixed, run), run)
  const rotation = transposed(basis.vectors)
  await rotate(kernels, fixed, rotation, run)
  await rotate(kernels, solved, rotation, run)
  return diagonalOf(basis, fixed)
}

/** Keeps the basis, or turns to the eigenbasis in 16 bits without the rows that need no start. */
async function prepareBytes(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  { room, mostOffDiagonal }: { room: Uint16Array; mostOffDiagonal: number },
  run: RunOptions,
): Promise<Prepared> {
  const { fixed, entries } = problem
  const words = room.subarray(0, bytesOfCopy(fixed) / Uint16Array.BYTES_PER_ELEMENT)
  const few = fewEntriesAt(fixed.rank)
  const call = { kernel: 'ConjugateGradientBytes', scalars: [few] }
  // The copy is made anew below, so until then its room is free.
  const square = await gramInShorts(kernels, fixed, { ...run, spare: room.buffer })

  const kept = splitIfNearlyDiagonal(square, problem, mostOffDiagonal)
  if (kept) {
    const units = unitsOf(problem, kept.diagonal)
    const packing = { scalars: [fixed.rank], inputs: [fixed.data, units], outputs: [words] }
    await kernels.run({ kernel: 'PackBytes', ...packing }, run)
    return { ...call, inputs: [words, kept.diagonal, units, kept.offDiagonal] }
  }

  const basis = await eigenbasis(kernels, square, run)
  const rotation = transposed(basis.vectors)
  const diagonal = diagonalOf(basis, fixed)
  const units = unitsOf(problem, diagonal)
  await rotateInShorts(kernels, fixed, rotation, { ...run, copy: { words, units } })
  await rotateInShorts(kernels, solved, rotation, { ...run, chosen: rowsAbove(entries, few) })
  return { ...call, inputs: [words, diagonal, units, ABSENT] }
}

function fewEntriesAt(rank: number): number {
  const { least, rankForEach, most } = FEW_ENTRIES
  return Math.min(most, Math.max(least, Math.floor(rank / rankForEach)))
}

/** √(G + L) for a row of one entry. In these units, rounding harms every dimension alike. */
function unitsOf(problem: RowProblem, diagonal: Float32Array): Float32Array {
  const ridge = problem.ridgeConstant + problem.ridgePerEntry
  return diagonal.map((value, d) => (d < problem.fixed.rank ? Math.sqrt(value + ridge) : 0))
}

/** The rows that have more than this many entries. */
function rowsAbove({ offsets, rows }: SparseMatrix, length: number): Uint32Array {
  const found = new Uint32Array(rows)
  let count = 0
  for (let row = 0; row < rows; row++) {
    found[count] = row
    count += Number(offsets[row + 1] - offsets[row] > length)
  }
  return found.subarray(0, count)
}
