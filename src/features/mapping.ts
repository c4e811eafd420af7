import type { Kernels } from '../compute/kernels.js'
import { multiplySparse } from '../compute/multiply-sparse.js'
import { listOf, type RankedLists } from '../compute/ranked.js'
import { regress } from '../compute/regression.js'
import { sparseRanking } from '../compute/top-k.js'
import { rowNorms } from '../compute/vectors.js'
import type { IdIndex } from '../data/id-index.js'
import type { ItemTable } from '../data/item-table.js'
import { SparseBuilder } from '../matrix/builder.js'
import { createDense, type DenseMatrix, takeVectors } from '../matrix/dense.js'
import { indexesWhere } from '../matrix/indexes.js'
import { takeRows, transpose } from '../matrix/reshape.js'
import { emptyMatrix, rowOf, type SparseMatrix } from '../matrix/sparse.js'
import type { NewItemsRecord, OpenModel } from '../model/state.js'
import { UndertoneError } from '../support/errors.js'
import type { TaskOptions } from '../support/task.js'

/** A way from features to vectors. */
export type MappingMethod = NewItemsRecord['method']

/** Items to find vectors for, and what to find them by. */
export interface NewItems {
  readonly ids: IdIndex
  readonly method: MappingMethod
  /** Describes these items, and those of the model. */
  readonly table: ItemTable
  /** A row for each item of the table. */
  readonly features: SparseMatrix
}

/** Gives the vectors of the new items under a penalty or, for knn, a number of neighbours. */
export type Mapping = (reg: number) => Promise<DenseMatrix>

/** The items that have both features and vectors, and the features of those that lack vectors. */
interface Examples {
  readonly kernels: Kernels
  readonly features: SparseMatrix
  /** The transpose of `features`. */
  readonly byFeature: SparseMatrix
  readonly vectors: DenseMatrix
  readonly newFeatures: SparseMatrix
}

/** Learns from the items of a model how features relate to vectors. */
export async function learnMapping(
  model: OpenModel,
  newItems: NewItems,
  task: TaskOptions,
): Promise<Mapping> {
  const examples = await examplesFrom(model, newItems, task)
  const { method } = newItems
  return method === 'knn' ? byNeighbours(examples, task) : byRegression(examples, method, task)
}

async function examplesFrom(
  { algorithm, kernels, scorer, itemIds }: OpenModel,
  { ids, table, features: allFeatures }: NewItems,
  task: TaskOptions,
): Promise<Examples> {
  if (!scorer.factors) throw new UndertoneError(`${algorithm} has no vectors.`)
  const tableRows = table.rowsFor(itemIds)
  const described = indexesWhere(tableRows, (row) => row >= 0)
  const describedRows = described.map((item) => tableRows[item])
  const features = takeRows(allFeatures, describedRows)
  return {
    kernels,
    features,
    vectors: takeVectors(kernels, scorer.factors.items, described),
    newFeatures: takeRows(allFeatures, table.rowsFor(ids)),
    byFeature: await transpose(features, task),
  }
}

/** Fits vectors ≈ features · weights. Each fit starts from the weights of the one before. */
async function byRegression(
  { kernels, features, byFeature, vectors, newFeatures }: Examples,
  method: 'ridge' | 'lasso',
  task: TaskOptions,
): Promise<Mapping> {
  const weights = createDense(kernels, features.columns, vectors.rank)
  const norms = await rowNorms(kernels, vectors, task)
  const typicalValue = Math.sqrt(sumOfSquares(norms) / vectors.rows / vectors.rank)
  return async (reg) => {
    // Unlike ridge's, lasso's penalty has the unit of the vectors.
    const penalty = method === 'ridge' ? { l1: 0, l2: reg } : { l1: reg * typicalValue, l2: 0 }
    await regress(kernels, byFeature, vectors, weights, penalty, task)
    return multiplySparse(kernels, newFeatures, weights, task)
  }
}

/** Takes a weighted mean of the vectors of the items whose features have the highest cosine. */
function byNeighbours(
  { kernels, features, byFeature, vectors, newFeatures }: Examples,
  task: TaskOptions,
): Mapping {
  const scales = inverseLengths(features)
  const excluded = emptyMatrix(newFeatures.rows, features.rows)
  return async (count) => {
    const k = Math.max(1, Math.min(Math.round(count), features.rows))
    const ranking = sparseRanking(kernels, newFeatures, byFeature, scales)
    const neighbours = await ranking.inBackground({ k, excluded }, task)
    const shares = sharesOf(neighbours).finish(features.rows)
    return multiplySparse(kernels, shares, vectors, task)
  }
}

/** 1 for an empty row. */
function inverseLengths(matrix: SparseMatrix): Float32Array {
  return new Float32Array(matrix.rows).map((_, row) => {
    const length = Math.sqrt(sumOfSquares(rowOf(matrix, row).values))
    return 1 / (length || 1)
  })
}

/** A row for each list, with its scores scaled to add up to 1. */
function sharesOf(lists: RankedLists): SparseBuilder {
  const builder = new SparseBuilder()
  for (const [query, length] of lists.lengths.entries()) {
    const first = query * lists.k
    const scores = lists.scores.subarray(first, first + length)
    const total = scores.reduce((sum, score) => sum + score, 0)
    const shares = new Map<number, number>()
    for (const [place, item] of listOf(lists, query).entries()) {
      shares.set(item, scores[place] / total)
    }
    builder.addRow(shares)
  }
  return builder
}

function sumOfSquares(values: Iterable<number>): number {
  let sum = 0
  for (const value of values) sum += value ** 2
  return sum
}
