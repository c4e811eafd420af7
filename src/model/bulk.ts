import { knownSubjects } from '../algorithms/subjects.js'
import type { RankedLists } from '../compute/ranked.js'
import { indexOfId } from '../data/given-ids.js'
import { allIndexes, indexesBetween } from '../matrix/indexes.js'
import type { TaskOptions } from '../support/task.js'
import { inBatches } from './batches.js'
import { type RecommendOptions, toListRequest, userFilterFor } from './list-request.js'
import { itemLists, userRanking } from './lists.js'
import type { OpenModel } from './state.js'
import { type Subject, toSubjects } from './subjects.js'

/** The lists of consecutive queries. */
export interface ListBatch {
  /** The place of the first among all queries. */
  readonly start: number
  readonly lists: RankedLists
  /** Flags the queries that the model knows nothing about. */
  readonly unknown: Uint8Array
}

type RankedBatch = Omit<ListBatch, 'start'>

/** Items for the given subjects, or for every user. */
export function itemBatches(
  model: OpenModel,
  wanted: readonly Subject[] | undefined,
  options: RecommendOptions & TaskOptions,
): AsyncGenerator<ListBatch> {
  const request = toListRequest(model, model.itemIds, options)
  const count = wanted?.length ?? model.userIds.size

  async function rank(start: number, end: number): Promise<RankedBatch> {
    const subjects = wanted
      ? toSubjects(model, wanted.slice(start, end))
      : knownSubjects(model, indexesBetween(start, end))
    const lists = await itemLists(model, subjects, request).inBackground(options)
    return { lists, unknown: lists.unknown }
  }

  return inBatches(count, request.k, options, 'recommending', rank)
}

/** Users for the given items, or for every item. */
export function userBatches(
  model: OpenModel,
  wanted: readonly string[] | undefined,
  options: RecommendOptions & TaskOptions,
): AsyncGenerator<ListBatch> {
  const request = toListRequest(model, model.userIds, options)
  const queries = wanted
    ? Int32Array.from(wanted, (id) => indexOfId(model.itemIds, id, 'item'))
    : allIndexes(model.itemIds.size)

  async function rank(start: number, end: number): Promise<RankedBatch> {
    const items = queries.subarray(start, end)
    const filter = userFilterFor(model, request, items)
    const lists = await userRanking(model, items).inBackground(filter, options)
    const unknown = Uint8Array.from(items, (item) => Number(item < 0))
    return { lists, unknown }
  }

  return inBatches(queries.length, request.k, options, 'recommending', rank)
}
