import { gram } from '../../compute/eigenbasis.js'
import { transposeWith } from '../../compute/grouping.js'
import { solveRowsExactly } from '../../compute/least-squares.js'
import { fillRandom } from '../../compute/vectors.js'
import { createDense, putVectors, takeVectors } from '../../matrix/dense.js'
import { indexesWhere } from '../../matrix/indexes.js'
import { takeRows } from '../../matrix/reshape.js'
import { columnCounts, rowValues, type SparseMatrix } from '../../matrix/sparse.js'
import { runWithPauses } from '../../support/pauses.js'
import type { UpdateContext } from '../algorithm.js'
import { itemBiasesGiven, residuals, userOffset } from '../biases.js'
import { carryOver, type Factors, factorParameters } from '../factors.js'
import { numberIn, type Parameters } from '../parameters.js'
import type { AlsSettings } from './options.js'
import { isZero, newcomerLength } from './start.js'
import { withStrengths } from './strengths.js'
import { transformed } from './transforms.js'
import { rowProblem } from './weights.js'

/** Rows that start at random need about this many rounds to find each other. */
const ROUNDS_FROM_RANDOM = 4
/** Keeps the random vectors of items apart from those of users. */
const ITEM_STREAM = 1

/** Some users and some items. */
type Rows = UpdateContext<AlsSettings>['touched']

/** The vectors that an update changes in place, and what they are fitted to. */
interface Refit {
  readonly context: UpdateContext<AlsSettings>
  readonly factors: Factors
  readonly byUser: SparseMatrix
  readonly byItem: SparseMatrix
  /** The items with interactions. Vectors made from features take no part in the equations. */
  readonly trained: Int32Array
}

/**
 * Solves the touched users, the touched items, then those users again, each exactly.
 * All other rows stay as they are.
 */
export async function updateAls(context: UpdateContext<AlsSettings>): Promise<Parameters> {
  const { history, kernels, task, earlier, touched } = context
  const factors = carryOver(kernels, earlier)
  await updateBiases(context, factors)
  const byUser = await targetsOf(context, factors)
  const byItem = await transposeWith(kernels, byUser, task)
  const trained = indexesWhere(columnCounts(history), (count) => count > 0)
  const refit = { context, factors, byUser, byItem, trained }

  let itemGram = await alternate(refit, touched, { rounds: 1 })
  const stranded = strandedRows(refit)
  if (stranded.items.length > 0) {
    await startAtRandom(refit, stranded.items)
    itemGram = await alternate(refit, stranded, { rounds: ROUNDS_FROM_RANDOM })
  }
  return {
    ...earlier.parameters,
    ...factorParameters(factors),
    'item-gram': itemGram,
    'trained-items': Uint32Array.of(trained.length),
  }
}

/** Solves the users, and then in each round the items and the users. Returns the items' Gram. */
async function alternate(
  { context, factors, byUser, byItem, trained }: Refit,
  rows: Rows,
  { rounds }: { rounds: number },
): Promise<Float64Array | undefined> {
  const { kernels, task } = context
  const { users, items } = factors
  const settings = withStrengths(context.settings)
  const isImplicit = settings.feedback === 'implicit'
  const userProblem = rowProblem(settings, takeRows(byUser, rows.users), items, trained.length)
  const itemProblem = rowProblem(settings, takeRows(byItem, rows.items), users)

  /** Returns the Gram matrix of the items that it solved against. */
  async function solveUsers(): Promise<Float64Array | undefined> {
    const itemGram = isImplicit
      ? await gram(kernels, takeVectors(kernels, items, trained), task)
      : undefined
    const solved = await solveRowsExactly(kernels, userProblem, itemGram, task)
    putVectors(users, rows.users, solved)
    return itemGram
  }

  async function solveItems(): Promise<void> {
    const userGram = isImplicit ? await gram(kernels, users, task) : undefined
    const solved = await solveRowsExactly(kernels, itemProblem, userGram, task)
    putVectors(items, rows.items, solved)
  }

  let itemGram = await solveUsers()
  for (let round = 0; round < rounds; round++) {
    await solveItems()
    itemGram = await solveUsers()
  }
  return itemGram
}

/**
 * New items that only new users have, with those users. Both start at zero, and each is solved
 * from the other, so they would stay there.
 */
function strandedRows({ context, factors, byItem }: Refit): Rows {
  const isImplicit = context.settings.feedback === 'implicit'
  const pulls = (target: number): boolean => (isImplicit ? target > 0 : target !== 0)
  const items = context.touched.items.filter(
    (item) => isZero(factors.items, item) && rowValues(byItem, item).some(pulls),
  )
  const itemCounts = columnCounts(takeRows(byItem, items))
  return { items, users: indexesWhere(itemCounts, (count) => count > 0) }
}

async function startAtRandom({ context, factors }: Refit, items: Int32Array): Promise<void> {
  const { kernels, settings, task } = context
  // An imported model has no seed.
  const { rank, nonnegative, seed = 0 } = settings
  const vectors = createDense(kernels, items.length, rank)
  const length = newcomerLength(context)
  await fillRandom(kernels, vectors, { seed, stream: ITEM_STREAM, length, nonnegative }, task)
  putVectors(factors.items, items, vectors)
}

/** Refits, in place, the biases of the touched items and then of the touched users. */
async function updateBiases(
  { history, settings, task, earlier, touched }: UpdateContext<AlsSettings>,
  { userOffsets, itemBiases }: Factors,
): Promise<void> {
  if (!userOffsets || !itemBiases) return
  const { damping } = settings
  const mean = numberIn(earlier.parameters, 'mean', 'float64')
  const refitting = itemBiasesGiven(history, () => mean, damping)
  const refitted = await runWithPauses(refitting, task)
  for (const item of touched.items) itemBiases[item] = refitted[item]
  for (const user of touched.users) {
    userOffsets[user] = userOffset(history, { mean, itemBiases, damping }, user)
  }
}

/** What the vectors are fitted to. */
function targetsOf(
  { history, settings, task }: UpdateContext<AlsSettings>,
  { userOffsets, itemBiases }: Factors,
): Promise<SparseMatrix> {
  const steps =
    userOffsets && itemBiases
      ? residuals(history, userOffsets, itemBiases)
      : transformed(history, settings)
  return runWithPauses(steps, task)
}
