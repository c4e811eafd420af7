export { type InteractionRow, Interactions } from './data/interactions.js'
export { type ItemRow, ItemTable } from './data/item-table.js'
export { type SampleOptions, sample } from './data/sample.js'
export { type Split, type SplitOptions, split, splitInBackground } from './data/split.js'
export { type ForgetOptions, type Forgotten, forget } from './erasure/forget.js'
export { evaluate } from './evaluation/evaluate.js'
export type { EvaluateOptions } from './evaluation/options.js'
export type { Evaluation, Metrics } from './evaluation/result.js'
export { readIds } from './io/read/cells.js'
export { readInteractions } from './io/read/interactions.js'
export { type ReadItemsOptions, readItems } from './io/read/items.js'
export type { ReadOptions } from './io/read/options.js'
export { writeInteractions } from './io/write/table.js'
export type { AttributeChange } from './model/attributes/change.js'
export type { Condition } from './model/attributes/conditions.js'
export type { Attributes } from './model/attributes/table.js'
export type { RecommendOptions } from './model/list-request.js'
export { loadModel, type Recommender } from './model/recommender.js'
export type {
  Explanation,
  ModelInfo,
  Recommendation,
  ScoredUser,
  TimelineEntry,
} from './model/results.js'
export type { Subject } from './model/subjects.js'
export type { ColdStartStudy, LearningCurve, RunResults } from './report/results.js'
export type { ServeOptions } from './server/options.js'
export { type Server, serve } from './server/serve.js'
export {
  evaluateOnSpark,
  recommendOnSpark,
  type SparkTrainOptions,
  type SparkTuneOptions,
  trainOnSpark,
  tuneOnSpark,
} from './spark/engine/jobs.js'
export { type ExportOptions, exportModel } from './spark/export.js'
export { readOnSpark, type SparkReadOptions } from './spark/fetch/read.js'
export { type ImportOptions, importSparkModel } from './spark/import.js'
export { type ColdStartOptions, studyColdStart } from './study/cold-start.js'
export { type Diagnosis, diagnose } from './study/diagnosis.js'
export { type Inspection, inspect } from './study/inspect.js'
export { type LearningCurveOptions, learningCurve } from './study/learning-curve.js'
export { type ReportOptions, writeReport } from './study/model-report.js'
export type { RunOptions } from './study/options.js'
export { run } from './study/run.js'
export { type TrainOptions, train } from './study/train.js'
export { UndertoneError, UsageError } from './support/errors.js'
export type { Notice, Progress, TaskOptions } from './support/task.js'
export { type TuneOptions, type Tuning, tune } from './tuning/tune.js'
