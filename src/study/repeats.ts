import { alignWith } from '../evaluation/held-out.js'
import { leastRelevant } from '../evaluation/judge-lists.js'
import { forEachList, makeLists } from '../evaluation/make-lists.js'
import { RANKING_METRICS, type RankingMetric } from '../evaluation/metrics.js'
import type { EvaluateSettings } from '../evaluation/options.js'
import { rankingMetrics } from '../evaluation/ranking-metrics.js'
import { findIfKnown, rowSpan } from '../matrix/sparse.js'
import type { OpenModel } from '../model/state.js'
import type { TrainingData } from '../model/training-data.js'
import type { ByRepeat, RepeatGroup } from '../report/results.js'
import type { TaskOptions } from '../support/task.js'

/** The lists are made a second time, so a large test gives a sample of its users. */
const MOST_USERS = 10_000

/** What a test pair is to its user. */
const REPEATED = 0
const FIRST_TIME = 1
const NOT_RELEVANT = 2

/** The test of two models that were fitted on the same `training` data. */
export interface RepeatTest {
  readonly models: { readonly model: OpenModel; readonly popularity: OpenModel }
  readonly training: TrainingData
  readonly test: TrainingData
  /** The test users that were judged. */
  readonly rows: Int32Array
  readonly settings: EvaluateSettings
}

/** How one model's lists did on one group of test pairs. */
class Tally {
  users = 0
  pairs = 0
  readonly #sums = new Float64Array(RANKING_METRICS.length)

  add(hits: readonly number[], relevantCount: number, k: number): void {
    if (relevantCount === 0) return
    this.users++
    this.pairs += relevantCount
    const scores = rankingMetrics(hits, relevantCount, k)
    for (const [at, name] of RANKING_METRICS.entries()) this.#sums[at] += scores[name]
  }

  get means(): Record<RankingMetric, number> {
    const users = Math.max(1, this.users)
    const means = RANKING_METRICS.map((name, at) => [name, this.#sums[at] / users])
    return Object.fromEntries(means)
  }
}

/** Judges the same lists twice: by the test items that their users had before, and by the rest. */
export async function judgeByRepeat(given: RepeatTest, task: TaskOptions): Promise<ByRepeat> {
  const step = Math.ceil(given.rows.length / MOST_USERS)
  const sampled = { ...given, rows: given.rows.filter((_, at) => at % step === 0) }
  const groups = groupPairs(sampled)
  const model = await tallyLists(given.models.model, sampled, groups, task)
  const popularity = await tallyLists(given.models.popularity, sampled, groups, task)
  const groupOf = (group: number): RepeatGroup => ({
    users: model[group].users,
    pairs: model[group].pairs,
    model: model[group].means,
    popularity: popularity[group].means,
  })
  return { users: sampled.rows.length, repeated: groupOf(REPEATED), firstTime: groupOf(FIRST_TIME) }
}

/** The group of each test pair of the judged users. */
function groupPairs({ models, training, test, rows, settings }: RepeatTest): Uint8Array {
  const { users, items } = alignWith(training, test)
  const had = training.had ?? training.history
  const { offsets, indexes, values } = test.history
  const least = leastRelevant(models.model, settings)
  const groups = new Uint8Array(indexes.length).fill(NOT_RELEVANT)
  for (const row of rows) {
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
      if (values[entry] < least) continue
      const wasHad = findIfKnown(had, users[row], items[indexes[entry]]) >= 0
      groups[entry] = wasHad ? REPEATED : FIRST_TIME
    }
  }
  return groups
}

/** One tally for the repeated pairs, and one for the first-time pairs. */
async function tallyLists(
  model: OpenModel,
  { test, rows, settings }: RepeatTest,
  groups: Uint8Array,
  task: TaskOptions,
): Promise<Tally[]> {
  const k = Math.max(...settings.ks)
  const testItems = model.itemIds.indexesIn(test.itemIds)
  const tallies = [new Tally(), new Tally()]
  const judgeList = (row: number, list: Int32Array): void => {
    const hits: number[][] = tallies.map(() => [])
    for (let place = 0; place < list.length; place++) {
      const entry = findIfKnown(test.history, row, testItems[list[place]])
      if (entry >= 0 && groups[entry] !== NOT_RELEVANT) hits[groups[entry]].push(place)
    }
    const ownGroups = rowSpan(test.history, row, groups)
    for (const [group, tally] of tallies.entries()) {
      const relevant = ownGroups.filter((own) => own === group)
      tally.add(hits[group], relevant.length, k)
    }
  }
  const examination = { model, heldOut: alignWith(model, test), settings }
  for await (const { start, lists } of makeLists(examination, rows, task)) {
    await forEachList(lists, task, (list, query) => judgeList(rows[start + query], list))
  }
  return tallies
}
