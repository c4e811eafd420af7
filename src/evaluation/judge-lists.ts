import { indexesWhere } from '../matrix/indexes.js'
import { countsEveryPair } from '../model/likes.js'
import type { OpenModel } from '../model/state.js'
import type { TaskOptions } from '../support/task.js'
import type { HeldOut } from './held-out.js'
import { type Examination, forEachList, makeLists } from './make-lists.js'
import { type OptionalMetric, RANKING_METRICS, type RankingMetric } from './metrics.js'
import type { EvaluateSettings } from './options.js'
import { gradedNdcg, type Matches, rankingMetrics } from './ranking-metrics.js'
import type { Estimates } from './result.js'
import { VarietyMeter } from './variety.js'

/** For each metric, one value for each judged user. */
type PerUser = Record<RankingMetric, Float64Array> & Partial<Record<OptionalMetric, Float64Array>>

/** How the lists did up to one length. */
export interface Cutoff {
  readonly k: number
  readonly perUser: Readonly<PerUser>
  /** The share of the model's items that stand in some list. */
  readonly coverage: number
  /** Diversity and novelty, if they were measured. */
  readonly variety?: Estimates
}

/** The values behind the means of an evaluation. */
export interface JudgedLists {
  /** The test users that were judged, as rows of the test data. */
  readonly rows: Int32Array
  readonly relevantCounts: Int32Array
  readonly cutoffs: readonly Cutoff[]
  /** For each test item, how often it was relevant. */
  readonly itemRelevant: Uint32Array
  /** For each test item, how often it was relevant and in the longest list. */
  readonly itemHits: Uint32Array
}

/** Makes each test user's list and compares it with their test items. No list is kept. */
export async function judgeLists(
  examination: Examination,
  task: TaskOptions,
): Promise<JudgedLists> {
  const { model, heldOut, settings } = examination
  const { ks, graded, coldStart = model.coldStart } = settings
  const rows = indexesWhere(heldOut.users, (user) => user >= 0 || coldStart === 'popular')
  const matcher = new Matcher(examination)
  const tables = ks.map((k) => ({ k, perUser: createPerUser(rows.length, settings) }))
  const relevantCounts = new Int32Array(rows.length)
  // This takes one thread for a while, so the first lists are made meanwhile.
  const opening = settings.measuresVariety
    ? VarietyMeter.open(model, { ks, lists: rows.length }, task)
    : undefined
  // If the lists fail, nobody awaits it.
  opening?.catch(() => {})

  const record = (slot: number, matches: Matches): void => {
    const relevantCount = matches.relevantValues.length
    relevantCounts[slot] = relevantCount
    for (const { k, perUser } of tables) {
      const scores = rankingMetrics(matches.hits, relevantCount, k)
      for (const name of RANKING_METRICS) perUser[name][slot] = scores[name]
      if (graded && perUser.gradedNdcg) perUser.gradedNdcg[slot] = gradedNdcg(matches, k, graded)
    }
  }
  for await (const { start, lists } of makeLists(examination, rows, task)) {
    const meter = await opening
    await forEachList(lists, task, (list, query) => {
      const slot = start + query
      record(slot, matcher.match(rows[slot], list))
      meter?.add(list)
    })
  }

  const meter = await opening
  const cutoffs = tables.map((table) => ({
    ...table,
    coverage: matcher.coverageAt(table.k),
    variety: meter?.estimatesAt(table.k),
  }))
  const { itemRelevant, itemHits } = matcher
  return { rows, relevantCounts, cutoffs, itemRelevant, itemHits }
}

/** The lowest test value that can be a hit: unless told, any that shows liking. */
export function leastRelevant(model: OpenModel, { relevantMin }: EvaluateSettings): number {
  // Rounded as the values are, so that a value equal to the minimum passes.
  if (relevantMin !== undefined) return Math.fround(relevantMin)
  return countsEveryPair(model) ? -Infinity : Number.MIN_VALUE
}

function createPerUser(userCount: number, { graded }: EvaluateSettings): PerUser {
  const columns = RANKING_METRICS.map((name) => [name, new Float64Array(userCount)])
  const perUser: PerUser = Object.fromEntries(columns)
  if (graded) perUser.gradedNdcg = new Float64Array(userCount)
  return perUser
}

/** Finds test items in lists, and counts by item as it goes. Users must come in order of row. */
class Matcher {
  readonly itemRelevant: Uint32Array
  readonly itemHits: Uint32Array
  readonly #heldOut: HeldOut
  readonly #leastRelevant: number
  /** For each model item, the highest place that it has had in any list. */
  readonly #bestPlaces: Float64Array
  /**
   * For each model item, 1 + the latest test entry in which it was relevant.
   * Marks need no clearing: those of earlier users point before the row at hand.
   */
  readonly #marks: Uint32Array

  constructor({ model, heldOut, settings }: Examination) {
    const testItemCount = heldOut.data.history.columns
    this.itemRelevant = new Uint32Array(testItemCount)
    this.itemHits = new Uint32Array(testItemCount)
    this.#heldOut = heldOut
    this.#leastRelevant = leastRelevant(model, settings)
    this.#bestPlaces = new Float64Array(model.itemIds.size).fill(Infinity)
    this.#marks = new Uint32Array(model.itemIds.size)
  }

  match(row: number, list: Int32Array): Matches {
    const relevantValues = this.#markRelevant(row)
    const { offsets, indexes, values } = this.#heldOut.data.history
    const firstEntry = offsets[row]
    const bestPlaces = this.#bestPlaces
    const marks = this.#marks
    const hits: number[] = []
    const hitValues: number[] = []
    for (let place = 0; place < list.length; place++) {
      const item = list[place]
      if (place < bestPlaces[item]) bestPlaces[item] = place
      const entry = marks[item] - 1
      if (entry < firstEntry) continue
      hits.push(place)
      hitValues.push(values[entry])
      this.itemHits[indexes[entry]]++
    }
    return { hits, hitValues, relevantValues }
  }

  /** The share of the model's items that stood in the first `k` places of some list. */
  coverageAt(k: number): number {
    const listed = this.#bestPlaces.filter((place) => place < k)
    return listed.length / this.#bestPlaces.length
  }

  /** Returns the values of a user's relevant items, with those that the model lacks. */
  #markRelevant(row: number): number[] {
    const { data, items } = this.#heldOut
    const { offsets, indexes, values } = data.history
    const relevantValues: number[] = []
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
      if (values[entry] < this.#leastRelevant) continue
      relevantValues.push(values[entry])
      this.itemRelevant[indexes[entry]]++
      const item = items[indexes[entry]]
      if (item >= 0) this.#marks[item] = entry + 1
    }
    return relevantValues
  }
}
