import { fillRandom } from '../../compute/vectors.js'
import { createDense, type DenseMatrix, vectorOf } from '../../matrix/dense.js'
import { rowIndexes } from '../../matrix/sparse.js'
import { UsageError } from '../../support/errors.js'
import type { Earlier, FitContext, ModelContext } from '../algorithm.js'
import type { Factors } from '../factors.js'
import { ratingUnit } from '../value-range.js'
import type { AlsSettings } from './options.js'

/** A fit after some number of iterations. */
export interface AlsState {
  readonly users: DenseMatrix
  readonly items: DenseMatrix
  readonly iterations: number
  readonly losses: readonly number[]
}

/** The loss falls soonest from random vectors of about this length. */
const START_LENGTH = 0.5
const SPARK_START_LENGTH = 1
/** Short vectors for newcomers disturb an earlier model least. */
const NEWCOMER_LENGTH = 0.01

/** Random users and items at zero, or those of an earlier model. Items are solved first. */
export async function startingPoint(context: FitContext<AlsSettings>): Promise<AlsState> {
  const { history, settings, kernels, task, start } = context
  const { rank, seed, nonnegative } = settings
  const users = createDense(kernels, history.rows, rank)
  const items = createDense(kernels, history.columns, rank)
  const length = randomLength(context)
  await fillRandom(kernels, users, { seed, stream: 0, length, nonnegative }, task)
  if (start) {
    const earlier = factorsToGoOnFrom(start, rank)
    copyKnownVectors(items, earlier.items, start.itemSources)
    // A user at zero whose items are all at zero would stay there, and so starts anew.
    const sources = start.userSources.map((source, user) => {
      const isAtZero = source >= 0 && isZero(earlier.users, source)
      const isStuck = isAtZero && rowIndexes(history, user).every((item) => isZero(items, item))
      return isStuck ? -1 : source
    })
    copyKnownVectors(users, earlier.users, sources)
  }
  return { users, items, iterations: 0, losses: [] }
}

function randomLength(context: FitContext<AlsSettings>): number {
  if (context.start) return newcomerLength(context)
  if (context.settings.preset === 'spark') return SPARK_START_LENGTH
  return START_LENGTH * lengthUnit(context)
}

/** The length of a random vector that joins a model which is already fitted. */
export function newcomerLength(context: ModelContext<AlsSettings>): number {
  return NEWCOMER_LENGTH * lengthUnit(context)
}

/** A rating is the product of two vectors, so each grows with the root of the scale. */
function lengthUnit({ settings, history }: ModelContext<AlsSettings>): number {
  const followsScale = settings.feedback === 'explicit' && settings.preset !== 'spark'
  return followsScale ? Math.sqrt(ratingUnit(history.values)) : 1
}

function factorsToGoOnFrom({ factors }: Earlier, rank: number): Factors {
  if (!factors) throw new UsageError('--init needs a model that has vectors, such as ALS.')
  if (factors.users.rank !== rank) {
    throw new UsageError(
      `--init is a model of rank ${factors.users.rank}, but --rank is ${rank}. Make them equal.`,
    )
  }
  return factors
}

function copyKnownVectors(to: DenseMatrix, from: DenseMatrix, sources: Int32Array): void {
  for (const [row, source] of sources.entries()) {
    if (source >= 0) vectorOf(to, row).set(vectorOf(from, source))
  }
}

/** Whether a row's vector is exactly zero. */
export function isZero(vectors: DenseMatrix, row: number): boolean {
  return vectorOf(vectors, row).every((factor) => factor === 0)
}
