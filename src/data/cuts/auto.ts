// The split that cuts data as its future will be.

import type { Steps } from '../../support/pauses.js'
import { Random } from '../../support/random.js'
import type { Interactions } from '../interactions.js'
import {
  dealPerUser,
  partsOfRows,
  type Shares,
  type Split,
  splitInto,
  TEST,
  USUAL_SHARES,
} from '../split-methods.js'
import { chooseCut, hasBaskets, LAST_WEEKS, WITHOUT_TIMES } from './choose.js'
import {
  type Aim,
  AT_RANDOM,
  type Choice,
  type Cut,
  type CutRecord,
  describeCut,
  LAST_ROW,
  type OrderedCut,
} from './cut.js'
import { halveValidation } from './halve.js'
import { splitInOrder } from './in-order.js'
import { hasOneRowEach, recogniseCut } from './recognise.js'
import { type Timeline, timelineOf } from './timeline.js'

/** What an automatic split takes beside the data. */
export interface AutoRequest extends Aim {
  readonly seed: number
  /** A share of 0 leaves its part empty. Others count where the cut has a size to choose. */
  readonly shares?: Partial<Shares>
  /** Parts that the caller has. One that is missing is cut like the one that is given. */
  readonly validation?: Interactions
  readonly test?: Interactions
}

/** The parts of an automatic split, any of which may be empty if the data is too small. */
export interface AutoSplit extends Split {
  /** Absent where both held-out parts were given. */
  readonly cut?: CutRecord
  /** Whether the order of each user's rows was taken to be the order in which they happened. */
  readonly keepsOrder: boolean
  /** The training and validation rows as they were read, where joining them gives another order. */
  readonly beforeTest?: Interactions
}

/** Chooses how to cut the data, and cuts off the parts that are not given. */
export function* splitAutomatically(data: Interactions, request: AutoRequest): Steps<AutoSplit> {
  const { validation, test } = request
  const given = test ?? validation
  const mayHaveOrder = data.columns.times !== undefined || (given && hasOneRowEach(given))
  // Times carry their own order, so with both parts given there is then nothing to find out.
  if (validation && test && (data.columns.times || !mayHaveOrder)) {
    return { train: data, validation, test, keepsOrder: false }
  }
  if (!mayHaveOrder) {
    const parts = yield* splitAtRandom(data, request)
    return { ...parts, cut: recordOf(WITHOUT_TIMES) }
  }

  const timeline = yield* timelineOf(data, request)
  const name = test ? 'test data' : 'validation data'
  const choice = given ? yield* recogniseCut(timeline, given, name) : yield* chooseCut(timeline)
  const keepsOrder = choice.cut.method !== 'per-user'
  if (validation && test) return { train: data, validation, test, keepsOrder }
  if (validation && keepsOrder) {
    const halves = yield* halveValidation(validation, choice.cut, request.seed)
    return { train: data, ...halves, keepsOrder }
  }
  return yield* firstThatLeavesEnough(timeline, choice, request)
}

function recordOf({ cut, because }: Choice, taken: Cut = cut): CutRecord {
  const chosen = describeCut(cut)
  if (taken === cut) return { method: cut.method, reason: `Held out ${chosen}, as ${because}.` }
  const held = taken.method === cut.method ? 'a longer one' : describeCut(taken)
  const reason = `Holding out ${chosen} would suit, as ${because}, but leaves too little to judge.`
  return { method: taken.method, reason: `${reason} Held out ${held} instead.` }
}

function* firstThatLeavesEnough(
  timeline: Timeline,
  choice: Choice,
  request: AutoRequest,
): Steps<AutoSplit> {
  for (const cut of orderedCutsFrom(choice.cut)) {
    const isFallback = cut !== choice.cut
    if (isFallback && cut.method === 'last-basket' && !(yield* hasBaskets(timeline))) continue
    const parts = yield* splitInOrder(timeline, cut, sharesOf(request))
    if (!parts) continue
    const test = request.test ?? parts.test
    return { ...parts, test, cut: recordOf(choice, cut), keepsOrder: true }
  }
  const atRandom = yield* splitAtRandom(timeline.data, request)
  return { ...atRandom, cut: recordOf(choice, AT_RANDOM) }
}

/** A cut, and then those to fall back on. */
function* orderedCutsFrom(first: Cut): Generator<OrderedCut> {
  if (first.method === 'per-user') return
  yield first
  if (first.method === 'time' && first !== LAST_WEEKS) yield LAST_WEEKS
  if (first.method === 'time') yield { method: 'last-basket' }
  if (first !== LAST_ROW) yield LAST_ROW
}

/** The shares that the caller has set, and 0 for a part that is given. */
function sharesOf({ shares, validation, test }: AutoRequest): Partial<Shares> {
  return { validation: validation ? 0 : shares?.validation, test: test ? 0 : shares?.test }
}

function* splitAtRandom(data: Interactions, request: AutoRequest): Steps<AutoSplit> {
  const { validation = USUAL_SHARES.validation, test = USUAL_SHARES.test } = sharesOf(request)
  const random = new Random(request.seed)
  const parts = yield* partsOfRows(data, (pairs) =>
    dealPerUser(pairs, { validation, test }, random),
  )
  const own = yield* splitInto(data, parts)
  const losesOrder = !request.validation && (data.columns.times || data.columns.events)
  return {
    train: own.train,
    validation: request.validation ?? own.validation,
    test: request.test ?? own.test,
    keepsOrder: false,
    beforeTest: losesOrder ? yield* data.selectSteps((row) => parts[row] !== TEST) : undefined,
  }
}
