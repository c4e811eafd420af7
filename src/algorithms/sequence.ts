import { countSuccessors, type Sequences } from '../compute/successors.js'
import { type EventLog, filterLog, weightAt } from '../data/event-log.js'
import { placesByKey, rowsBetween } from '../matrix/reshape.js'
import { rowLength, type SparseMatrix } from '../matrix/sparse.js'
import type { OptionSpecs, Resolved } from '../support/options.js'
import { inSlices, runWithPauses, type Steps } from '../support/pauses.js'
import { freshnessOf, halfLifeOption } from './ageing.js'
import type { Algorithm, FitContext } from './algorithm.js'
import { openItemToItem, TABLE_BYTES_PER_ENTRY } from './item-to-item.js'
import { collectNeighbours } from './neighbours.js'
import { sparseIn, sparseParameters } from './parameters.js'
import { LEAST_QUERY_WEIGHT, recentItems, required } from './recency.js'

const options = {
  decay: {
    type: 'number',
    min: 0.01,
    max: 1,
    default: 0.6,
    search: { min: 0.2, max: 1, scale: 'linear' },
    help: 'what each step back in a history multiplies its weight by',
  },
  window: {
    type: 'integer',
    min: 1,
    max: 200,
    default: 10,
    search: { min: 1, max: 60, scale: 'log' },
    help: 'how many steps apart two items may be and still count as following each other',
  },
  backward: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0,
    search: { min: 0, max: 0.5, scale: 'linear' },
    help: 'the share of the weight that goes to what came before an item, and not after it',
  },
  asymmetry: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0,
    search: { min: 0, max: 0.5, scale: 'linear' },
    help: "a candidate's score is divided by its popularity to this power",
  },
  neighbours: {
    type: 'integer',
    min: 1,
    max: 10_000,
    default: 200,
    help: 'followers kept for each item',
  },
  halfLife: halfLifeOption,
} as const satisfies OptionSpecs

type Settings = Resolved<typeof options>

/** For each row: its place among those of its item, a flag, and a weight. */
const BYTES_PER_ROW = 9

/**
 * What tends to come next. With C[j,i] = Σ gap^−½ over the times that i came up to `window` steps
 * after j, a candidate i scores Σ decay^(steps back) · log(1 + C[j,i]) over the history's rows j.
 */
export const sequence: Algorithm<typeof options> = {
  title: 'Sequence',
  summary: 'what tends to follow the latest items of a history',
  study: {
    share: 8,
    unsuited: ({ hasOrder }) => (hasOrder ? undefined : 'it needs a time column.'),
  },
  options,

  predictsRatings: () => false,
  readsOrder: () => true,
  memory({ neighbours }, { items, entries }) {
    return BYTES_PER_ROW * entries + TABLE_BYTES_PER_ENTRY * items * Math.min(items, neighbours)
  },

  async fit(context) {
    return { parameters: sparseParameters('follower', await findFollowers(context)) }
  },

  async open(context, parameters) {
    const { history, settings } = context
    const table = sparseIn(parameters, 'follower', history.columns, history.columns)
    const recency = { decay: settings.decay, step: 'row', least: LEAST_QUERY_WEIGHT } as const
    const scorer = openItemToItem(context, table, {
      queriesOf: (subjects) => recentItems(subjects, recency),
    })
    // What follows an item need not be like it.
    return { ...scorer, similar: undefined }
  },
}

async function findFollowers(context: FitContext<Settings>): Promise<SparseMatrix> {
  const { history, settings, kernels, task } = context
  const all = required(context.log)
  const likedSteps = filterLog(all, (place) => weightAt(all, place) > 0)
  const liked = await runWithPauses(likedSteps, task)
  const sequences = await runWithPauses(sequencesOf(liked, history.columns, settings), task)
  const places = await runWithPauses(placesByKey(liked.items, history.columns), task)

  const shape = { size: history.columns, most: settings.neighbours }
  const table = await collectNeighbours(shape, task, ({ start, end, k }) =>
    countSuccessors(kernels, sequences, rowsBetween(places, start, end), k, task),
  )
  const scales = new Float32Array(places.rows).map(
    (_, item) => Math.max(1, rowLength(places, item)) ** -settings.asymmetry,
  )
  const { indexes, values } = table
  await inSlices(values.length, task, (start, end) => {
    for (let at = start; at < end; at++) values[at] = Math.log1p(values[at]) * scales[indexes[at]]
  })
  return table
}

function* sequencesOf(log: EventLog, itemCount: number, settings: Settings): Steps<Sequences> {
  const { window, backward, halfLife } = settings
  const isFirst = new Uint8Array(log.items.length)
  for (const first of log.offsets) {
    if (first < isFirst.length) isFirst[first] = 1
  }
  const gapWeights = (share: number): Float32Array =>
    new Float32Array(share > 0 ? window : 0).map((_, at) => share / Math.sqrt(at + 1))
  return {
    itemCount,
    items: log.items,
    isFirst,
    weights: halfLife === undefined ? undefined : yield* freshnessOf(log, halfLife),
    after: gapWeights(1 - backward),
    before: gapWeights(backward),
  }
}
