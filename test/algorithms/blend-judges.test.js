import { describe, expect, test } from 'vitest'
import { byAngle, openReversed } from '../../src/algorithms/blend/judges.js'
import { toShortlists } from '../../src/algorithms/blend/shortlists.js'
import { knownSubjects } from '../../src/algorithms/subjects.js'
import { train } from '../../src/index.js'
import { contextOf } from '../../src/model/state.js'
import { tastes } from '../helpers/data.js'
import { fromDense } from '../helpers/matrices.js'
import { dot } from '../helpers/oracle.js'

const USER = 3
const DIGITS = 5
const data = tastes({ users: 80, seed: 1 })
const contextFor = (model) => contextOf(model, model.kernels, {})

/** Each gives a model, the member on top of it, and what that should score an item. */
const JUDGES = {
  async 'the angle is the product of the vectors over the length of the item'() {
    const { model } = await train(data, { rank: 6 })
    const signal = await byAngle.open({ ...contextFor(model), vectors: model.scorer }, {})
    const user = fromDense(model.scorer.factors.users)[USER]
    const items = fromDense(model.scorer.factors.items)
    const expected = (item) => dot(user, items[item]) / Math.hypot(...items[item])
    return { model, signal, expected }
  },

  async "item-kNN reversed sums the candidate's similarities to the history"() {
    const knn = await train(data, { algorithm: 'item-knn', neighbours: 10 })
    const { model } = knn
    const signal = await openReversed(contextFor(model), model.parameters)
    const own = new Set(knn.history(model.userIds.at(USER)).map(({ item }) => item))
    const expected = (item) =>
      knn
        .similarItems(model.itemIds.at(item), { k: 10 })
        .reduce((sum, near) => sum + (own.has(near.item) ? near.score : 0), 0)
    return { model, signal, expected }
  },
}

describe('a member that only judges', () => {
  test.each(Object.entries(JUDGES))('%s, in scores and explanations', async (_, open) => {
    const { model, signal, expected } = await open()
    const subject = knownSubjects(model, Int32Array.of(USER))
    const items = [...model.audience.keys()].reverse()
    const scores = signal.scoresFor(subject, toShortlists([items])).now()

    expect(Math.max(...scores)).toBeGreaterThan(0)
    for (const [at, item] of items.entries()) {
      expect(scores[at]).toBeCloseTo(expected(item), DIGITS)
      const { baseline, contributions } = signal.explain(subject, item)
      const explained = contributions.reduce((sum, part) => sum + part, baseline)
      expect(explained).toBeCloseTo(expected(item), DIGITS)
    }
  })
})
