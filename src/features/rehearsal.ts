// The arrival of new items, rehearsed inside the training data. A fifth of the items is hidden, and
// a model is trained without them. A fifth of all pairs, of hidden and known items alike, is what
// the lists must find. So new items gain only where they are worth the places that they take.
import type { IdIndex } from '../data/id-index.js'
import type { ItemTable } from '../data/item-table.js'
import { alignWith } from '../evaluation/held-out.js'
import { judgeLists } from '../evaluation/judge-lists.js'
import type { RankingMetric } from '../evaluation/metrics.js'
import { resolveEvaluation } from '../evaluation/options.js'
import { rowLength } from '../matrix/sparse.js'
import { fitModel } from '../model/fit.js'
import type { OpenModel } from '../model/state.js'
import { selectPairsSteps, type TrainingData } from '../model/training-data.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { mix32 } from '../support/random.js'
import { quietly, type TaskOptions } from '../support/task.js'
import { withNewItems } from './extend.js'
import { learnMapping, type NewItems } from './mapping.js'

/** What the lists of a rehearsal are judged by. */
export const REHEARSAL_METRIC = 'ndcg' satisfies RankingMetric
const LIST_LENGTH = 100
const HELD_OUT_SHARE = 0.2
const MOST_JUDGED_USERS = 6000
/** With fewer pairs of hidden items to find, any choice would be luck. */
const FEWEST_HIDDEN_TARGETS = 30

/** In place of a user or an item, these keep the three kinds of draw apart from those of pairs. */
const DRAW_KEYS = { hiddenItem: -1, judgedUser: -1, surplusItem: -2 }
const UINT32_RANGE = 2 ** 32

/** A number in [0, 1) that depends on the seed and two keys alone, not on the order of calls. */
type Draw = (first: number, second: number) => number

/** Gives each judged user's score, with the vectors of new items multiplied by `scale`. */
export type ScoreAtScale = (scale: number) => Promise<Float64Array>

/** A model that lacks some items, on which ways of placing them can be tried. */
export interface Rehearsal {
  /** Each judged user's score with no new item in the lists. */
  readonly floor: Float64Array
  /** Maps the new items to vectors under one penalty. */
  withReg(reg: number): Promise<ScoreAtScale>
}

interface Parts {
  readonly hiddenIds: IdIndex
  readonly training: TrainingData
  /** What the lists must find. */
  readonly targets: TrainingData
  /** The judged users' other pairs with hidden items. Like a history, they take no place. */
  readonly excluded: TrainingData
}

/** Trains `model` again without some of its items. Undefined if the data is too small for that. */
export async function rehearse(
  model: OpenModel,
  realItems: NewItems,
  task: TaskOptions,
): Promise<Rehearsal | undefined> {
  const draw = drawsFor(Number(model.options.seed ?? 0))
  const parts = await runWithPauses(holdOut(model, realItems.table, draw), task)
  if (!parts) return undefined

  const backstage: TaskOptions = {
    ...quietly(task),
    onProgress: () => task.onProgress?.({ stage: 'validating item features', completed: 0 }),
  }
  const request = { algorithm: model.algorithm, settings: model.options }
  const standIn = await fitModel(parts.training, request, backstage)
  const ids = parts.hiddenIds.union(surplusOf(realItems.ids, model, parts, draw))
  const mapping = await learnMapping(standIn, { ...realItems, ids }, backstage)

  const withReg = async (reg: number): Promise<ScoreAtScale> => {
    const vectors = await mapping(reg)
    return async (scale) => {
      const record = { count: ids.size, method: realItems.method, reg, scale }
      const extended = await withNewItems(standIn, ids, vectors, record, backstage)
      return scoresOf(extended, parts, backstage)
    }
  }
  return { floor: await scoresOf(standIn, parts, backstage), withReg }
}

function drawsFor(seed: number): Draw {
  const salt = mix32(seed + 1)
  return (first, second) => mix32(mix32(first ^ salt) + second) / UINT32_RANGE
}

function* holdOut(data: TrainingData, table: ItemTable, draw: Draw): Steps<Parts | undefined> {
  const hiddenMask = Uint8Array.from(table.rowsFor(data.itemIds), (tableRow, item) =>
    Number(tableRow >= 0 && draw(DRAW_KEYS.hiddenItem, item) < HELD_OUT_SHARE),
  )
  const judgedShare = MOST_JUDGED_USERS / data.userIds.size
  const isHidden = (item: number): boolean => hiddenMask[item] === 1
  const isJudged = (user: number): boolean =>
    rowLength(data.history, user) > 1 && draw(user, DRAW_KEYS.judgedUser) < judgedShare
  const isTarget = (user: number, item: number): boolean =>
    isJudged(user) && draw(user, item) < HELD_OUT_SHARE
  const isExcluded = (user: number, item: number): boolean =>
    isHidden(item) && isJudged(user) && !isTarget(user, item)

  const hiddenTargets = yield* selectPairsSteps(
    data,
    (user, item) => isHidden(item) && isTarget(user, item),
  )
  if (hiddenTargets.history.indexes.length < FEWEST_HIDDEN_TARGETS) return undefined
  return {
    hiddenIds: data.itemIds.select(hiddenMask),
    training: yield* selectPairsSteps(
      data,
      (user, item) => !isHidden(item) && !isTarget(user, item),
    ),
    targets: yield* selectPairsSteps(data, isTarget),
    excluded: yield* selectPairsSteps(data, isExcluded),
  }
}

/** Where new items outnumber the hidden ones, the surplus joins in, so that a flood would show. */
function surplusOf(
  realIds: IdIndex,
  data: TrainingData,
  { hiddenIds, training }: Parts,
  draw: Draw,
): IdIndex {
  const hiddenAtFullSize = hiddenIds.size * (data.itemIds.size / training.itemIds.size)
  const surplusShare = 1 - hiddenAtFullSize / realIds.size
  const joinsIn = new Uint8Array(realIds.size).map((_, item) =>
    Number(draw(DRAW_KEYS.surplusItem, item) < surplusShare),
  )
  return realIds.select(joinsIn)
}

async function scoresOf(
  model: OpenModel,
  { targets, excluded }: Parts,
  task: TaskOptions,
): Promise<Float64Array> {
  const heldOut = alignWith(model, targets)
  const settings = resolveEvaluation({ k: LIST_LENGTH })
  const { cutoffs } = await judgeLists({ model, heldOut, settings, exclude: excluded }, task)
  return cutoffs[0].perUser[REHEARSAL_METRIC]
}
