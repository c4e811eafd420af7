// What lists are like, whatever their users went on to have.
import { type Likeness, likenessOfAudiences } from '../model/rules/likeness.js'
import type { OpenModel } from '../model/state.js'
import { runWithPauses } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import type { Estimates } from './result.js'
import { estimateMean } from './statistics.js'

/** Diversity compares pairs of items, so it looks at evenly spaced lists and places. */
const MOST_LISTS_COMPARED = 2000
const MOST_PLACES_COMPARED = 20

/** Measures the diversity and the novelty of lists, at each cut-off. */
export class VarietyMeter {
  readonly #likeness: Likeness
  /** For each item, −log₂ of the share of users who have it. */
  readonly #surprise: Float64Array
  readonly #listsPerComparison: number
  readonly #byCutoff: Map<number, { diversity: number[]; novelty: number[] }>
  #listCount = 0

  private constructor(model: OpenModel, likeness: Likeness, ks: readonly number[], lists: number) {
    const surpriseOf = (users: number): number => Math.log2(model.userIds.size / Math.max(1, users))
    this.#likeness = likeness
    this.#surprise = Float64Array.from(model.audience, surpriseOf)
    this.#listsPerComparison = Math.ceil(lists / MOST_LISTS_COMPARED)
    this.#byCutoff = new Map(ks.map((k) => [k, { diversity: [], novelty: [] }]))
  }

  /** For so many lists. Undefined for a model that does not know who had what. */
  static async open(
    model: OpenModel,
    { ks, lists }: { ks: readonly number[]; lists: number },
    task: TaskOptions,
  ): Promise<VarietyMeter | undefined> {
    if (model.history.indexes.length === 0) return undefined
    return new VarietyMeter(model, await runWithPauses(likenessOfAudiences(model), task), ks, lists)
  }

  add(list: Int32Array): void {
    const isCompared = this.#listCount++ % this.#listsPerComparison === 0
    for (const [k, { diversity, novelty }] of this.#byCutoff) {
      const top = list.subarray(0, k)
      if (top.length > 0) novelty.push(this.#noveltyOf(top))
      if (top.length > 1 && isCompared) diversity.push(this.#diversityOf(top))
    }
  }

  /** A list that is too short to have a value is left out of the mean. */
  estimatesAt(k: number): Estimates {
    const { diversity = [], novelty = [] } = this.#byCutoff.get(k) ?? {}
    return {
      diversity: estimateMean(Float64Array.from(diversity)),
      novelty: estimateMean(Float64Array.from(novelty)),
    }
  }

  #noveltyOf(list: Int32Array): number {
    let sum = 0
    for (let place = 0; place < list.length; place++) sum += this.#surprise[list[place]]
    return sum / list.length
  }

  /** 1 − the mean likeness of two of its items. */
  #diversityOf(list: Int32Array): number {
    const count = Math.min(MOST_PLACES_COMPARED, list.length)
    const itemAt = (at: number): number => list[Math.floor(((at + 0.5) * list.length) / count)]
    let sum = 0
    for (let one = 1; one < count; one++) {
      for (let other = 0; other < one; other++) sum += this.#likeness(itemAt(one), itemAt(other))
    }
    const pairs = (count * (count - 1)) / 2
    return 1 - sum / pairs
  }
}
