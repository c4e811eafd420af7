import type { Job } from '../compute/job.js'
import type { Shortlists } from '../compute/pair-scores.js'
import type { Ranking } from '../compute/ranked.js'
import type { EventLog } from '../data/event-log.js'
import type { DenseMatrix } from '../matrix/dense.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import type { Factors } from './factors.js'

/** The rows of the history, or its columns. */
export type Side = 'users' | 'items'

/** People to recommend for. */
export interface Subjects {
  /** Each one's index in the model, or −1 for someone new. */
  readonly users: Int32Array
  /** Row i belongs to `users[i]`. */
  readonly histories: SparseMatrix
  /** The part of each history that a list leaves out as seen. */
  readonly had: SparseMatrix
  /** The same histories in order, if the model keeps a log. Made on first use. */
  readonly log?: () => EventLog
}

/** A score as `baseline` plus one contribution for each item of the history. */
export interface Breakdown {
  readonly baseline: number
  readonly contributions: Float64Array
  /** In a model that is made of others, the same score by member. */
  readonly members?: readonly { readonly member: string; readonly contribution: number }[]
}

/**
 * A fitted algorithm, in terms of indexes. `Recommender` adds ids, filters and the fallback for
 * unknown users. `openFactors`, `openItemToItem` and `additiveScorer` each make a whole one.
 */
export interface Scorer {
  /** Left out by a model that has no vectors. */
  readonly factors?: Factors
  /** One list of items for each subject. */
  itemsFor(subjects: Subjects): Ranking
  /** The scores of some items for each subject. */
  scoresFor(subjects: Subjects, candidates: Shortlists): Job<Float32Array>
  /** The vector of each subject, in a model that has vectors. */
  vectorsOf?(subjects: Subjects): DenseMatrix
  /** One list of users for each item. */
  usersFor(items: Int32Array): Ranking
  score(user: number, item: number): number
  /** Whether `score` takes the same short time however long the user's history is. */
  readonly scoresWithoutHistory?: boolean
  /** For one subject. */
  explain(subject: Subjects, item: number): Breakdown
  /** Left out by a model with no notion of likeness, for which overlap of histories is used. */
  similar?(side: Side, index: number): Ranking | undefined
  /** The users most like one subject, who may be new. Only in a model that has vectors. */
  usersLike?(subject: Subjects): Ranking
}
