import { sparseScores } from '../compute/pair-scores.js'
import type { Ranking } from '../compute/ranked.js'
import { sparseRanking } from '../compute/top-k.js'
import { takeRows, transposePattern, transposeSteps } from '../matrix/reshape.js'
import { findEntry, oneEach, type SparseMatrix, type SparsePattern } from '../matrix/sparse.js'
import { once } from '../support/once.js'
import { runAtOnce } from '../support/pauses.js'
import type { ModelContext } from './algorithm.js'
import type { Breakdown, Scorer, Subjects } from './scorer.js'
import { everyone, knownSubjects } from './subjects.js'

/** Subjects × items: how much each item counts for each subject. A pattern stands for all ones. */
export type Queries = SparseMatrix | SparsePattern

/** An index and a value. */
export const TABLE_BYTES_PER_ENTRY = 8

/** What differs between algorithms that learn a table of items × items. */
export interface ItemToItemRules {
  /**
   * One row for each subject, of items from their history. A row must not depend on which other
   * subjects come with it.
   */
  queriesOf(subjects: Subjects): Queries
}

/**
 * The scorer of every model in which the score of item i is Σⱼ query[j]·table[j, i].
 * Both may hold negative weights, but lists hold only what scores above 0.
 * The table must not change afterwards.
 */
export function openItemToItem(
  context: ModelContext<unknown>,
  table: SparseMatrix,
  rules: ItemToItemRules,
): Scorer {
  const { kernels } = context
  kernels.freeze(table.offsets, table.indexes, table.values)
  // Only lists of users need these two.
  const tableByTarget = once(() => runAtOnce(transposeSteps(table)))
  const queriesByItem = once(() => transposeQueries(rules.queriesOf(everyone(context))))

  /** query[j]·table[j, item], for each entry j of a single query. */
  function termsOf(query: Queries, item: number): Float64Array {
    const terms = new Float64Array(query.indexes.length)
    for (let at = 0; at < terms.length; at++) {
      const entry = findEntry(table, query.indexes[at], item)
      if (entry >= 0) terms[at] = weightAt(query, at) * table.values[entry]
    }
    return terms
  }

  function score(user: number, item: number): number {
    const query = rules.queriesOf(knownSubjects(context, Int32Array.of(user)))
    return termsOf(query, item).reduce((sum, term) => sum + term, 0)
  }

  function explain(subject: Subjects, item: number): Breakdown {
    const query = rules.queriesOf(subject)
    const contributions = new Float64Array(subject.histories.indexes.length)
    for (const [at, term] of termsOf(query, item).entries()) {
      contributions[findEntry(subject.histories, 0, query.indexes[at])] = term
    }
    return { baseline: 0, contributions }
  }

  function rankRowOf(item: number): Ranking {
    return sparseRanking(kernels, oneEach(Int32Array.of(item), table.rows), table)
  }

  return {
    itemsFor: (subjects) => sparseRanking(kernels, rules.queriesOf(subjects), table),
    scoresFor: (subjects, lists) => sparseScores(kernels, rules.queriesOf(subjects), table, lists),
    usersFor: (items) => sparseRanking(kernels, takeRows(tableByTarget(), items), queriesByItem()),
    score,
    explain,
    similar: (side, index) => (side === 'items' ? rankRowOf(index) : undefined),
  }
}

function weightAt(queries: Queries, at: number): number {
  return 'values' in queries ? queries.values[at] : 1
}

function transposeQueries(queries: Queries): Queries {
  if ('values' in queries) return runAtOnce(transposeSteps(queries))
  return runAtOnce(transposePattern(queries))
}
