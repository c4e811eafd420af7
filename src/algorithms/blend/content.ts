import { multiplySparse } from '../../compute/multiply-sparse.js'
import { denseScores } from '../../compute/pair-scores.js'
import { regress } from '../../compute/regression.js'
import { VectorSearch } from '../../compute/top-k.js'
import { rowNorms } from '../../compute/vectors.js'
import {
  createDense,
  type DenseMatrix,
  dotRows,
  putVectors,
  takeVectors,
} from '../../matrix/dense.js'
import { allIndexes, indexesWhere } from '../../matrix/indexes.js'
import { filterEntries, reindex, takeRows, transpose } from '../../matrix/reshape.js'
import { columnCounts, patternOf, rowOf, type SparseMatrix } from '../../matrix/sparse.js'
import { UndertoneError } from '../../support/errors.js'
import type { ModelContext } from '../algorithm.js'
import { MAPPING_RIDGE } from '../composition.js'
import { searchesAmong } from '../factor-scorer.js'
import { openItemToItem } from '../item-to-item.js'
import { likedIn } from '../liked.js'
import { topOfProduct } from '../neighbours.js'
import { matrixIn, sparseIn, sparseParameters } from '../parameters.js'
import type { Scorer } from '../scorer.js'
import type { MemberContext, Method } from './member.js'
import { vectorMember } from './member.js'

const NEIGHBOURS = 200
/** A feature of n items makes n² pairs, and one that is this common says little about any. */
const MOST_ITEMS_OF_A_FEATURE = 5000

/** Items whose features are like those of the history: Σ cos(i, j)² over its items j. */
export const similarContent: Method = {
  async fit({ itemFeatures, kernels, task }) {
    const all = unitRows(described(itemFeatures))
    const counts = columnCounts(all)
    const left = filterEntries(all, (_, __, feature) => counts[feature] <= MOST_ITEMS_OF_A_FEATURE)
    const right = await transpose(left, task)
    const cosines = await topOfProduct(kernels, { left, right }, NEIGHBOURS, task)
    const values = cosines.values.map((cosine) => cosine ** 2)
    return { parameters: sparseParameters('neighbour', { ...cosines, values }) }
  },

  async open(context, parameters) {
    const items = context.history.columns
    return openItemToItem(context, sparseIn(parameters, 'neighbour', items, items), {
      queriesOf: ({ histories }) => patternOf(likedIn(histories)),
    })
  },

  // An update brings no features, so the table only moves to the new indexes.
  async update({ earlier: { parameters, itemSources } }) {
    const targets = indexesWhere(itemSources, (source) => source >= 0)
    const table = sparseIn(parameters, 'neighbour', targets.length, targets.length)
    return sparseParameters('neighbour', reindex(table, itemSources, targets, itemSources.length))
  },
}

/** The ranker weighs the result, so the last digits of the fit would not show. */
const MAPPING_TOLERANCE = 1e-3

/** The user's vector times the vector that an item's features alone would predict for it. */
export const mappedContent: Method = {
  async fit(context) {
    const { history, itemFeatures, kernels, task } = context
    const features = described(itemFeatures)
    const { items } = vectorMember(context).factors
    const played = indexesWhere(columnCounts(history), (count) => count > 0)
    const byFeature = await transpose(takeRows(features, played), task)
    const targets = takeVectors(kernels, items, played)
    const weights = createDense(kernels, features.columns, items.rank)
    const penalty = { l1: 0, l2: MAPPING_RIDGE, tolerance: MAPPING_TOLERANCE }
    await regress(kernels, byFeature, targets, weights, penalty, task)
    return { parameters: { vectors: await multiplySparse(kernels, features, weights, task) } }
  },

  async open(context, parameters) {
    const { history, kernels, task } = context
    const { factors, vectorsOf } = vectorMember(context)
    const vectors = matrixIn(parameters, 'vectors', history.columns, factors.items.rank)
    const norms = await rowNorms(kernels, vectors, task)
    const search = new VectorSearch(kernels, { vectors, norms })
    return {
      ...(await likenessWithNewItems(context, vectors)),
      itemsFor: (subjects) => search.ranking(vectorsOf(subjects)),
      scoresFor: (subjects, lists) => denseScores(kernels, vectorsOf(subjects), vectors, lists),
      explain: (subject, item) => ({
        baseline: dotRows(vectorsOf(subject), 0, vectors, item),
        contributions: new Float64Array(0),
      }),
    }
  },

  async update({ kernels, earlier: { parameters, itemSources } }) {
    const earlierCount = itemSources.filter((source) => source >= 0).length
    const vectors = matrixIn(parameters, 'vectors', earlierCount)
    return { vectors: takeVectors(kernels, vectors, itemSources) }
  },
}

/** Where some items have no rows: the first member's vectors, with the mapped ones for those. */
async function likenessWithNewItems(
  context: ModelContext<unknown> & MemberContext,
  mapped: DenseMatrix,
): Promise<Pick<Scorer, 'factors' | 'similar'>> {
  const { history, kernels } = context
  const newItems = indexesWhere(columnCounts(history), (count) => count === 0)
  if (newItems.length === 0) return {}
  const { factors } = vectorMember(context)
  const items = takeVectors(kernels, factors.items, allIndexes(history.columns))
  putVectors(items, newItems, takeVectors(kernels, mapped, newItems))
  const search = await searchesAmong(context, 'items', items, undefined)
  return {
    factors: { ...factors, items },
    similar: (side, index) =>
      side === 'items' ? search.byCosineWith(index) : context.vectors?.similar?.(side, index),
  }
}

function described(itemFeatures: SparseMatrix | undefined): SparseMatrix {
  if (itemFeatures) return itemFeatures
  throw new UndertoneError('That blend has learned from item features. Pass --items again.')
}

function unitRows(matrix: SparseMatrix): SparseMatrix {
  const scaled = { ...matrix, values: matrix.values.slice() }
  for (let row = 0; row < scaled.rows; row++) {
    const { values } = rowOf(scaled, row)
    const length = Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0)) || 1
    for (let at = 0; at < values.length; at++) values[at] /= length
  }
  return scaled
}
