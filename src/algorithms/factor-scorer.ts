import { jobOf, resultOf, type Stages } from '../compute/job.js'
import { denseScores, type Shortlists } from '../compute/pair-scores.js'
import { type Ranking, withOffsets } from '../compute/ranked.js'
import { gainsBySketches } from '../compute/sketches.js'
import { VectorSearch } from '../compute/top-k.js'
import { rowNorms } from '../compute/vectors.js'
import { type DenseMatrix, dotRows, putVectors, takeVectors } from '../matrix/dense.js'
import { takeValues } from '../matrix/indexes.js'
import { rowOf, type SparseMatrix } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'
import { once, onceForEach } from '../support/once.js'
import { addParts } from './additive.js'
import type { ModelContext } from './algorithm.js'
import { trustIn } from './evidence.js'
import type { Factors, Taste } from './factors.js'
import type { Breakdown, Scorer, Side, Subjects } from './scorer.js'

/** What differs between algorithms that learn factors. */
export interface FactorRules {
  /** Places someone new, given their history as a matrix of one row. */
  foldIn(history: SparseMatrix): Taste
  /** How much each item of the history adds to `taste.vector · items[item]`. */
  attribute(history: SparseMatrix, taste: Taste, item: number): Float64Array
}

/** The two ways to search among the vectors of one side. */
interface Searches {
  byScore(queries: DenseMatrix): Ranking
  /** Shrunk for candidates with little evidence. */
  byCosineWith(index: number): Ranking
  /** The same for any one vector. */
  byCosineTo(vector: DenseMatrix): Ranking
}

/** A shorter vector has no direction to speak of, and is like no other. */
const SHORTEST_NORM = 1e-18

/** The scorer of every model that has a vector for each user and each item. */
export async function openFactors(
  context: ModelContext<unknown>,
  factors: Factors,
  rules: FactorRules,
): Promise<Scorer> {
  const { kernels } = context
  const { users, items, userOffsets, itemBiases } = factors
  const search = {
    users: await searchesAmong(context, 'users', users, userOffsets),
    items: await searchesAmong(context, 'items', items, itemBiases),
  }
  const offsetOf = (user: number): number => userOffsets?.[user] ?? 0
  const biasOf = (item: number): number => itemBiases?.[item] ?? 0

  /** Those of known users are looked up, and the others folded in. */
  function findTastes(subjects: Subjects): { queries: DenseMatrix; offsets?: Float32Array } {
    const queries = takeVectors(kernels, users, subjects.users)
    const offsets = userOffsets && takeValues(userOffsets, subjects.users)
    for (const [at, user] of subjects.users.entries()) {
      if (user >= 0) continue
      const taste = rules.foldIn(rowOf(subjects.histories, at))
      putVectors(queries, [at], taste.vector)
      if (offsets) offsets[at] = taste.offset
    }
    return { queries, offsets }
  }

  // A blend asks about the same subjects several times, and each fold-in is a solve.
  const tastesOf = onceForEach(findTastes)

  function itemsFor(subjects: Subjects): Ranking {
    const { queries, offsets } = tastesOf(subjects)
    const ranking = search.items.byScore(queries)
    return offsets ? withOffsets(ranking, offsets) : ranking
  }

  function* scoresFor(subjects: Subjects, candidates: Shortlists): Stages<Float32Array> {
    const { queries, offsets } = tastesOf(subjects)
    const scores = yield* resultOf(denseScores(kernels, queries, items, candidates))
    return addParts(scores, candidates, { users: offsets, items: itemBiases })
  }

  function usersFor(wanted: Int32Array): Ranking {
    const ranking = search.users.byScore(takeVectors(kernels, items, wanted))
    return itemBiases ? withOffsets(ranking, takeValues(itemBiases, wanted)) : ranking
  }

  function tasteOf(subject: Subjects): Taste {
    const [user] = subject.users
    if (user < 0) return rules.foldIn(subject.histories)
    return { vector: takeVectors(kernels, users, [user]), offset: offsetOf(user) }
  }

  function explain(subject: Subjects, item: number): Breakdown {
    const taste = tasteOf(subject)
    const baseline = taste.offset + biasOf(item)
    const contributions = rules.attribute(subject.histories, taste, item)
    const product = dotRows(taste.vector, 0, items, item)
    return addingUpTo(product, { baseline, contributions })
  }

  return {
    factors,
    itemsFor,
    scoresFor: (subjects, candidates) => jobOf(scoresFor(subjects, candidates)),
    vectorsOf: (subjects) => tastesOf(subjects).queries,
    usersFor,
    score: (user, item) => offsetOf(user) + biasOf(item) + dotRows(users, user, items, item),
    scoresWithoutHistory: true,
    explain,
    similar: (side, index) => search[side].byCosineWith(index),
    usersLike: (subject) => search.users.byCosineTo(tasteOf(subject).vector),
  }
}

/** Each search sorts all of the vectors, so it is set up only when first used. */
export async function searchesAmong(
  { history, kernels, task }: ModelContext<unknown>,
  side: Side,
  vectors: DenseMatrix,
  biases: Float32Array | undefined,
): Promise<Searches> {
  const norms = await rowNorms(kernels, vectors, task)
  if (!norms.every(Number.isFinite)) {
    throw new UndertoneError(
      'The vectors grew beyond what a 32-bit float holds. ' +
        'Lower --alpha, raise --reg, or tame the values with --transform log1p.',
    )
  }
  // Lists of items are what a server is asked for, one at a time and all day.
  const isSketched = side === 'items' && gainsBySketches(vectors)
  const scoreSearch = once(() => new VectorSearch(kernels, { vectors, norms, biases, isSketched }))
  const cosineSearch = once(() => {
    const scales = trustIn(history, side).map((trust, at) => trust * inverse(norms[at]))
    return new VectorSearch(kernels, { vectors, norms, scales })
  })
  function byCosine(query: DenseMatrix, norm: number): Ranking {
    const scale = inverse(norm)
    return cosineSearch().ranking({ ...query, data: query.data.map((value) => value * scale) })
  }
  return {
    byScore: (queries) => scoreSearch().ranking(queries),
    byCosineWith: (index) => byCosine(takeVectors(kernels, vectors, [index]), norms[index]),
    byCosineTo: (vector) => byCosine(vector, Math.sqrt(dotRows(vector, 0, vector, 0))),
  }
}

/** 1 / norm, or 0 for a vector that is too short to have a direction. */
export function inverse(norm: number): number {
  return norm > SHORTEST_NORM ? 1 / norm : 0
}

/**
 * An iterative solver leaves a stored vector slightly off the exact one, so the contributions
 * miss its product with the item. The gap is shared out among them by size.
 */
function addingUpTo(product: number, { baseline, contributions }: Breakdown): Breakdown {
  const size = contributions.reduce((sum, part) => sum + Math.abs(part), 0)
  if (size === 0) return { baseline: baseline + product, contributions }
  const gap = product - contributions.reduce((sum, part) => sum + part, 0)
  const adjusted = contributions.map((part) => part + (gap * Math.abs(part)) / size)
  return { baseline, contributions: adjusted }
}
