export { type InteractionRow, Interactions } from './data/interactions.js'
export { type ItemRow, ItemTable } from './data/item-table.js'
export { readInteractions } from './data/read.js'
export { readIds } from './data/read-cells.js'
export { type ReadItemsOptions, readItems } from './data/read-items.js'
export type { ReadOptions } from './data/read-options.js'
export { type SampleOptions, sample } from './data/sample.js'
export { type Split, type SplitOptions, split } from './data/split.js'
export { writeInteractions } from './data/write.js'
export { evaluate } from './evaluation/evaluate.js'
export type { EvaluateOptions } from './evaluation/options.js'
export type { Evaluation, Metrics } from './evaluation/result.js'
export { type ColdStartOptions, type ColdStartStudy, studyColdStart } from './experiment/cold-start.js'
export { type Inspection, inspect } from './experiment/inspect.js'
export { type LearningCurve, type LearningCurveOptions, learningCurve } from './experiment/learning-curve.js'
export { type TrainOptions, train } from './experiment/train.js'
export { type TuneOptions, type Tuning, tune } from './experiment/tune.js'
export type { RecommendOptions } from './models/lists.js'
export { loadModel, type Recommender } from './models/recommender.js'
export type { Explanation, ModelInfo, Recommendation, ScoredUser } from './models/results.js'
export type { Subject } from './models/subjects.js'
export { type ReportOptions, writeReport } from './report/model-report.js'
export { type RunOptions, type RunResults, run } from './report/run.js'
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
export { type ImportOptions, importSparkModel } from './spark/import.js'
export { UndertoneError, UsageError } from './support/errors.js'
export type { Notice, Progress, TaskOptions } from './support/task.js'
