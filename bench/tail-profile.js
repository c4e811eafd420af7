// How long a set's tail is, and how much of it a bound on norms lets a search skip.
import { loadKernels } from '../dist/compute/load.js'
import { VectorSearch } from '../dist/compute/top-k.js'
import { rowNorms } from '../dist/compute/vectors.js'
import { takeVectors } from '../dist/matrix/dense.js'
import { takeRows } from '../dist/matrix/reshape.js'
import { Random } from '../dist/support/random.js'

const SAMPLED_USERS = 500
/** An item with at most so many rows is rare. */
const FEW_ROWS = 3
/** The heavy users are this share of all. */
const HEAVY_SHARE = 0.01
/** Norms are given as parts of the one at this quantile. */
const LONG_NORM = 0.99
const NORM_QUANTILES = [0.1, 0.5, 0.9]

const quantile = (sorted, share) => sorted[Math.floor(share * (sorted.length - 1))]
const shareOf = (values, test) => values.filter(test).length / values.length

function countRows(indexes, size) {
  const counts = new Int32Array(size)
  for (const index of indexes) counts[index]++
  return counts
}

/** The shares of items with one row and with few, and of the former that heavy users hold. */
export function rowProfile({ columns: { users, items, userIds, itemIds } }) {
  const ofItem = countRows(items, itemIds.size)
  const ofUser = countRows(users, userIds.size)
  const leastHeavy = quantile(ofUser.toSorted(), 1 - HEAVY_SHARE)
  const loneHolders = users.filter((_, row) => ofItem[items[row]] === 1)
  return {
    oneRow: shareOf(ofItem, (count) => count === 1),
    fewRows: shareOf(ofItem, (count) => count <= FEW_ROWS),
    heldByHeavy: shareOf(loneHolders, (user) => ofUser[user] > leastHeavy),
  }
}

/**
 * Quantiles of the items' norms, and the mean share of the items for which ‖user‖·‖item‖ is below
 * a user's k-th best score.
 */
export async function normProfile({ history, scorer }, k) {
  const { users, items } = scorer.factors
  const kernels = loadKernels()
  const norms = await rowNorms(kernels, items)
  const sample = new Random(1).permutation(users.rows).slice(0, SAMPLED_USERS)
  const queries = takeVectors(kernels, users, sample)
  const excluded = takeRows(history, sample)
  const ranking = new VectorSearch(kernels, { vectors: items, norms }).ranking(queries)
  const { scores } = await ranking.inBackground({ k, excluded })

  const sorted = norms.toSorted()
  let skipped = 0
  for (const [query, queryNorm] of (await rowNorms(kernels, queries)).entries()) {
    const lastScore = scores[(query + 1) * k - 1]
    skipped += sorted.findLastIndex((norm) => norm * queryNorm < lastScore) + 1
  }
  return {
    norms: NORM_QUANTILES.map((share) => quantile(sorted, share) / quantile(sorted, LONG_NORM)),
    skipped: skipped / sample.length / items.rows,
  }
}
