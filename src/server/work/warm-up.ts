import { setImmediate } from 'node:timers/promises'
import { toListRequest } from '../../model/list-request.js'
import type { Recommender } from '../../model/recommender.js'
import { servedAsItIs } from '../live/served.js'
import { listsFor } from './lists.js'

/** Builds what a model makes on first use, each in a turn of its own, before any request waits. */
export async function warmUp(recommender: Recommender): Promise<void> {
  const { model } = recommender
  const request = toListRequest(model, model.itemIds, { k: 1 })
  const anyUser = model.userIds.at(0)
  const stranger = { history: [] }
  for (const subject of [anyUser, stranger]) {
    await setImmediate()
    await listsFor(servedAsItIs(recommender), [subject], request, { threads: 1 })
  }
  for (const side of ['items', 'users'] as const) {
    await setImmediate()
    model.scorer.similar?.(side, 0)
  }
}
