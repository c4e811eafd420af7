import { transpose } from '../matrix/reshape.js'
import {
  columnTotals,
  patternOf,
  ROW_SLICE,
  rowLength,
  type SparseMatrix,
} from '../matrix/sparse.js'
import type { OptionSpecs, Resolved } from '../support/options.js'
import { inSlices, runWithPauses } from '../support/pauses.js'
import { halfLifeOption, withHalfLife } from './ageing.js'
import type { Algorithm, FitContext } from './algorithm.js'
import { openItemToItem, TABLE_BYTES_PER_ENTRY } from './item-to-item.js'
import { likedIn, likedWeights } from './liked.js'
import { withoutLongHistories } from './long-histories.js'
import { topOfProduct } from './neighbours.js'
import { sparseIn, sparseParameters } from './parameters.js'

const options = {
  neighbours: {
    type: 'integer',
    min: 1,
    max: 10_000,
    default: 200,
    search: { min: 30, max: 1000, scale: 'log' },
    help: 'neighbours kept for each item',
  },
  asymmetry: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0.25,
    search: { min: 0, max: 0.7, scale: 'linear' },
    help:
      "the exponent of a candidate's popularity in the similarity: " +
      '0.5 is the cosine, and less favours popular items',
  },
  power: {
    type: 'number',
    min: 0.1,
    max: 8,
    default: 2,
    search: { min: 0.5, max: 5, scale: 'log' },
    help: 'the exponent of the similarity: more favours close neighbours',
  },
  halfLife: halfLifeOption,
} as const satisfies OptionSpecs

/**
 * Aiolli's asymmetric cosine (2013). With Uᵢ the users of item i, a candidate i scores
 * Σ (|Uᵢ ∩ Uⱼ| / (|Uᵢ|^asymmetry · |Uⱼ|^(1 − asymmetry)))^power over the history's items j.
 * With a half-life, a user counts in these sizes by how lately they had the items.
 */
export const itemKnn: Algorithm<typeof options> = withHalfLife(() => 'pairs', {
  title: 'Item-kNN',
  summary: 'items that share users with those in the history, by asymmetric cosine',
  study: { share: 6 },
  options,

  predictsRatings: () => false,
  memory({ neighbours }, { items, entries }) {
    const tableEntries = items * Math.min(items, neighbours)
    return TABLE_BYTES_PER_ENTRY * (entries + tableEntries)
  },

  async fit(context) {
    return { parameters: sparseParameters('neighbour', await findNeighbours(context)) }
  },

  async open(context, parameters) {
    const items = context.history.columns
    const neighbours = sparseIn(parameters, 'neighbour', items, items)
    return openItemToItem(context, neighbours, {
      queriesOf: ({ histories }) => likedWeights(histories, context.settings),
    })
  },
})

/** Row j holds the similarities of the candidates i that are nearest to j. */
async function findNeighbours(
  context: FitContext<Resolved<typeof options>>,
): Promise<SparseMatrix> {
  const { history, settings, kernels, task } = context
  const { asymmetry, power } = settings
  const liked = withoutLongHistories(likedIn(history), task)
  const isAged = settings.halfLife !== undefined
  // A pair of entries then counts the geometric mean of their weights.
  const byUser = isAged ? { ...liked, values: liked.values.map(Math.sqrt) } : liked
  const byItem = await transpose(byUser, task)
  const agedAudience = isAged && (await runWithPauses(columnTotals(liked), task))
  const audienceOf = (item: number): number =>
    agedAudience ? agedAudience[item] : rowLength(byItem, item)

  // Only |Uᵢ ∩ Uⱼ| / |Uᵢ|^asymmetry decides the order within a row.
  const scales = new Float32Array(byItem.rows).map(
    (_, item) => (audienceOf(item) || 1) ** -asymmetry,
  )
  const left = isAged ? byItem : patternOf(byItem)
  const right = isAged ? byUser : patternOf(byUser)
  const overlaps = { left, right, scales }
  const neighbours = await topOfProduct(kernels, overlaps, settings.neighbours, task)

  // So the rest of the formula is applied only to the entries that are kept.
  const { offsets, values } = neighbours
  const finishRows = (start: number, end: number): void => {
    for (let item = start; item < end; item++) {
      const ownScale = audienceOf(item) ** (asymmetry - 1)
      for (let at = offsets[item]; at < offsets[item + 1]; at++) {
        values[at] = (values[at] * ownScale) ** power
      }
    }
  }
  await inSlices(neighbours.rows, task, finishRows, ROW_SLICE)
  return neighbours
}
