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
import { type KernelCall, type Kernels, type RunOptions, withoutProgress } from './kernels.js'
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

function bytesOfCopy({ rows, rank }: DenseMatrix): number {
  return rows * paddedBytes(rank + SCALE_BYTES)
}

/** Improves `solved`. An implicit problem leaves both sides in the eigenbasis of YᵀY. */
export async function solveByGradient(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  { steps, tolerance = 0, overshoot = 1, words }: GradientSolver,
  run: RunOptions,
): Promise<void> {
  const aside = withoutProgress(run)
  const { kernel, scalars, inputs } = words
    ? await prepareBytes(kernels, problem, solved, words, aside)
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

/** Turns to the eigenbasis in 16 bits, and leaves out the rows that need no start. */
async function prepareBytes(
  kernels: Kernels,
  problem: RowProblem,
  solved: DenseMatrix,
  room: Uint16Array,
  run: RunOptions,
): Promise<Prepared> {
  const { fixed, entries } = problem
  const basis = await eigenbasis(kernels, await gramInShorts(kernels, fixed, run), run)
  const rotation = transposed(basis.vectors)
  const diagonal = diagonalOf(basis, fixed)
  const units = unitsOf(problem, diagonal)
  const words = room.subarray(0, bytesOfCopy(fixed) / Uint16Array.BYTES_PER_ELEMENT)
  const few = fewEntriesAt(fixed.rank)

  await rotateInShorts(kernels, fixed, rotation, { ...run, copy: { words, units } })
  await rotateInShorts(kernels, solved, rotation, { ...run, chosen: rowsAbove(entries, few) })
  return { kernel: 'ConjugateGradientBytes', scalars: [few], inputs: [words, diagonal, units] }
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
