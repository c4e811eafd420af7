import type { Composition } from '../algorithms/composition.js'
import type { AlgorithmName } from '../algorithms/registry.js'
import type { KernelPath } from '../compute/kernels.js'
import { listOf, type RankedLists } from '../compute/ranked.js'
import { fromLogTime } from '../data/clock.js'
import { UNNAMED_KIND } from '../data/event-column.js'
import type { EventKind } from '../data/events.js'
import { rowOf } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'
import { shortFloat32 } from '../support/float32.js'
import type { OptionValues } from '../support/options.js'
import type { Attribute, AttributeType } from './attributes/attribute.js'
import { type Attributes, attributesAt, titleAttribute } from './attributes/table.js'
import { savedRows } from './given-history.js'
import type { ItemLists } from './lists.js'
import { type ColdStart, isNewItem, type NewItemsRecord, type OpenModel } from './state.js'

/** An item as every answer gives it. */
export interface NamedItem {
  item: string
  /** Where the model has one. */
  title?: string
}

/** One place in a list of items. */
export interface Recommendation extends NamedItem {
  score: number
  /** The item has no interactions, and is placed by its features. */
  isNew?: true
  /** The user is unknown or likes nothing. The score is the item's trend, or how many like it. */
  fallback?: true
  /** If they were asked for. */
  attributes?: Attributes
}

/** One row of a user's history. It can be given back as an entry of `history`. */
export interface TimelineEntry extends NamedItem {
  value: number
  /** Milliseconds since 1970, or the number of a step. */
  time?: number
  event?: string
}

/** One place in a list of users. */
export interface ScoredUser {
  user: string
  score: number
}

/** Why an item has its score. */
export interface Explanation extends NamedItem {
  /** `baseline` plus all contributions. */
  score: number
  /** What owes nothing to any one item of the history: the mean, biases or popularity. */
  baseline: number
  /** Largest first. */
  contributions: (NamedItem & { contribution: number })[]
  /** For a blend: what each member adds to the score, largest first. */
  members?: { member: string; contribution: number }[]
}

/** What a model is, and what it was trained on. */
export interface ModelInfo {
  algorithm: AlgorithmName
  /** Every setting, defaults included. */
  options: OptionValues
  coldStart: ColdStart
  /** Whether lists hold what their users already have, unless a request says otherwise. */
  includeSeen: boolean
  users: number
  items: number
  /** Distinct (user, item) pairs. */
  interactions: number
  repeats: number
  hasTitles: boolean
  /** What filters and rules can speak of, if the model was given an item table. */
  attributes?: readonly { name: string; type: AttributeType }[]
  /** Whether the model keeps the order of each user's rows, and their times. */
  hasOrder: boolean
  hasTimes: boolean
  /** What each kind of event counts, if the data had any. */
  events?: readonly EventKind[]
  /** The event logs that the model has learned from, and how many events of each it holds. */
  eventLogs?: { id: string; events: number }[]
  /** Per interaction, after each iteration, if training was asked to measure it. */
  losses: readonly number[]
  newItems?: NewItemsRecord
  /** The members of a blend, what each adds, and its ranker. */
  composition?: Composition
  /** The build of the kernels in use. */
  kernels: KernelPath
}

/** A copy, so that no caller can change the model through it. */
export function infoOf(model: OpenModel): ModelInfo {
  const { newItems, composition, log, held, attributes } = model
  const eventLogs = held.logs.map((id) => ({ id, events: held.count(id) }))
  return structuredClone({
    algorithm: model.algorithm,
    options: model.options,
    coldStart: model.coldStart,
    includeSeen: model.includeSeen,
    users: model.userIds.size,
    items: model.itemIds.size,
    interactions: model.history.indexes.length,
    repeats: model.repeats,
    hasTitles: model.titles !== undefined,
    ...(attributes && { attributes: attributes.columns.map(({ name, type }) => ({ name, type })) }),
    hasOrder: log !== undefined,
    hasTimes: log?.times !== undefined,
    ...(log?.kinds && { events: log.kinds }),
    ...(eventLogs.length > 0 && { eventLogs }),
    losses: model.losses,
    ...(newItems && { newItems }),
    ...(composition && { composition }),
    kernels: model.kernels.path,
  })
}

/** Turns an item's index back into its id, with its title if it has one. */
export function namedItem({ itemIds, titles, attributes }: OpenModel, index: number): NamedItem {
  const item = itemIds.at(index)
  const changed = attributes && titleAttribute(attributes)?.changes.get(index)
  const title = changed === undefined ? titles?.at(index) : changed
  return title ? { item, title: String(title) } : { item }
}

/** A user's items and their values, highest first. */
export function historyResults(model: OpenModel, user: number): (NamedItem & { value: number })[] {
  const { indexes, values } = rowOf(model.history, user)
  const entries = Array.from(indexes, (item, at) => ({
    ...namedItem(model, item),
    value: shortFloat32(values[at]),
  }))
  return entries.sort((a, b) => b.value - a.value)
}

/** A user's rows, oldest first. */
export function timelineResults(model: OpenModel, user: number): TimelineEntry[] {
  const { log } = model
  if (!log) {
    throw new UndertoneError('This model keeps no order. Train it on rows that have times.')
  }
  return savedRows(log, user).map(({ item, value, time, kind }) => {
    const entry: TimelineEntry = { ...namedItem(model, item), value: shortFloat32(value) }
    if (log.clock) entry.time = fromLogTime(log.clock, time)
    if (kind.name !== UNNAMED_KIND) entry.event = kind.name
    return entry
  })
}

/** Which list to name, and what to say of its items. */
interface Naming {
  readonly query?: number
  readonly isFallback?: boolean
  readonly attributes?: readonly Attribute[]
}

/** One of the lists as items with ids: the first, unless told. */
export function itemResults(
  model: OpenModel,
  lists: RankedLists & Partial<ItemLists>,
  { query = 0, isFallback = false, attributes }: Naming = {},
): Recommendation[] {
  return Array.from(listOf(lists, query), (item, place) => {
    const score = scoreAt(lists, query, place)
    const result: Recommendation = { ...namedItem(model, item), score }
    if (isNewItem(model, item)) result.isNew = true
    if (isFallback || lists.unknown?.[query]) result.fallback = true
    if (attributes) result.attributes = attributesAt(attributes, item)
    return result
  })
}

/** One of the lists as users with ids: the first, unless told. */
export function userResults({ userIds }: OpenModel, lists: RankedLists, query = 0): ScoredUser[] {
  return Array.from(listOf(lists, query), (user, place) => ({
    user: userIds.at(user),
    score: scoreAt(lists, query, place),
  }))
}

function scoreAt({ scores, k }: RankedLists, query: number, place: number): number {
  return shortFloat32(scores[query * k + place])
}
