import { Random } from '../support/random.js'
import { allIndexes, rowLength, type SparsePattern } from '../support/sparse.js'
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
  // A task must be large enough to be worth a thread, and its block of items large enough to draw negatives from.
  const wanted = Math.min(8, items.rows / 512, Math.cbrt(liked.indexes.length / 8000))
  // WebAssembly copies all vectors for each call, so it trains in one block.
  const blocks = kernels.path === 'wasm' ? 1 : 2 ** Math.max(0, Math.floor(Math.log2(wanted)))
  // An item meets only the negatives of its own block. With one deal an epoch, a few of its rivals would take all the
  // pushes, which costs a tenth of the precision. So the items are dealt anew for each of several shifts of users.
  const shifts = blocks === 1 ? 1 : 4 * blocks
  const squaresOf = ({ rows, rank }: DenseMatrix): Float32Array => createDense(kernels, rows, rank).data
  const outputs = [users.data, squaresOf(users), items.data, squaresOf(items), itemBiases, new Float32Array(items.rows)]
  const itemStarts = new Uint32Array(blocks + 1).map((_, block) => (block * items.rows) / blocks)
  const random = new Random(settings.seed)
  const [usersByBlock, itemsByBlock, blockOfItem] = [allIndexes(users.rows), allIndexes(items.rows), new Uint8Array(items.rows)]

  for (let turn = 0; turn < settings.epochs * shifts; turn++) {
    const shift = turn % shifts
    if (shift === 0) random.shuffle(usersByBlock)
    random.shuffle(itemsByBlock)
    const userStarts = new Uint32Array(blocks + 1).map((_, block) => ((shift * blocks + block) * users.rows) / (shifts * blocks))
    let mostPairs = 0
    for (let block = 0; block < blocks; block++) {
      for (let at = itemStarts[block]; at < itemStarts[block + 1]; at++) blockOfItem[itemsByBlock[at]] = block
      const own = usersByBlock.subarray(userStarts[block], userStarts[block + 1])
      mostPairs = Math.max(mostPairs, own.reduce((sum, user) => sum + rowLength(liked, user), 0))
    }
    const deal = [userStarts, usersByBlock, itemStarts, itemsByBlock, blockOfItem]
    const inputs = [liked.offsets, liked.indexes, ...deal, movableItems ?? NO_BYTES, stepSizes(items, settings)]
    for (let round = 0; round < blocks; round++) {
      const scalars = scalarsOf(items, settings, { blocks, round, turn, movesItems: true, mostPairs })
      await kernels.run({ kernel: 'Warp', scalars, inputs, outputs }, { signal: run.signal, threads: run.threads })
    }
    run.onShare?.((turn + 1) / shifts / settings.epochs)
  }
}

/** Trains `users` in place against items that stay as they are. For a few users, on this thread. */
export function foldInWarp(
  kernels: Kernels,
  { liked, users, items, itemBiases }: WarpProblem,
  settings: WarpSettings,
): void {
  const outputs = [users.data, createDense(kernels, users.rows, users.rank).data]
  const blockStarts = [Uint32Array.of(0, users.rows), allIndexes(users.rows), Uint32Array.of(0, items.rows)]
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
      scalars: scalarsOf(items, settings, { blocks: 1, round: 0, turn: epoch, movesItems: false, mostPairs: liked.indexes.length }),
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
  at: { blocks: number; round: number; turn: number; movesItems: boolean; mostPairs: number },
): KernelCall['scalars'] {
  return [rank, at.blocks, at.round, seed, at.turn, negatives, learningRate, reg, at.movesItems, at.mostPairs]
}
