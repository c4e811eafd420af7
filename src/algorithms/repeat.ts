import { type EventLog, weightAt } from '../data/event-log.js'
import { allIndexes } from '../matrix/indexes.js'
import { oneEach, ROW_SLICE } from '../matrix/sparse.js'
import type { OptionSpecs } from '../support/options.js'
import { runWithPauses, type Steps, slices } from '../support/pauses.js'
import type { Algorithm } from './algorithm.js'
import { openItemToItem } from './item-to-item.js'
import { arrayIn } from './parameters.js'
import { recentItems, required } from './recency.js'

const options = {
  decay: {
    type: 'number',
    min: 0.01,
    max: 1,
    default: 0.85,
    search: { min: 0.4, max: 1, scale: 'linear' },
    help: 'what each step back in a history multiplies its weight by',
  },
  loyalty: {
    type: 'number',
    min: 0,
    max: 8,
    default: 0.5,
    search: { min: 0, max: 3, scale: 'linear' },
    help: 'how much to favour items that their buyers come back to; 0 not at all',
  },
} as const satisfies OptionSpecs

/** Near the smallest float32, so that an old purchase stays in the list for as long as it can. */
const LEAST_WEIGHT = 1e-30

/**
 * The user's own items: score = Σ decay^(baskets back) over their rows of the item, times
 * ((orders + 1) / (buyers + 1))^loyalty of the item.
 */
export const repeat: Algorithm<typeof options> = {
  title: 'Buy again',
  summary: "the user's own items, by how often and how lately they had them",
  study: {
    share: 2,
    unsuited: ({ listsOwnItems }) =>
      listsOwnItems ? undefined : "it lists only the user's own items, so it needs --include-seen.",
  },
  options,
  listsOnlySeen: true,

  predictsRatings: () => false,
  readsOrder: () => true,

  async fit({ history, log, settings, task }) {
    const rates = await runWithPauses(ordersPerBuyer(required(log), history.columns), task)
    return { parameters: { 'item-weights': rates.map((rate) => rate ** settings.loyalty) } }
  },

  async open(context, parameters) {
    const { history, settings } = context
    const values = arrayIn(parameters, 'item-weights', 'float32', history.columns)
    const diagonal = { ...oneEach(allIndexes(history.columns), history.columns), values }
    const recency = {
      decay: settings.decay,
      step: 'basket',
      weighsEvents: true,
      least: LEAST_WEIGHT,
    } as const
    const scorer = openItemToItem(context, diagonal, {
      queriesOf: (subjects) => recentItems(subjects, recency),
    })
    // In this table, nothing is like an item but itself.
    return { ...scorer, similar: undefined }
  },
}

/** (orders + 1) / (buyers + 1) of each item. A user's rows of it with one time are one order. */
function* ordersPerBuyer(log: EventLog, itemCount: number): Steps<Float32Array> {
  const { offsets, items, times } = log
  const orders = new Float64Array(itemCount)
  const buyers = new Float64Array(itemCount)
  const latestPlace = new Int32Array(itemCount).fill(-1)
  const countUsers = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      for (let place = offsets[user]; place < offsets[user + 1]; place++) {
        if (weightAt(log, place) <= 0) continue
        const item = items[place]
        const isFirst = latestPlace[item] < offsets[user]
        if (isFirst) buyers[item]++
        if (isFirst || !times || times[latestPlace[item]] !== times[place]) orders[item]++
        latestPlace[item] = place
      }
    }
  }
  yield* slices(offsets.length - 1, countUsers, ROW_SLICE)
  return Float32Array.from(orders, (count, item) => (count + 1) / (buyers[item] + 1))
}
