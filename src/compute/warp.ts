import { createDense, type DenseMatrix } from '../matrix/dense.js'
import type { SparsePattern } from '../matrix/sparse.js'
import { threadCount } from '../support/task.js'
import type { KernelArray, KernelCall, Kernels, RunOptions } from './kernels.js'
import { withoutProgress } from './kernels.js'

interface WarpSettings {
  readonly epochs: number
  readonly learningRate: number
  readonly reg: number
  /** The most items drawn in search of a rival for one pair. */
  readonly negatives: number
  readonly seed: number
}

/** The pairs to learn from, and the vectors and biases that training moves. */
interface WarpProblem {
  readonly liked: SparsePattern
  readonly users: DenseMatrix
  readonly items: DenseMatrix
  readonly itemBiases: Float32Array
}

/** `Phase` in kernels/warp/warp.h: choose a rival for each pair, take the steps, or do both. */
const PHASE = { choose: 0, step: 1, both: 2 } as const

/** Rivals are chosen from scores that are one batch old, so a batch is a small part of an epoch. */
const FEWEST_BATCHES = 64
const LARGEST_BATCH = 32_768
/** Below this many pairs, a batch is over before a second thread has started. */
const SMALLEST_SHARED_BATCH = 2048
/** How many batches one call takes where a single thread does the work. */
const BATCHES_PER_SOLO_CALL = 64

/** The 32-bit words of a `Choice`: a user, an item, its rival and the size of the step. */
const WORDS_PER_CHOICE = 4
const LARGEST_STEP = 10
/** Keeps the logarithm of a rank, and so every step, above 0. */
const LOWEST_RANK = 2

/** The items that training may change: those with a flag, or all, or none. */
type Movable = Uint8Array | 'all' | 'none'

/** One call's work: `count` places of an epoch's shuffled pairs, from `first`. */
interface Portion {
  readonly phase: number
  readonly epoch: number
  readonly first: number
  readonly count: number
  readonly threads: number
}

/** Trains users and items in place. With `movableItems`, only the flagged items change. */
export async function trainWarp(
  kernels: Kernels,
  problem: WarpProblem,
  settings: WarpSettings,
  run: RunOptions,
  movableItems?: Uint8Array,
): Promise<void> {
  const callFor = callMaker(kernels, problem, settings, movableItems ?? 'all')
  const pairs = problem.liked.indexes.length
  const threads = threadCount(run)
  const { phases, pairsPerCall } = scheduleFor(kernels, problem.liked, threads)
  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    for (let first = 0; first < pairs; first += pairsPerCall) {
      const count = Math.min(pairsPerCall, pairs - first)
      for (const phase of phases) {
        await kernels.run(callFor({ phase, epoch, first, count, threads }), withoutProgress(run))
      }
      const epochsDone = epoch + (first + count) / pairs
      run.onShare?.(epochsDone / settings.epochs)
    }
  }
}

/** Trains `users` in place against items that stay as they are. For a few users, on this thread. */
export function foldInWarp(kernels: Kernels, problem: WarpProblem, settings: WarpSettings): void {
  kernels.freeze(problem.items.data, problem.itemBiases)
  const callFor = callMaker(kernels, problem, settings, 'none')
  const count = problem.liked.indexes.length
  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    kernels.runSync(callFor({ phase: PHASE.both, epoch, first: 0, count, threads: 1 }))
  }
}

/** Threads share each batch, phase by phase, or one takes many batches. The result is the same. */
function scheduleFor(
  kernels: Kernels,
  liked: SparsePattern,
  threads: number,
): { phases: number[]; pairsPerCall: number } {
  const batchSize = batchSizeOf(liked)
  // WebAssembly copies every array for each call, which costs more than threads would gain.
  const isShared = threads > 1 && batchSize >= SMALLEST_SHARED_BATCH && kernels.path !== 'wasm'
  if (isShared) return { phases: [PHASE.choose, PHASE.step], pairsPerCall: batchSize }
  return { phases: [PHASE.both], pairsPerCall: BATCHES_PER_SOLO_CALL * batchSize }
}

function batchSizeOf({ indexes }: SparsePattern): number {
  const even = Math.ceil(indexes.length / FEWEST_BATCHES)
  return Math.max(1, Math.min(LARGEST_BATCH, even))
}

/** All calls of one training share their arrays, in which Adagrad's sums of squares build up. */
function callMaker(
  kernels: Kernels,
  { liked, users, items, itemBiases }: WarpProblem,
  { seed, learningRate, reg, negatives }: WarpSettings,
  movable: Movable,
): (portion: Portion) => KernelCall {
  const squaresFor = ({ rows, rank }: DenseMatrix): Float32Array =>
    createDense(kernels, rows, rank).data
  const steps = stepSizes(items.rows, negatives)
  const choices = new Uint32Array(WORDS_PER_CHOICE * batchSizeOf(liked))
  const inputs: KernelArray[] = [liked.offsets, liked.indexes, userOfEachPair(liked), steps]
  const outputs: KernelArray[] = [choices, users.data, squaresFor(users)]

  const movesItems = movable !== 'none'
  if (movesItems) {
    const biasSquares = new Float32Array(items.rows)
    outputs.push(items.data, squaresFor(items), itemBiases, biasSquares)
  } else {
    inputs.push(items.data, itemBiases)
  }
  inputs.push(typeof movable === 'string' ? new Uint8Array(0) : movable)

  return ({ phase, epoch, first, count, threads }) => ({
    kernel: 'Warp',
    scalars: [items.rank, phase, threads, seed, epoch, first, count, learningRate, reg, movesItems],
    inputs,
    outputs,
  })
}

function userOfEachPair({ rows, offsets, indexes }: SparsePattern): Uint32Array {
  const users = new Uint32Array(indexes.length)
  for (let user = 0; user < rows; user++) users.fill(user, offsets[user], offsets[user + 1])
  return users
}

/**
 * The size of the step by the number of draws that it took to find a rival. A find on draw n
 * suggests that the liked item ranks about items / n, and the step is the logarithm of that.
 */
function stepSizes(itemCount: number, mostDraws: number): Float32Array {
  return new Float32Array(mostDraws).map((_, misses) => {
    const likelyRank = Math.max(LOWEST_RANK, Math.floor((itemCount - 1) / (misses + 1)))
    return Math.min(LARGEST_STEP, Math.log(likelyRank))
  })
}
