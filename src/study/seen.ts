import type { FitRequest } from '../model/fit.js'
import type { TrainingData } from '../model/training-data.js'

/** The pairs that every list of a comparison leaves out: none, if the model is to repeat them. */
export function seenIn(data: TrainingData, { includeSeen }: FitRequest): TrainingData | undefined {
  return includeSeen ? undefined : { ...data, history: data.had ?? data.history }
}
