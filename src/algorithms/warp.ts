import { fillRandom } from '../compute/vectors.js'
import { foldInWarp, trainWarp } from '../compute/warp.js'
import { createDense, putVectors, strideOf, takeVectors } from '../matrix/dense.js'
import { takeRows } from '../matrix/reshape.js'
import { type OptionSpecs, type Resolved, seedOption } from '../support/options.js'
import type {
  Algorithm,
  DataSize,
  FitContext,
  Fitted,
  ModelContext,
  UpdateContext,
} from './algorithm.js'
import { attributeByProjection } from './attribution.js'
import { openFactors } from './factor-scorer.js'
import { carryOver, factorParameters, factorsIn } from './factors.js'
import { likedIn } from './liked.js'
import { arrayIn, type Parameters } from './parameters.js'
import type { Scorer } from './scorer.js'

const options = {
  rank: {
    type: 'integer',
    min: 1,
    max: 1024,
    default: 64,
    search: { min: 16, max: 256, scale: 'log' },
    help: 'length of each vector',
  },
  epochs: {
    type: 'integer',
    min: 1,
    max: 10_000,
    default: 20,
    search: { min: 10, max: 60, scale: 'log' },
    help: 'passes over the data',
  },
  learningRate: {
    type: 'number',
    min: 1e-6,
    max: 10,
    default: 0.05,
    search: { min: 0.01, max: 0.2, scale: 'log' },
    help: 'size of the first steps',
  },
  reg: {
    type: 'number',
    min: 0,
    max: 100,
    default: 0,
    search: { min: 0.003, max: 1, scale: 'log' },
    help: 'shrinks the vectors that a step touches',
  },
  negatives: {
    type: 'integer',
    min: 1,
    max: 10_000,
    default: 10,
    search: { min: 5, max: 200, scale: 'log' },
    help: 'most items drawn in search of one that outranks a liked item',
  },
  seed: seedOption,
} as const satisfies OptionSpecs

type Settings = Resolved<typeof options>

/** Weighted approximate-rank pairwise loss (Weston, Bengio and Usunier, 2011). */
export const warp: Algorithm<typeof options> = {
  title: 'WARP',
  summary: 'vectors trained to rank liked items first, with the WARP loss',
  study: { share: 7 },
  options,
  effort: 'epochs',
  sizeOption: 'rank',

  predictsRatings: () => false,
  memory,

  fit,
  open,
  update,
}

/** A factor, and the sum of its squared gradients. */
const BYTES_PER_FACTOR = 8
/** The user that an entry belongs to. */
const BYTES_PER_ENTRY = 4

function memory({ rank }: Settings, { users, items, entries }: DataSize): number {
  return BYTES_PER_FACTOR * (users + items) * strideOf(rank) + BYTES_PER_ENTRY * entries
}

/** A uniform draw from a range of width w has the variance w² / 12. */
const UNIFORM_VARIANCE_DIVISOR = 12

async function fit({ history, settings, kernels, task }: FitContext<Settings>): Promise<Fitted> {
  const { rank, seed, epochs } = settings
  const users = createDense(kernels, history.rows, rank)
  const items = createDense(kernels, history.columns, rank)
  // The typical length of a vector whose factors are drawn from a range of width 1 / rank.
  const length = 1 / Math.sqrt(UNIFORM_VARIANCE_DIVISOR * rank)
  await fillRandom(kernels, users, { seed, stream: 0, length }, task)
  await fillRandom(kernels, items, { seed, stream: 1, length }, task)

  const factors = { users, items, itemBiases: new Float32Array(items.rows) }
  const problem = { ...factors, liked: likedIn(history) }
  const onShare = (share: number): void =>
    task.onProgress?.({ stage: 'training', completed: share * epochs, total: epochs })
  await trainWarp(kernels, problem, settings, { ...task, onShare })
  return { parameters: factorParameters(factors) }
}

async function open(context: ModelContext<Settings>, parameters: Parameters): Promise<Scorer> {
  const { history, settings, kernels } = context
  const factors = factorsIn(parameters, history)
  const { items } = factors
  const itemBiases = arrayIn(parameters, 'item-biases', 'float32', history.columns)
  return openFactors(context, factors, {
    foldIn(own) {
      const vector = createDense(kernels, 1, items.rank)
      foldInWarp(kernels, { liked: likedIn(own), users: vector, items, itemBiases }, settings)
      return { vector, offset: 0 }
    },
    attribute: (own, taste, item) => attributeByProjection(kernels, factors, own, taste, item),
  })
}

/** Trains the touched users again, and with them the items that are new. */
async function update(context: UpdateContext<Settings>): Promise<Parameters> {
  const { history, settings, kernels, task, earlier, touched } = context
  const factors = carryOver(kernels, earlier)
  const { items, itemBiases = new Float32Array(items.rows) } = factors
  const users = takeVectors(kernels, factors.users, touched.users)
  const liked = likedIn(takeRows(history, touched.users))
  // A known item has many users who are not here to hold it in place, so only new ones move.
  const isNew = Uint8Array.from(earlier.itemSources, (source) => Number(source < 0))
  await trainWarp(kernels, { liked, users, items, itemBiases }, settings, task, isNew)
  putVectors(factors.users, touched.users, users)
  return factorParameters({ ...factors, itemBiases })
}
