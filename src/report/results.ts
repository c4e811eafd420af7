import type { Composition } from '../algorithms/composition.js'
import type { AlgorithmName } from '../algorithms/registry.js'
import type { CutRecord } from '../data/cuts/cut.js'
import type { OverTime } from '../data/over-time.js'
import type { SampleMethod } from '../data/sample.js'
import type { Split } from '../data/split.js'
import type { DataSummary } from '../data/summary.js'
import type { RankingMetric, TuningMetric } from '../evaluation/metrics.js'
import type { Evaluation, EvaluationAtK } from '../evaluation/result.js'
import type { Interval } from '../evaluation/statistics.js'
import type { ModelInfo } from '../model/results.js'
import type { NewItemsRecord } from '../model/state.js'
import type { OptionValues } from '../support/options.js'
import type { Trial } from '../tuning/trial.js'

/** One model's metric minus another's, with its 95% interval. */
export interface Difference {
  mean: number
  interval: Interval | null
}

/** One algorithm at the best settings that were found for it. */
export interface Contender extends Pick<EvaluationAtK, 'metrics' | 'intervals'> {
  algorithm: AlgorithmName
  options: OptionValues
  /** In the chosen metric, on the validation data. */
  overPopularity?: Difference
  /** To train and score it once. */
  seconds: number
  trials: number
  /** Best values that lie at the edge of their range. */
  warnings: string[]
  /** For a blend: its members, what each adds, and its ranker. */
  composition?: Composition
}

/** How the algorithms did on the validation data. */
export interface Comparison {
  /** In the order of their turns, which starts with the baseline. */
  contenders: Contender[]
  skipped: { algorithm: AlgorithmName; reason: string }[]
  trials: Trial[]
  validationUsers: number
}

/** Users of like activity, or items of like popularity, and how well they are served. */
export interface Band {
  /** Training interactions of the users, or training users of the items, in this band. */
  from: number
  to: number
  /** Test users, or relevant test pairs. */
  count: number
  model: number
  popularity: number
}

/** Test results in bands: `metric` by the activity of users, and recall by popularity of items. */
export interface Breakdown {
  metric: RankingMetric
  byActivity: Band[]
  byPopularity: Band[]
}

/** How the lists did on some of the test pairs, among the users who have any of those. */
export interface RepeatGroup {
  users: number
  pairs: number
  model: Record<RankingMetric, number>
  popularity: Record<RankingMetric, number>
}

/** Test results for the items that their users had before, and for the others. */
export interface ByRepeat {
  /** The test users that were looked at: all, or a sample of a large test. */
  users: number
  repeated: RepeatGroup
  firstTime: RepeatGroup
}

/** How the refitted winner and the baseline did on the test data. */
export interface TestResults {
  test: Evaluation
  testPopularity: Evaluation
  testOverPopularity?: Difference
  breakdown: Breakdown
  /** Where lists are judged, and the test has repeats. */
  byRepeat?: ByRepeat
}

/** A model trained on one sample of the data. */
export interface CurvePoint {
  method: SampleMethod
  /** Of the rows, users or items, as the method counts. */
  share: number
  rows: number
  /** Of the training rows. */
  rowShare: number
  score: number | null
  interval?: Interval
  /** To train. */
  seconds: number
}

/** Quality and training time against the share of the data. */
export interface LearningCurve {
  metric: TuningMetric
  k: number
  points: CurvePoint[]
}

/** What is lost when some items are hidden from training, and what their features win back. */
export interface ColdStartStudy {
  coldItems: number
  newItems?: NewItemsRecord
  /** Trained without the cold items, which are never recommended. */
  floor: Evaluation
  /** The same, with the cold items placed by their features. */
  result: Evaluation
  /** Trained on everything. */
  ceiling: Evaluation
}

/** The further studies of the winner, each where it was asked for. */
export interface FollowUps {
  learningCurve?: LearningCurve
  /** With the algorithm that was studied, since a winner without vectors has a stand-in. */
  coldStart?: ColdStartStudy & { algorithm: AlgorithmName }
}

/** The training, validation or test data of a study. */
export interface PartSummary {
  rows: number
  users: number
  items: number
  /** Whether it is as the caller gave it, and not the outcome of a split. */
  isGiven: boolean
  /** Of the ids and merged values, whatever the file's format or order. */
  sha256: string
}

/** The rows of each part at some places of their users' histories. */
export interface PlaceBand extends Record<keyof Split, number> {
  /** Its first place, where each user's latest row is 1. It ends where the next band begins. */
  from: number
}

/** When the rows of each part happened. */
export interface Timeline extends OverTime<keyof Split> {
  /** When a part begins, if no row of the parts before it is later. */
  cuts: { validation?: number; test?: number }
  /** Where parts overlap in time. */
  byPlace?: PlaceBand[]
}

/** All that a study measured, and on what. */
export interface StudyResults extends Comparison, TestResults, FollowUps {
  environment: { undertone: string; node: string; kernels: string; threads: number }
  /** Every setting of the run, defaults included. */
  settings: OptionValues
  /** All rows together. */
  data: DataSummary
  parts: Record<keyof Split, PartSummary>
  /** How the parts that were not given were split off, and why in that way. */
  cut?: CutRecord
  /** Where the rows have times. */
  timeline?: Timeline
  /** Whether the test rows are their users' latest, which the saved model then lacks. */
  isTestLatest: boolean
  metric: TuningMetric
  k: number
  /** Refitted on the training and validation data. */
  winner: ModelInfo
  seconds: number
}

/** What `run` returns, and writes to results.json. */
export interface RunResults extends StudyResults {
  format: 'undertone-results'
  conclusion: string
  command?: readonly string[]
  /** With these, `undertone train` on the training and validation data gives the model again. */
  trainFlags: string
}
