import type { Histories, ModelContext } from '../algorithms/algorithm.js'
import type { Composition } from '../algorithms/composition.js'
import { historiesOf } from '../algorithms/histories.js'
import { likedIn } from '../algorithms/liked.js'
import type { Parameters } from '../algorithms/parameters.js'
import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import type { Scorer, Side } from '../algorithms/scorer.js'
import { FixedOrder } from '../compute/fixed-order.js'
import type { Kernels } from '../compute/kernels.js'
import { HeldEvents } from '../data/held-events.js'
import type { IdIndex } from '../data/id-index.js'
import type { TextList } from '../data/text-list.js'
import { transposeSteps } from '../matrix/reshape.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import { once } from '../support/once.js'
import type { OptionSpec, OptionValues } from '../support/options.js'
import { runAtOnce } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import type { AttributeTable } from './attributes/table.js'
import { likeCountsOf, withLikeCounts } from './likes.js'

/** The declaration of `--cold-start`. */
export const coldStartOption = {
  type: 'choice',
  choices: ['popular', 'nan', 'drop'],
  help: 'for unknown users and items: fall back on popular or trending items, or do as Spark does',
} as const satisfies OptionSpec

/** The declaration of `--include-seen`, where a model is made. */
export const includeSeenOption = {
  type: 'boolean',
  help: "for things that are had again: let lists hold them, and keep that as the model's default",
} as const satisfies OptionSpec

/** What to answer about a user or an item that the model does not know. */
export type ColdStart = (typeof coldStartOption.choices)[number]

/** How vectors were made for items that have no interactions. */
export interface NewItemsRecord {
  readonly count: number
  readonly method: 'ridge' | 'lasso' | 'knn'
  /** The penalty of ridge or lasso, or the number of neighbours. */
  readonly reg: number
  readonly scale: number
  /** NDCG on items held out from training: without them in the lists, and with them. */
  readonly validation?: { readonly floor: number; readonly result: number; readonly helps: boolean }
}

/** The part of a model that stands in `model.json`. */
export interface ModelHeader {
  readonly algorithm: AlgorithmName
  readonly options: OptionValues
  readonly coldStart: ColdStart
  /** Whether lists hold what their users already have, unless a request says otherwise. */
  readonly includeSeen: boolean
  /** The value of an item in a history that gives none. */
  readonly typicalValue: number
  /** Repeated rows that were merged. */
  readonly repeats: number
  readonly losses: readonly number[]
  readonly newItems?: NewItemsRecord
  readonly composition?: Composition
}

/** All that is saved. */
export interface ModelState extends ModelHeader, Histories {
  readonly userIds: IdIndex
  readonly itemIds: IdIndex
  /** Distinct users of each item. */
  readonly audience: Uint32Array
  /** How popular each item is now, if the log has a clock that its users share. */
  readonly trend?: Float32Array
  /** Empty for an item without one. */
  readonly titles?: TextList
  /** The columns of the item table, if the model was given one. */
  readonly attributes?: AttributeTable
  /** The events of logs that the histories include. */
  readonly held?: HeldEvents
  /** What the algorithm learned. */
  readonly parameters: Parameters
}

/** A model that is ready to answer. */
export interface OpenModel extends ModelState {
  readonly held: HeldEvents
  readonly kernels: Kernels
  readonly scorer: Scorer
  readonly predictsRatings: boolean
  /** What an unknown user is given items by: their trend, or else how many like them. */
  readonly fallbackScores: Float32Array
  readonly fallback: FixedOrder
  /** Items × users: of all pairs, and of those that count as had. Built on first use. */
  readonly historyByItem: () => SparseMatrix
  readonly hadByItem: () => SparseMatrix
  /** The pairs that show liking, by user and by item. Built on first use. */
  readonly liked: () => Readonly<Record<Side, SparseMatrix>>
}

/** Makes a model ready to answer, after its data or its items have changed. */
export function openFitted(
  state: ModelState,
  kernels: Kernels,
  task: TaskOptions,
): Promise<OpenModel> {
  return openModel({ ...state, parameters: withLikeCounts(state) }, kernels, task)
}

/** Makes a model ready to answer, just as it is. */
export async function openModel(
  state: ModelState,
  kernels: Kernels,
  task: TaskOptions,
): Promise<OpenModel> {
  const context = contextOf(state, kernels, task)
  const scorer = await algorithmNamed(state.algorithm).open(context, state.parameters)
  return withScorer(state, kernels, scorer)
}

/** A model that answers with the given scorer. */
export function withScorer(state: ModelState, kernels: Kernels, scorer: Scorer): OpenModel {
  const { options: settings, history, had, parameters } = state
  const algorithm = algorithmNamed(state.algorithm)
  const likeCounts = likeCountsOf(state)
  const fallbackScores =
    algorithm.fallback?.(parameters) ??
    state.trend ??
    Float32Array.from(likeCounts ?? state.audience)
  const historyByItem = once(() => runAtOnce(transposeSteps(history)))
  const liked = once(() => {
    if (!likeCounts) return { users: history, items: historyByItem() }
    const users = likedIn(history)
    return { users, items: runAtOnce(transposeSteps(users)) }
  })
  return {
    ...state,
    held: state.held ?? HeldEvents.NONE,
    kernels,
    scorer,
    predictsRatings: algorithm.predictsRatings(settings),
    fallbackScores,
    fallback: new FixedOrder(fallbackScores),
    historyByItem,
    hadByItem: had ? once(() => runAtOnce(transposeSteps(had))) : historyByItem,
    liked,
  }
}

/** What a model's algorithm is given at every step. */
export function contextOf(
  state: Histories & Pick<ModelHeader, 'options' | 'includeSeen' | 'composition'>,
  kernels: Kernels,
  task: TaskOptions,
): ModelContext<OptionValues> {
  const { options: settings, includeSeen, composition } = state
  return { ...historiesOf(state), settings, includeSeen, composition, kernels, task }
}

/** What an unknown user gets, for messages. */
export function describeFallback({ trend }: Pick<ModelState, 'trend'>): string {
  return trend ? 'the trending items' : 'the most popular items'
}

/** Whether an item's vector comes from its features alone. */
export function isNewItem({ newItems, audience }: ModelState, item: number): boolean {
  return newItems !== undefined && audience[item] === 0
}
