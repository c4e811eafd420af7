// Applies one cut twice: first for the test, and then for the validation from what is left.
import type { Steps } from '../../support/pauses.js'
import type { Interactions } from '../interactions.js'
import type { Shares, Split } from '../split-methods.js'
import { divideAt, leavesEnough, placeCut, type Sides } from './apply.js'
import type { OrderedCut } from './cut.js'
import { type Timeline, timelineOf } from './timeline.js'

/**
 * The three parts, or undefined if one would be too small. A share of 0 leaves its part empty, and
 * where none is given the cut keeps its own size.
 */
export function* splitInOrder(
  whole: Timeline,
  cut: OrderedCut,
  shares: Partial<Shares>,
): Steps<Split | undefined> {
  // The test is the true last step: were it sought by its items, they would shape the past.
  const outer = yield* cutOnce(whole, cut, { share: shares.test, seeksListable: false })
  if (!outer) return undefined

  const rest = outer.past === whole.data ? whole : yield* timelineOf(outer.past, whole.aim)
  const shareOfRest = shares.validation && (shares.validation * whole.data.size) / rest.data.size
  const inner = yield* cutOnce(rest, cut, { share: shareOfRest, seeksListable: true })
  return inner && { train: inner.past, validation: inner.future, test: outer.future }
}

function* cutOnce(
  timeline: Timeline,
  cut: OrderedCut,
  { share, seeksListable }: { share: number | undefined; seeksListable: boolean },
): Steps<Sides | undefined> {
  if (share === 0) return yield* uncut(timeline.data)
  const starts = yield* placeCut(timeline, resized(cut, share), { seeksListable })
  return (yield* leavesEnough(timeline, starts)) ? yield* divideAt(timeline, starts) : undefined
}

function* uncut(data: Interactions): Steps<Sides> {
  return { past: data, future: yield* data.selectSteps(() => false) }
}

/** The same cut for a share that the caller has set. A step has no size to set. */
function resized(cut: OrderedCut, share: number | undefined): OrderedCut {
  if (share === undefined) return cut
  if (cut.method === 'time') return { ...cut, leastShare: share, mostShare: share }
  return cut.method === 'latest-share' ? { ...cut, share } : cut
}
