import { algorithmNamed, BASELINE_ALGORITHM } from '../../algorithms/registry.js'
import type { ReadSettings } from '../../io/read/options.js'
import { type FitRequest, preparationFor } from '../../model/fit.js'
import { type TrainOptions, toFitRequest } from '../../study/train.js'

/** What the rows are read for. */
export interface Purpose {
  /** The fit that must find room here: the smallest there is, unless one is known. */
  readonly request: FitRequest
  /** Whether nothing will be asked of a pair's rows but their sum, and all are in one source. */
  readonly onlySums: boolean
}

/** `training` holds the options of `train`, if that is all the rows are for. */
export function purposeOf(training: TrainOptions | undefined, settings: ReadSettings): Purpose {
  if (!training) {
    return { request: toFitRequest({ algorithm: BASELINE_ALGORITHM }), onlySums: false }
  }
  const request = toFitRequest(training)
  const { predictsRatings, keepsOrder } = preparationFor(request)
  const holdsRowsOut = algorithmNamed(request.algorithm).learn !== undefined
  const { minValue, minPerUser, minPerItem } = settings
  const dropsRows = (minValue ?? minPerUser ?? minPerItem) !== undefined
  return { request, onlySums: !(predictsRatings || keepsOrder || holdsRowsOut || dropsRows) }
}
