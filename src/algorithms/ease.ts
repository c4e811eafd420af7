import { orderByScore } from '../compute/fixed-order.js'
import { gramFloatsFor, regressLocally } from '../compute/local-regression.js'
import { takeValues } from '../matrix/indexes.js'
import { takeRows, transpose } from '../matrix/reshape.js'
import { ROW_SLICE, rowLength, type SparseMatrix } from '../matrix/sparse.js'
import type { OptionSpecs, Resolved } from '../support/options.js'
import { inSlices } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import { halfLifeOption, withHalfLife } from './ageing.js'
import type { Algorithm, FitContext } from './algorithm.js'
import { openItemToItem, TABLE_BYTES_PER_ENTRY } from './item-to-item.js'
import { likedIn, likedWeights } from './liked.js'
import { withoutLongHistories } from './long-histories.js'
import { topOfProduct } from './neighbours.js'
import { sparseIn, sparseParameters } from './parameters.js'
import { LEAST_QUERY_WEIGHT, recentItems } from './recency.js'

const options = {
  neighbours: {
    type: 'integer',
    min: 1,
    max: 2000,
    default: 150,
    help: 'items that each item is predicted from; time and memory grow with its square',
  },
  reg: {
    type: 'number',
    min: 1e-6,
    max: 1e12,
    default: 20,
    search: { min: 1, max: 1000, scale: 'log' },
    help: 'the ridge on every weight',
  },
  popularityReg: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0.43,
    search: { min: 0.02, max: 4, scale: 'log' },
    help: "added to an item's ridge for each of its users",
  },
  userDiscount: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0.3,
    search: { min: 0, max: 0.8, scale: 'linear' },
    help: 'a user with n items counts n^−discount',
  },
  decay: {
    type: 'number',
    min: 0.01,
    max: 1,
    default: 1,
    search: { min: 0.4, max: 1, scale: 'linear', needsOrder: true },
    help: 'for logs: what each step back in a history multiplies its weight by; 1 for no recency',
  },
  halfLife: halfLifeOption,
} as const satisfies OptionSpecs

type Settings = Resolved<typeof options>

/** The data is held three times over while it is renumbered, and so is the table. */
const COPIES = 3

/**
 * Steck's EASE (2019), made sparse. Each item i is regressed on its nearest items N alone:
 *
 *   (G[N,N] + diag(reg + popularityReg·d[N])) b = G[N,i],  where G = Xᵀ diag(dᵤ^−userDiscount) X
 *
 * and d counts an item's users. With every item as a neighbour, that is the dense closed form.
 * A user's score of i is their history times b.
 */
export const ease: Algorithm<typeof options> = withHalfLife(() => 'pairs', {
  title: 'EASE',
  summary: 'each item predicted from its nearest items, by ridge regression',
  study: { share: 12 },
  options,
  sizeOption: 'neighbours',

  predictsRatings: () => false,
  readsOrder: ({ decay }) => decay < 1,
  memory({ neighbours }, { items, entries }) {
    const width = Math.min(items, neighbours)
    const gramFloats = Math.min(gramFloatsFor(entries), items * width ** 2)
    const sparseBytes = COPIES * TABLE_BYTES_PER_ENTRY * (entries + items * width)
    return sparseBytes + Float32Array.BYTES_PER_ELEMENT * gramFloats
  },

  async fit(context) {
    return { parameters: sparseParameters('weight', await fitWeights(context)) }
  },

  async open(context, parameters) {
    const { history, settings } = context
    const table = sparseIn(parameters, 'weight', history.columns, history.columns)
    const recency = { decay: settings.decay, step: 'row', least: LEAST_QUERY_WEIGHT } as const
    return openItemToItem(context, table, {
      queriesOf: (subjects) =>
        settings.decay < 1
          ? recentItems(subjects, recency)
          : likedWeights(subjects.histories, settings),
    })
  },
})

/** Row j holds the weight of j in the regression of each item. */
async function fitWeights(context: FitContext<Settings>): Promise<SparseMatrix> {
  const { settings, kernels, task } = context
  const { byItem, audience, placeOf } = await byFallingPopularity(context)
  const byUser = likedWeights(await transpose(byItem, task), settings)

  // The neighbours of i are the j with the largest G[i,j] / √dⱼ.
  const scales = audience.map((count) => (count > 0 ? count ** -0.5 : 0))
  const product = { left: byItem, right: byUser, scales }
  const neighbours = await topOfProduct(kernels, product, settings.neighbours, task)
  const { indexes, values } = neighbours
  await inSlices(values.length, task, (start, end) => {
    for (let at = start; at < end; at++) values[at] /= scales[indexes[at]]
  })

  const ridges = audience.map((count) => settings.reg + settings.popularityReg * count)
  const onShare = (share: number): void =>
    task.onProgress?.({ stage: 'solving', completed: share, total: 1 })
  const problem = { byUser, byItem, neighbours, ridges }
  const byTarget = await regressLocally(kernels, problem, { ...task, onShare })
  const bySource = await transpose(takeRows(byTarget, placeOf), task)
  return takeRows(bySource, placeOf)
}

/** Xᵀ with its weights, its items renumbered as the kernels like them. `placeOf` leads there. */
async function byFallingPopularity({ history, settings, task }: FitContext<Settings>): Promise<{
  byItem: SparseMatrix
  audience: Float32Array
  placeOf: Int32Array
}> {
  const liked = withoutLongHistories(likedIn(history), task)
  const { weighted, audience } = await weighUsers(liked, settings, task)
  const order = orderByScore(audience)
  const placeOf = new Int32Array(order.length)
  for (const [place, item] of order.entries()) placeOf[item] = place
  const byItem = takeRows(await transpose(weighted, task), order)
  return { byItem, audience: takeValues(audience, order), placeOf }
}

/** Each entry becomes its user's weight. If entries differ by age, both sides hold its root. */
async function weighUsers(
  liked: SparseMatrix,
  { userDiscount, halfLife }: Settings,
  task: TaskOptions,
): Promise<{ weighted: SparseMatrix; audience: Float32Array }> {
  const values = new Float32Array(liked.values.length)
  const audience = new Float64Array(liked.columns)
  const weighRows = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      const userWeight = rowLength(liked, user) ** -userDiscount
      for (let at = liked.offsets[user]; at < liked.offsets[user + 1]; at++) {
        const freshness = halfLife === undefined ? 1 : liked.values[at]
        values[at] = halfLife === undefined ? userWeight : Math.sqrt(userWeight * freshness)
        audience[liked.indexes[at]] += freshness
      }
    }
  }
  await inSlices(liked.rows, task, weighRows, ROW_SLICE)
  return { weighted: { ...liked, values }, audience: Float32Array.from(audience) }
}
