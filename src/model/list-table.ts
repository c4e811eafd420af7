import type { Side } from '../algorithms/scorer.js'
import { everyone } from '../algorithms/subjects.js'
import type { RankedLists } from '../compute/ranked.js'
import { isObject, listed } from '../data/given-ids.js'
import { TextList } from '../data/text-list.js'
import type { Batch, OutputColumn, OutputTable } from '../io/write/output.js'
import { indexesBetween } from '../matrix/indexes.js'
import { once } from '../support/once.js'
import { runAtOnce } from '../support/pauses.js'
import { type TaskOptions, warn } from '../support/task.js'
import { counted } from '../support/text.js'
import { attributeCells, attributeColumn } from './attributes/columns.js'
import { settled } from './attributes/rebuild.js'
import { wantedAttributes } from './attributes/table.js'
import { itemBatches, type ListBatch, userBatches } from './bulk.js'
import { likeCountsOf } from './likes.js'
import type { RecommendOptions } from './list-request.js'
import { needsFallback } from './lists.js'
import { describeFallback, isNewItem, type OpenModel } from './state.js'
import { type Subject, toSubjects } from './subjects.js'

type Options = RecommendOptions & TaskOptions

/** In a column of text, the index that leaves a cell empty. */
const NO_TEXT = -1

/** A batch of lists laid end to end: one row for each place that is filled. */
interface ListRows {
  /** The user or item that the row's list is for. */
  readonly owners: Int32Array
  /** The item or user in this place. */
  readonly found: Int32Array
  readonly ranks: Int32Array
  readonly scores: Float32Array
}

/**
 * Lists as rows of user, item, rank and score. `side` is what the lists hold.
 * `queries` are all of the other side, unless given.
 */
export function recommendationTable(
  given: OpenModel,
  side: Side,
  queries: readonly Subject[] | undefined,
  options: Options,
): OutputTable {
  const model = runAtOnce(settled(given))
  if (side === 'items') return itemListTable(model, queries?.map(withListedHistory), options)
  return userListTable(model, queries as readonly string[] | undefined, options)
}

/** A history is read twice, which an iterator would not survive. */
function withListedHistory(subject: Subject): Subject {
  return isObject(subject) ? { history: listed(subject.history, 'history') } : subject
}

function itemListTable(
  model: OpenModel,
  subjects: readonly Subject[] | undefined,
  options: Options,
): OutputTable {
  const names = subjects?.map((subject) => (typeof subject === 'string' ? subject : ''))
  const columns = listColumns(model, names ? TextList.of(names) : model.userIds)
  const fallsBack = (options.coldStart ?? model.coldStart) === 'popular'
  const marksFallbacks = fallsBack && anyNeedsFallback(model, subjects)
  if (marksFallbacks) columns.push({ name: 'fallback', type: 'boolean', isOptional: true })
  const attributes = wantedAttributes(model.attributes, options.attributes) ?? []
  columns.push(...attributes.map(attributeColumn))
  const source = itemBatches(model, subjects, options)
  const userOf = (query: number): number =>
    typeof subjects?.[query] === 'object' ? NO_TEXT : query

  async function* batches(): AsyncGenerator<Batch> {
    let unknown = 0
    for await (const batch of source) {
      unknown += sumOf(batch.unknown)
      const { owners, found, ranks, scores } = rowsOf(batch, userOf)
      const cells = [owners, found, ranks, scores, ...itemDetails(model, found)]
      if (marksFallbacks) cells.push(forEachPlace(batch.lists, (query) => batch.unknown[query]))
      yield [...cells, ...attributes.map((attribute) => attributeCells(attribute, found))]
    }
    if (unknown === 0) return
    const outcome = fallsBack ? `${describeFallback(model)}, marked as fallback` : 'no list'
    const orIndifferent = likeCountsOf(model) ? ' (or with no liked item)' : ''
    warn(options, `${counted(unknown, 'unknown user')}${orIndifferent} got ${outcome}.`)
  }

  return { columns, batches: batches() }
}

function userListTable(
  model: OpenModel,
  items: readonly string[] | undefined,
  options: Options,
): OutputTable {
  const source = userBatches(model, items, options)
  const itemOf = (query: number): number => (items ? model.itemIds.indexOf(items[query]) : query)

  async function* batches(): AsyncGenerator<Batch> {
    let unknown = 0
    for await (const batch of source) {
      unknown += sumOf(batch.unknown)
      const { owners, found, ranks, scores } = rowsOf(batch, itemOf)
      yield [found, owners, ranks, scores, ...itemDetails(model, owners)]
    }
    if (unknown > 0) warn(options, `${counted(unknown, 'unknown item')} got no list.`)
  }

  return { columns: listColumns(model, model.userIds), batches: batches() }
}

/** Whether any of the subjects, or else of all users, will get no personal list. */
function anyNeedsFallback(model: OpenModel, subjects: readonly Subject[] | undefined): boolean {
  const allUsers = once(() => everyone(model))
  if (!subjects) return allUsers().users.some((user) => needsFallback(model, allUsers(), user))
  return subjects.some((subject) => {
    if (typeof subject !== 'string') return needsFallback(model, toSubjects(model, [subject]))
    const user = model.userIds.indexOf(subject)
    return user < 0 || needsFallback(model, allUsers(), user)
  })
}

function listColumns({ itemIds, titles, newItems }: OpenModel, users: TextList): OutputColumn[] {
  const columns: OutputColumn[] = [
    { name: 'user', type: 'text', texts: users },
    { name: 'item', type: 'text', texts: itemIds },
    { name: 'rank', type: 'integer' },
    { name: 'score', type: 'float' },
  ]
  if (titles) columns.push({ name: 'title', type: 'text', texts: titles, isOptional: true })
  if (newItems) columns.push({ name: 'isNew', type: 'boolean', isOptional: true })
  return columns
}

/** The cells of the columns `title` and `isNew`, where the model has them. */
function itemDetails(model: OpenModel, items: Int32Array): Int32Array[] {
  const cells: Int32Array[] = []
  if (model.titles) {
    const { offsets } = model.titles
    cells.push(items.map((item) => (offsets[item + 1] > offsets[item] ? item : NO_TEXT)))
  }
  if (model.newItems) cells.push(items.map((item) => Number(isNewItem(model, item))))
  return cells
}

function rowsOf({ start, lists }: ListBatch, ownerOf: (query: number) => number): ListRows {
  const allRanks = indexesBetween(1, lists.k + 1)
  const ranks = new Int32Array(sumOf(lists.lengths))
  let row = 0
  for (const length of lists.lengths) {
    ranks.set(allRanks.subarray(0, length), row)
    row += length
  }
  return {
    owners: forEachPlace(lists, (query) => ownerOf(start + query)),
    found: filledPlaces(lists, lists.indexes),
    ranks,
    scores: filledPlaces(lists, lists.scores),
  }
}

/** Each query's cell, once for every filled place of its list. */
function forEachPlace({ lengths }: RankedLists, cellOf: (query: number) => number): Int32Array {
  const cells = new Int32Array(sumOf(lengths))
  let row = 0
  for (const [query, length] of lengths.entries()) {
    cells.fill(cellOf(query), row, row + length)
    row += length
  }
  return cells
}

/** The indexes or the scores of the lists, without the gaps after short ones. */
function filledPlaces<Places extends Int32Array | Float32Array>(
  { k, lengths }: RankedLists,
  places: Places,
): Places {
  if (sumOf(lengths) === places.length) return places
  const packed = places.slice()
  let row = 0
  for (const [query, length] of lengths.entries()) {
    packed.copyWithin(row, query * k, query * k + length)
    row += length
  }
  return packed.subarray(0, row) as Places
}

function sumOf(counts: Uint8Array | Uint32Array): number {
  let sum = 0
  for (const count of counts) sum += count
  return sum
}
