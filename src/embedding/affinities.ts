import type { Kernels } from '../compute/kernels.js'
import { listOf, type RankedLists } from '../compute/ranked.js'
import { VectorSearch } from '../compute/top-k.js'
import { rowNorms } from '../compute/vectors.js'
import { type DenseMatrix, takeVectors } from '../matrix/dense.js'
import { allIndexes } from '../matrix/indexes.js'
import { transpose, unionOf } from '../matrix/reshape.js'
import { findEntry, oneEach, ROW_SLICE, type SparseMatrix } from '../matrix/sparse.js'
import { inBatches } from '../model/batches.js'
import { inSlices } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'

/** Beyond this many times the perplexity, a neighbour's weight would be negligible. */
const NEIGHBOURS_PER_PERPLEXITY = 3
/** The search for a point's width ends when its entropy is this close, or after so many steps. */
const ENTROPY_TOLERANCE = 1e-3
const MOST_SEARCH_STEPS = 50
/** The search starts where the neighbour at the place of the perplexity weighs e to minus this. */
const FIRST_FALL = 2
/** Rows between pauses. */
const CALIBRATION_SLICE = 128
const SYMMETRY_SLICE = ROW_SLICE / 4

/** t-SNE's symmetric P over each point's nearest neighbours. `directions` have length 1 or 0. */
export async function affinitiesOf(
  kernels: Kernels,
  directions: DenseMatrix,
  perplexity: number,
  task: TaskOptions,
): Promise<SparseMatrix> {
  const count = directions.rows
  const k = Math.min(count - 1, Math.ceil(NEIGHBOURS_PER_PERPLEXITY * perplexity))
  const reachable = Math.min(perplexity, Math.max(1, k / NEIGHBOURS_PER_PERPLEXITY))
  const directed = matrixWithRowsOf(k, count)
  const weightOf = new Float32Array(count)

  // A matrix holds a row in the order of its columns, and a list comes nearest first.
  const setRow = (point: number, neighbours: Int32Array, weights: Float64Array): void => {
    for (let place = 0; place < k; place++) weightOf[neighbours[place]] = weights[place]
    neighbours.sort()
    directed.indexes.set(neighbours, point * k)
    for (let place = 0; place < k; place++) {
      directed.values[point * k + place] = weightOf[neighbours[place]]
    }
  }

  const batches = nearestNeighbours(kernels, directions, k, task)
  for await (const { start, lists } of batches) {
    const calibrateRows = (first: number, end: number): void => {
      for (let query = first; query < end; query++) {
        const cosines = lists.scores.subarray(query * k, (query + 1) * k)
        setRow(start + query, listOf(lists, query), calibrate(cosines, reachable))
      }
    }
    await inSlices(lists.lengths.length, task, calibrateRows, CALIBRATION_SLICE)
  }
  return symmetrise(directed, task)
}

/** A square matrix with room for `length` entries in each row. */
function matrixWithRowsOf(length: number, rows: number): SparseMatrix {
  return {
    rows,
    columns: rows,
    offsets: new Uint32Array(rows + 1).map((_, row) => row * length),
    indexes: new Int32Array(rows * length),
    values: new Float32Array(rows * length),
  }
}

/** Each point's `k` nearest others by cosine, a batch of points at a time. */
async function* nearestNeighbours(
  kernels: Kernels,
  directions: DenseMatrix,
  k: number,
  task: TaskOptions,
): AsyncGenerator<{ start: number; lists: RankedLists }> {
  const count = directions.rows
  const norms = await rowNorms(kernels, directions, task)
  const search = new VectorSearch(kernels, { vectors: directions, norms })
  const everyPoint = allIndexes(count)
  yield* inBatches(count, k, task, 'finding neighbours', async (start, end) => {
    const points = everyPoint.subarray(start, end)
    const ranking = search.ranking(takeVectors(kernels, directions, points))
    const themselves = oneEach(points, count)
    return { lists: await ranking.inBackground({ k, excluded: themselves }, task) }
  })
}

/** Gaussian weights that add up to 1, as wide as gives this perplexity. `cosines` fall. */
function calibrate(cosines: Float32Array, perplexity: number): Float64Array {
  // Squared, and less the nearest one's, so that not all weights can underflow.
  const nearest = (1 - cosines[0]) ** 2
  const distances = Float64Array.from(cosines, (cosine) => (1 - cosine) ** 2 - nearest)
  const weights = new Float64Array(cosines.length)
  let precision = FIRST_FALL / (distances[Math.floor(perplexity)] || 1)
  let low = 0
  let high = Infinity
  let total = 0

  // Bisection: the entropy falls as the precision rises.
  for (let step = 0; step < MOST_SEARCH_STEPS; step++) {
    let weighted = 0
    total = 0
    for (let at = 0; at < weights.length; at++) {
      weights[at] = Math.exp(-precision * Math.max(0, distances[at]))
      total += weights[at]
      weighted += weights[at] * distances[at]
    }
    // H = ln Σw + precision · Σ(w · distance) / Σw, and perplexity = e^H.
    const entropy = Math.log(total) + (precision * weighted) / total
    const excess = entropy - Math.log(perplexity)
    if (Math.abs(excess) < ENTROPY_TOLERANCE) break
    if (excess > 0) low = precision
    else high = precision
    precision = high === Infinity ? 2 * precision : (low + high) / 2
  }
  return weights.map((weight) => weight / total)
}

/** (P + Pᵀ) / 2n */
async function symmetrise(directed: SparseMatrix, task: TaskOptions): Promise<SparseMatrix> {
  const reversed = await transpose(directed, task)
  const pattern = unionOf(directed, reversed)
  const values = new Float32Array(pattern.indexes.length)
  const addRows = (half: SparseMatrix, start: number, end: number): void => {
    for (let row = start; row < end; row++) {
      for (let at = half.offsets[row]; at < half.offsets[row + 1]; at++) {
        const entry = findEntry(pattern, row, half.indexes[at])
        values[entry] += half.values[at] / (2 * half.rows)
      }
    }
  }
  const addBoth = (start: number, end: number): void => {
    addRows(directed, start, end)
    addRows(reversed, start, end)
  }
  await inSlices(pattern.rows, task, addBoth, SYMMETRY_SLICE)
  return { ...pattern, values }
}
