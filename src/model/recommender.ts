import { indexOfId, listed } from '../data/given-ids.js'
import { HeldEvents } from '../data/held-events.js'
import type { Interactions } from '../data/interactions.js'
import { writeTable } from '../io/write/table.js'
import { UsageError } from '../support/errors.js'
import { shortFloat32 } from '../support/float32.js'
import { refuseUnknownOptions, resolveOptions } from '../support/options.js'
import { type TaskOptions, taskOptionNames } from '../support/task.js'
import { type AttributeChange, withChanges } from './attributes/change.js'
import {
  type Attributes,
  attributesOfItem,
  requireAttributes,
  wantedAttributes,
} from './attributes/table.js'
import { itemBatches, userBatches } from './bulk.js'
import { explainScore } from './explain.js'
import { forgetUsers } from './forget.js'
import { knownIndex } from './ids.js'
import {
  itemOptionNames,
  type ListOptions,
  listOptionNames,
  type RecommendOptions,
  toListRequest,
  userFilterFor,
  userListOptionNames,
} from './list-request.js'
import { recommendationTable } from './list-table.js'
import { itemLists, similarLists, userRanking } from './lists.js'
import { predictionTable } from './prediction-table.js'
import {
  type Explanation,
  historyResults,
  infoOf,
  itemResults,
  type ModelInfo,
  type NamedItem,
  type Recommendation,
  type ScoredUser,
  type TimelineEntry,
  timelineResults,
  userResults,
} from './results.js'
import { type ColdStart, coldStartOption, type OpenModel } from './state.js'
import { Lineage } from './store/lineage.js'
import { readModel, saveModel } from './store/model.js'
import { type Subject, toSubjects } from './subjects.js'
import { type UpdateOptions, updateModel, withHeld } from './update.js'

/** The options of a list of similar users or items. */
export type SimilarOptions = Omit<RecommendOptions, 'includeSeen' | 'coldStart'>

/** The options of many lists, which are long work. */
export interface BulkOptions extends RecommendOptions, TaskOptions {}

const similarUserOptionNames = ['k', 'allow', 'deny']
const similarOptionNames = [...similarUserOptionNames, ...itemOptionNames]
const bulkUserOptionNames = [...userListOptionNames, ...taskOptionNames]
const bulkOptionNames = [...listOptionNames, ...taskOptionNames]

/** A trained model of any algorithm. It never changes, so any number of callers can share it. */
export class Recommender {
  /** @internal */
  readonly model: OpenModel

  /** @internal */
  readonly lineage: Lineage

  /** @internal */
  constructor(model: OpenModel, lineage = new Lineage()) {
    this.model = model
    this.lineage = lineage
  }

  /** The algorithm, its settings, and the size of its data. */
  get info(): ModelInfo {
    return infoOf(this.model)
  }

  /** Whether the model knows this user. */
  hasUser(user: string): boolean {
    return indexOfId(this.model.userIds, user, 'user') >= 0
  }

  /** Whether the model knows this item. */
  hasItem(item: string): boolean {
    return indexOfId(this.model.itemIds, item, 'item') >= 0
  }

  /** An item's attributes, also if it is only in the catalogue. Undefined if it is unknown. */
  attributesOf(item: string): Attributes | undefined {
    if (this.hasItem(item) && !this.model.attributes) return {}
    return this.model.attributes && attributesOfItem(this.model.attributes, item)
  }

  /** What a user had in the training data, highest value first. */
  history(user: string): (NamedItem & { value: number })[] {
    return historyResults(this.model, knownIndex(this.model.userIds, user, 'user'))
  }

  /** A user's rows, oldest first, with their repeats. Throws if the model keeps no order. */
  timeline(user: string): TimelineEntry[] {
    return timelineResults(this.model, knownIndex(this.model.userIds, user, 'user'))
  }

  /** The best items for a user, or for someone new with a history. Unknown items are ignored. */
  recommend(subject: Subject, options: RecommendOptions = {}): Recommendation[] {
    refuseUnknownOptions(options, listOptionNames, 'recommend')
    const { model } = this
    const request = toListRequest(model, model.itemIds, options)
    const subjects = toSubjects(model, [subject])
    const lists = itemLists(model, subjects, request).now()
    return itemResults(model, lists, { attributes: request.attributes })
  }

  /** One list for each subject in turn, or for every user, computed in batches on all cores. */
  async *recommendMany(
    subjects: Iterable<Subject> | 'all',
    options: BulkOptions = {},
  ): AsyncGenerator<{ user: string | null; items: Recommendation[] }> {
    refuseUnknownOptions(options, bulkOptionNames, 'recommendMany')
    const { model } = this
    const wanted = unlessAll(subjects, 'The users')
    const attributes = wantedAttributes(model.attributes, options.attributes)
    for await (const { start, lists, unknown } of itemBatches(model, wanted, options)) {
      for (let query = 0; query < unknown.length; query++) {
        const subject = wanted ? wanted[start + query] : model.userIds.at(start + query)
        const user = typeof subject === 'string' ? subject : null
        yield { user, items: itemResults(model, lists, { query, attributes }) }
      }
    }
  }

  /** The users most likely to want an item. None for an unknown item. */
  recommendUsers(item: string, options: ListOptions = {}): ScoredUser[] {
    refuseUnknownOptions(options, userListOptionNames, 'recommendUsers', itemOptionNames)
    const { model } = this
    const request = toListRequest(model, model.userIds, options)
    const items = Int32Array.of(indexOfId(model.itemIds, item, 'item'))
    const filter = userFilterFor(model, request, items)
    return userResults(model, userRanking(model, items).now(filter))
  }

  /** One list of users for each item in turn, or for every item, computed in batches. */
  async *recommendUsersMany(
    items: Iterable<string> | 'all',
    options: ListOptions & TaskOptions = {},
  ): AsyncGenerator<{ item: string; users: ScoredUser[] }> {
    refuseUnknownOptions(options, bulkUserOptionNames, 'recommendUsersMany', itemOptionNames)
    const { model } = this
    const wanted = unlessAll(items, 'The items')
    for await (const { start, lists } of userBatches(model, wanted, options)) {
      for (let query = 0; query < lists.lengths.length; query++) {
        const item = wanted ? wanted[start + query] : model.itemIds.at(start + query)
        yield { item, users: userResults(model, lists, query) }
      }
    }
  }

  /** Streams lists to CSV, JSON Lines or Parquet: items for `users`, or users for `items`. */
  async writeRecommendations(
    path: string,
    who: { users: Iterable<Subject> | 'all' } | { items: Iterable<string> | 'all' },
    options: BulkOptions = {},
  ): Promise<void> {
    refuseUnknownOptions(options, bulkOptionNames, 'writeRecommendations')
    const listedSide = 'users' in who ? 'items' : 'users'
    const queries = unlessAll('users' in who ? who.users : who.items, 'The ids')
    const table = recommendationTable(this.model, listedSide, queries, options)
    await writeTable(path, table, options)
  }

  /** The score of one pair: a rating, for a model of ratings. Null if either is unknown. */
  predict(user: string, item: string): number | null {
    const { userIds, itemIds, scorer } = this.model
    const row = indexOfId(userIds, user, 'user')
    const column = indexOfId(itemIds, item, 'item')
    if (row < 0 || column < 0) return null
    return shortFloat32(scorer.score(row, column))
  }

  /** Streams a prediction for each row of `pairs` to a file. */
  async writePredictions(
    path: string,
    pairs: Interactions,
    options: { coldStart?: ColdStart } & TaskOptions = {},
  ): Promise<void> {
    refuseUnknownOptions(options, ['coldStart', ...taskOptionNames], 'writePredictions')
    const { model } = this
    const { coldStart = model.coldStart } = resolveOptions({ coldStart: coldStartOption }, options)
    const table = predictionTable(model, pairs, coldStart, options)
    await writeTable(path, table, options)
  }

  /** The items that are most like this one. Throws if it is unknown. */
  similarItems(item: string, options: SimilarOptions = {}): Recommendation[] {
    refuseUnknownOptions(options, similarOptionNames, 'similarItems')
    const { model } = this
    const index = knownIndex(model.itemIds, item, 'item')
    const request = toListRequest(model, model.itemIds, options)
    const lists = similarLists(model, 'items', index, request).now()
    return itemResults(model, lists, { attributes: request.attributes })
  }

  /** The users who are most like this one. Throws if they are unknown. */
  similarUsers(
    user: string,
    options: Pick<ListOptions, 'k' | 'allow' | 'deny'> = {},
  ): ScoredUser[] {
    refuseUnknownOptions(options, similarUserOptionNames, 'similarUsers', itemOptionNames)
    const { model } = this
    const index = knownIndex(model.userIds, user, 'user')
    const request = toListRequest(model, model.userIds, options)
    return userResults(model, similarLists(model, 'users', index, request).now())
  }

  /** How much each item of a history adds to the score of `item`. */
  explain(subject: Subject, item: string): Explanation {
    return explainScore(this.model, subject, item)
  }

  /**
   * A new model that also knows these interactions. Logged events that it holds are skipped.
   * A model with vectors solves again only the rows that they touch.
   */
  async update(data: Interactions, options: UpdateOptions = {}): Promise<Recommender> {
    refuseUnknownOptions(options, ['items', ...taskOptionNames], 'update')
    return this.#successor(await updateModel(this.model, data, options))
  }

  /** A new model in which some items have other attributes. It shares all else with this one. */
  withAttributes(changes: Iterable<AttributeChange>): Recommender {
    const attributes = withChanges(requireAttributes(this.model.attributes), changes)
    return this.#successor({ ...this.model, attributes })
  }

  /**
   * A new model without these users' ids, histories and vectors. Unknown ids are ignored. What it
   * has learned about items from them remains until it is trained again.
   */
  async forget(users: Iterable<string>, task: TaskOptions = {}): Promise<Recommender> {
    refuseUnknownOptions(task, taskOptionNames, 'forget')
    return this.#successor(await forgetUsers(this.model, users, task))
  }

  /** @internal A new model that takes these events as held, so that no update adds them. */
  holding(log: string, numbers: Float64Array): Recommender {
    if (numbers.every((number) => this.model.held.has(log, number))) return this
    return this.#successor(withHeld(this.model, HeldEvents.of([{ log, numbers }])))
  }

  /**
   * Writes a model folder. An older model there stays whole until the new one is complete.
   * An update is refused, with the code `MODEL_CHANGED`, if the folder that its model came from has
   * been saved to since.
   */
  save(path: string, task: TaskOptions = {}): Promise<void> {
    return saveModel(this, path, task)
  }

  #successor(model: OpenModel): Recommender {
    return new Recommender(model, new Lineage(this.lineage))
  }
}

/** Reads a folder that `save` wrote. Throws, naming the file, if any of it is damaged. */
export async function loadModel(path: string, task: TaskOptions = {}): Promise<Recommender> {
  const { model, lineage } = await readModel(path, task)
  return new Recommender(model, lineage)
}

/** The inside of a recommender that a user passed in. Throws if it is anything else. */
export function modelOf(recommender: unknown): OpenModel {
  if (recommender instanceof Recommender) return recommender.model
  throw new UsageError('The model must come from train or loadModel.')
}

function unlessAll<Query>(queries: Iterable<Query> | 'all', name: string): Query[] | undefined {
  return queries === 'all' ? undefined : listed(queries, name)
}
