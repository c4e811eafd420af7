import { estimateMean, pairedDifference } from '../evaluation/statistics.js'
import type { NewItemsRecord, OpenModel } from '../model/state.js'
import type { TaskOptions } from '../support/task.js'
import type { MappingMethod, NewItems } from './mapping.js'
import type { NewItemSettings } from './options.js'
import { type Rehearsal, rehearse } from './rehearsal.js'

/** Strongest first, so that each fit can start from the one before. For knn, neighbours. */
const REGS: Readonly<Record<MappingMethod, readonly number[]>> = {
  ridge: [30, 10, 3, 1, 0.3, 0.1],
  lasso: [3, 1, 0.3, 0.1],
  knn: [100, 30, 10, 3],
}
const SCALES = [0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3]
/** For data that is too small to choose on. */
const UNTESTED_SCALE = 1
/** Keeps new items out of the way where their features do not help. */
const HARMLESS_SCALE = 0.25

/** Weaker penalties are not tried once one falls below this share of the best score. */
const LEAST_SHARE_OF_BEST = 0.99
/**
 * The relative gain that must be sure. Above 0, because the best of many choices is judged, and one
 * popular item placed well by luck helps many users at once.
 */
const LEAST_SURE_GAIN = 0.01
/** Below every real score. */
const NO_SCORE = -1

type Placement = Pick<NewItemsRecord, 'reg' | 'scale' | 'validation'>

interface Candidate {
  readonly reg: number
  readonly scale: number
  readonly mean: number
  readonly perUser: Float64Array
}

/** The penalty and scale for the vectors of new items. A rehearsal chooses what was not given. */
export async function choosePlacement(
  model: OpenModel,
  newItems: NewItems,
  { newItemReg: givenReg, newItemScale: givenScale }: NewItemSettings,
  task: TaskOptions,
): Promise<Placement> {
  if (givenReg !== undefined && givenScale !== undefined)
    return { reg: givenReg, scale: givenScale }
  const regs = givenReg === undefined ? REGS[newItems.method] : [givenReg]
  const scales = givenScale === undefined ? SCALES : [givenScale]

  const rehearsal = await rehearse(model, newItems, task)
  if (!rehearsal) return { reg: middleOf(regs), scale: givenScale ?? UNTESTED_SCALE }

  const best = await bestCandidate(rehearsal, regs, scales)
  const floor = estimateMean(rehearsal.floor).mean
  const [sureGain] = pairedDifference(best.perUser, rehearsal.floor).interval ?? [0]
  // A gain within the noise is no reason to let new items take places.
  const helps = sureGain > LEAST_SURE_GAIN * floor
  const allowedScale = helps ? best.scale : Math.min(best.scale, HARMLESS_SCALE)
  return {
    reg: best.reg,
    scale: givenScale ?? allowedScale,
    validation: { floor, result: best.mean, helps },
  }
}

/** Whether new items stay out of the way at this scale. One that was given may be higher. */
export function isHarmless(scale: number): boolean {
  return scale <= HARMLESS_SCALE
}

async function bestCandidate(
  rehearsal: Rehearsal,
  regs: readonly number[],
  scales: readonly number[],
): Promise<Candidate> {
  let best: Candidate = {
    reg: middleOf(regs),
    scale: middleOf(scales),
    mean: NO_SCORE,
    perUser: rehearsal.floor,
  }
  for (const reg of regs) {
    const peak = await climbScales(rehearsal, reg, scales, best.scale)
    if (peak.mean < LEAST_SHARE_OF_BEST * best.mean) break
    if (peak.mean > best.mean) best = peak
  }
  return best
}

/** Quality rises, then falls, with the scale. So go up from `start`, then down, until it falls. */
async function climbScales(
  rehearsal: Rehearsal,
  reg: number,
  scales: readonly number[],
  start: number,
): Promise<Candidate> {
  const scoreAt = await rehearsal.withReg(reg)
  const upwards = scales.filter((scale) => scale >= start)
  const downwards = scales.filter((scale) => scale < start).reverse()
  let peak: Candidate = { reg, scale: start, mean: NO_SCORE, perUser: rehearsal.floor }
  for (const path of [upwards, downwards]) {
    for (const scale of path) {
      const perUser = await scoreAt(scale)
      const { mean } = estimateMean(perUser)
      if (mean < peak.mean) break
      if (mean > peak.mean) peak = { reg, scale, mean, perUser }
    }
  }
  return peak
}

function middleOf(values: readonly number[]): number {
  return values[Math.floor(values.length / 2)]
}
