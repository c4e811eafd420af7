import type { DataFacts } from '../algorithms/algorithm.js'
import type { AlgorithmName } from '../algorithms/registry.js'
import type { Interval } from '../evaluation/statistics.js'
import type { OptionValues } from '../support/options.js'

/** How one set of options did. */
export interface Outcome {
  /** `dropped`: stopped after a few passes, when it was clearly behind its rival. */
  status: 'complete' | 'dropped' | 'failed'
  score: number | null
  interval?: Interval
  /** The score after those few passes. */
  earlyScore?: number
  error?: string
}

/** An outcome with what led to it, as it stands in results and in the log. */
export interface Trial extends Outcome {
  algorithm: AlgorithmName
  /** Enough to train this model again. */
  options: OptionValues
  seconds: number
}

/** Says whether a trial with this score after a few passes is worth finishing. */
export type IsPromising = (earlyScore: number) => boolean

/** Trains and scores, here or on a cluster. */
export interface Objective {
  /** Tells this data and metric from any other, so that only its own search resumes a log. */
  readonly fingerprint: string
  readonly facts: DataFacts
  /** Whether the training values differ at all. If not, some options change nothing. */
  readonly valuesVary: boolean
  /** With `isPromising`, a trial is scored early too, and dropped if that says no. */
  attempt(settings: OptionValues, signal: AbortSignal, isPromising?: IsPromising): Promise<Outcome>
}
