import { Random } from '../support/random.js'
import type { SparsePattern } from '../support/sparse.js'
import { createDense, type DenseMatrix } from './dense.js'
import type { KernelCall, Kernels, RunOptions } from './kernels.js'

export interface WarpSettings {
  readonly epochs: number
  readonly learningRate: number
  readonly reg: number
  readonly negatives: number
  readonly seed: number
}

export interface WarpProblem {
  readonly liked: SparsePattern
  readonly users: DenseMatrix
  readonly items: DenseMatrix
  readonly itemBiases: Float32Array
}

const NO_BYTES = new Uint8Array(0)

/** Trains users and items in place. With `movableItems`, only the flagged items change. See kernels/warp.h. */
export async function trainWarp(
  kernels: Kernels,
  problem: WarpProblem,
  settings: WarpSettings,
  run: RunOptions,
  movableItems?: Uint8Array,
): Promise<void> {
  const { liked, users, items, itemBiases } = problem
  // A block must be large enough for its negatives to be a fair sample, and to be worth a thread.
  const blocks =
    2 ** Math.max(0, Math.min(4, Math.floor(Math.log2(Math.min(items.rows / 512, liked.indexes.length / 16_384)))))
  const squaresOf = ({ rows, rank }: DenseMatrix): Float32Array => createDense(kernels, rows, rank).data
  const outputs = [users.data, squaresOf(users), items.data, squaresOf(items), itemBiases, new Float32Array(items.rows)]
  const starts = (startOf: (share: number) => number): Uint32Array =>
    new Uint32Array(blocks + 1).map((_, block) => startOf(block / blocks))
  const userStarts = starts((share) =>
    share === 1 ? liked.rows : liked.offsets.findIndex((offset) => offset >= share * liked.indexes.length),
  )
  const itemStarts = starts((share) => Math.floor(share * items.rows))
  const random = new Random(settings.seed)
  const blockOfItem = new Uint8Array(items.rows)

  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    const itemsByBlock = random.permutation(items.rows)
    for (let block = 0; block < blocks; block++) {
      for (let at = itemStarts[block]; at < itemStarts[block + 1]; at++) blockOfItem[itemsByBlock[at]] = block
    }
    const inputs = [
      liked.offsets,
      liked.indexes,
      userStarts,
      itemStarts,
      itemsByBlock,
      blockOfItem,
      movableItems ?? NO_BYTES,
      stepSizes(items, settings),
    ]
    for (let round = 0; round < blocks; round++) {
      const scalars = scalarsOf(items, settings, { blocks, round, epoch, movesItems: true })
      await kernels.run({ kernel: 'Warp', scalars, inputs, outputs }, { signal: run.signal, threads: run.threads })
      run.onShare?.((epoch + (round + 1) / blocks) / settings.epochs)
    }
  }
}

/** Trains `users` in place against items that stay as they are. For a few users, on this thread. */
export function foldInWarp(
  kernels: Kernels,
  { liked, users, items, itemBiases }: WarpProblem,
  settings: WarpSettings,
): void {
  const outputs = [users.data, createDense(kernels, users.rows, users.rank).data]
  const blockStarts = [Uint32Array.of(0, users.rows), Uint32Array.of(0, items.rows)]
  const inputs = [
    liked.offsets,
    liked.indexes,
    items.data,
    itemBiases,
    ...blockStarts,
    new Uint32Array(0),
    NO_BYTES,
    NO_BYTES,
    stepSizes(items, settings),
  ]
  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    kernels.runSync({
      kernel: 'Warp',
      scalars: scalarsOf(items, settings, { blocks: 1, round: 0, epoch, movesItems: false }),
      inputs,
      outputs,
    })
  }
}

/** A violation on draw n suggests that the liked item ranks about items / n. The step is the logarithm of that. */
function stepSizes({ rows }: DenseMatrix, { negatives }: WarpSettings): Float32Array {
  return new Float32Array(negatives).map((_, drawn) =>
    Math.min(10, Math.log(Math.max(2, Math.floor((rows - 1) / (drawn + 1))))),
  )
}

function scalarsOf(
  { rank }: DenseMatrix,
  { seed, negatives, learningRate, reg }: WarpSettings,
  at: { blocks: number; round: number; epoch: number; movesItems: boolean },
): KernelCall['scalars'] {
  return [rank, at.blocks, at.round, seed, at.epoch, negatives, learningRate, reg, at.movesItems]
}
