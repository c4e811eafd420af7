import { describe, expect, test, vi } from 'vitest'
import { withoutLongHistories } from '../../src/algorithms/long-histories.js'
import { Interactions, train } from '../../src/index.js'
import { rowIndexes, rowLength } from '../../src/matrix/sparse.js'
import { predictPairs } from '../../src/model/predictions.js'
import { prepare } from '../../src/model/training-data.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { listener, rowsOf } from '../helpers/data.js'

/** A crawler with so many items, and after them a user with the first two. */
function withCrawler(length) {
  const rows = Array.from({ length }, (_, at) => ({ user: 'crawler', item: `i${at}` }))
  return Interactions.from(rows).concat(rowsOf(['usual', 'i0'], ['usual', 'i1']))
}

describe('for counting pairs', () => {
  const historyOf = async (length) =>
    (await prepare(withCrawler(length), { predictsRatings: false }, {})).history

  test('a history of 5,000 items stays whole', async () => {
    const history = await historyOf(5000)
    expect(withoutLongHistories(history, {})).toBe(history)
  })

  test('a longer one is thinned out to about that, alone and with a notice', async () => {
    const notices = listener()
    const history = await historyOf(50_000)
    const thinned = withoutLongHistories(history, notices.options)
    expect(Math.abs(rowLength(thinned, 0) - 5000)).toBeLessThan(250)
    expect(rowIndexes(thinned, 1)).toEqual(rowIndexes(history, 1))
    expect(notices.text()).toContain('1 user with more than 5,000 items')
  })
})

test.each(['item-knn', 'sequence', 'repeat'])(
  '%s reads a long history once for all of its predictions',
  async (algorithm) => {
    const { model } = await train(withCrawler(300), { algorithm })
    const items = Int32Array.from({ length: 400 }, (_, at) => at % 300)
    const singly = Array.from(items, (item) => expect.closeTo(model.scorer.score(0, item), 2))
    const score = vi.spyOn(model.scorer, 'score')
    const users = new Int32Array(items.length)
    expect([...runAtOnce(predictPairs(model, { users, items }))]).toEqual(singly)
    expect(score).not.toHaveBeenCalled()
  },
)
