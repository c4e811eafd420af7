import type { Kernels } from '../compute/kernels.js'
import type { EventLog } from '../data/event-log.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import type { OptionSpecs, OptionValues, Resolved } from '../support/options.js'
import { resolveOptions } from '../support/options.js'
import type { TaskOptions } from '../support/task.js'
import type { Composition } from './composition.js'
import type { Factors } from './factors.js'
import type { Parameters } from './parameters.js'
import type { Scorer, Side } from './scorer.js'

/** What all users have done. */
export interface Histories {
  /** Users × items, with repeats merged. Each value is as it was read, times its event's weight. */
  readonly history: SparseMatrix
  /** The pairs that have a target event. Left out where all events are targets. */
  readonly had?: SparseMatrix
  /** The rows behind `history`. Kept where they have times or events, or their order is read. */
  readonly log?: EventLog
}

/** What every step of an algorithm is given. */
export interface ModelContext<Settings> extends Histories {
  readonly settings: Settings
  /** Whether lists hold what their users already have, unless a request says otherwise. */
  readonly includeSeen: boolean
  /** What `learn` found, for an algorithm that has it. */
  readonly composition?: Composition
  readonly kernels: Kernels
  readonly task: TaskOptions
}

/** An earlier model, and for each user and item of the new one its index there, or −1. */
export interface Earlier {
  readonly parameters: Parameters
  readonly factors?: Factors
  readonly userSources: Int32Array
  readonly itemSources: Int32Array
}

/** An unfinished fit, between two of its iterations. */
export interface Checkpoint {
  /** Tells this fit from any with other data or options. */
  readonly run: string
  readonly iterations: number
  readonly losses: readonly number[]
  readonly parameters: Parameters
}

/** Keeps the latest checkpoint of a fit, so that it can go on after an interruption. */
export interface CheckpointStore {
  /** Where that is, for messages. */
  readonly location: string
  /** The latest checkpoint, if there is one. Throws if something else is in its place. */
  load(): Promise<Checkpoint | undefined>
  save(checkpoint: Checkpoint): Promise<void>
}

/** What `fit` is given. */
export interface FitContext<Settings> extends ModelContext<Settings> {
  /** The model of `init`, to go on from. */
  readonly start?: Earlier
  /** Present if the user asked for checkpoints. */
  readonly checkpoints?: CheckpointStore
  readonly measuresLoss: boolean
  /** A row for each item, where the algorithm uses features and there are any. */
  readonly itemFeatures?: SparseMatrix
  /** The arrays of its lesson. */
  readonly learned?: Parameters
}

/** The best model of one algorithm that a study has found. */
export interface Tuned {
  readonly settings: OptionValues
  /** Fitted on the history that the lesson is given, with this many items. */
  readonly parameters: Parameters
  readonly itemCount: number
}

/** What `learn` is given. Its histories are the past. */
export interface LessonContext<Settings> extends ModelContext<Settings> {
  /** The pairs that came next, which lists should find. */
  readonly truth: SparseMatrix
  readonly itemFeatures?: SparseMatrix
  /** By the name of their algorithm. */
  readonly tuned?: ReadonlyMap<string, Tuned>
  /** How long it may take. */
  readonly seconds?: number
}

/** What an algorithm has learned from held-out rows, and keeps when it is fitted on other data. */
export interface Lesson {
  readonly composition: Composition
  readonly parameters: Parameters
  /** A scorer of the past, in which no user's lists owe anything to their own held-out rows. */
  fairScorer(): Promise<Scorer>
}

/** What `update` is given. Its history already holds the new interactions. */
export interface UpdateContext<Settings> extends ModelContext<Settings> {
  readonly earlier: Earlier
  /** The users and the items that have new interactions. */
  readonly touched: Readonly<Record<Side, Int32Array>>
}

/** The shape of a history, and its number of (user, item) pairs. */
export interface DataSize {
  readonly users: number
  readonly items: number
  readonly entries: number
}

/** What is done to counts before they are transformed. */
export interface Weighing {
  readonly halfLife?: number
  readonly valueCap?: number
}

/** What data-dependent defaults may ask, wherever the data lies. */
export interface DataFacts extends DataSize {
  /** The mean of the values that a transform leaves above 0, after any ageing and any cap. */
  meanValue(transform: string, weighing?: Weighing): Promise<number>
  /** Where some counts are extreme outliers, the size of the largest of the others. */
  valueCap?(): number | undefined
  /** What one star is on the scale of the values, if they are taken as ratings. */
  ratingUnit?(): number
  readonly hasOrder?: boolean
  /** Where there are times: the age of the oldest row, and the usual half-life of a trend. */
  readonly span?: number
  readonly trendHalfLife?: number
}

/** What `fit` returns. */
export interface Fitted {
  readonly parameters: Parameters
  /** Defaults that depended on the data. */
  readonly derived?: OptionValues
  /** After each iteration, if the context asked for them. */
  readonly losses?: readonly number[]
}

/** What a study knows of its data and its aim, before it trains anything. */
export interface StudyGoal {
  /** Whether the values are to be taken as ratings. */
  readonly isExplicit: boolean
  /** Whether models are compared by their errors in ratings, and not by their lists. */
  readonly judgesRatings: boolean
  readonly hasValues: boolean
  /** Whether the order of a user's rows means something. */
  readonly hasOrder: boolean
  /** Whether the times of different users can be compared. */
  readonly hasClock: boolean
  /** Whether an item from a user's own history can be a hit. */
  readonly listsOwnItems: boolean
}

/** How an algorithm takes part in `run`. */
export interface StudyRole {
  /** Its claim on the budget, beside the others'. The largest goes last, and takes their rest. */
  readonly share: number
  /** Why it does not suit this data, as a sentence that follows "is left out:". */
  unsuited?(goal: StudyGoal): string | undefined
  /** The options that the goal decides, which are then not searched. */
  fixedOptions?(goal: StudyGoal): OptionValues
}

/** All that there is to an algorithm. Declare one, and list it in registry.ts. */
export interface Algorithm<Specs extends OptionSpecs = OptionSpecs, Settings = Resolved<Specs>> {
  /** Its name in reports. */
  readonly title: string
  /** One line for the command line's help. */
  readonly summary: string
  readonly study: StudyRole
  readonly options: Specs
  /** Which of `init` and `checkpoint` it can honour. */
  readonly supports?: readonly ('init' | 'checkpoint')[]
  /** The option that counts passes over the data. The tuner may drop a trial after a few. */
  readonly effort?: string
  /** The option to lower when a model does not fit in memory. */
  readonly sizeOption?: string
  /** If so, its lists would be empty without the items that their users have had. */
  readonly listsOnlySeen?: boolean
  /** If so, `fit` gets the features of items, and items that have nothing but features. */
  readonly usesItemFeatures?: boolean

  /** Checks the options and fills in the defaults, where their declarations are not enough. */
  resolve?(given: object): Settings
  /**
   * Whether scores are on the scale of the values. If so, the latest value of a repeated pair
   * counts; if not, their sum.
   */
  predictsRatings(settings: Settings): boolean
  /** Where it is not 0: the value that a count must exceed to teach it anything. */
  likedAbove?(settings: Settings): number
  /** Whether every pair counts alike in the fallback and as a hit, a dislike too, as in Spark. */
  countsEveryPair?(settings: Settings): boolean
  /** Whether it needs the log even of rows that have no times, in the order of their file. */
  readsOrder?(settings: Settings): boolean
  /** Scores of its own for the users that it does not know. */
  fallback?(parameters: Parameters): Float32Array
  /** The default of `coldStart`, if these settings call for another than the popular items. */
  coldStart?(settings: Settings): 'nan' | 'drop' | undefined
  /** Bytes needed beyond the data itself. */
  memory?(settings: Settings, size: DataSize): number
  /** Options that change nothing under these settings, so that the tuner can leave them alone. */
  idleOptions?(settings: Settings, valuesVary: boolean): readonly string[]
  /** The defaults that depend on the data, which relative search ranges multiply. */
  dataDefaults?(settings: Settings, data: DataFacts): Promise<OptionValues>

  /** For an algorithm that learns a part of itself from held-out rows, before `fit`. */
  learn?(context: LessonContext<Settings>): Promise<Lesson>
  /** Learns the arrays that are saved. */
  fit(context: FitContext<Settings>): Promise<Fitted>
  /** Makes those arrays ready to answer, after a fit or a load. */
  open(context: ModelContext<Settings>, parameters: Parameters): Promise<Scorer>
  /** Takes in new interactions. Without it, the model is fitted anew. */
  update?(context: UpdateContext<Settings>): Promise<Parameters>
}

/** Checks an algorithm's own options among those given, and fills in its defaults. */
export function settingsFor(
  algorithm: Algorithm<OptionSpecs, OptionValues>,
  given: object,
): OptionValues {
  return algorithm.resolve?.(given) ?? resolveOptions(algorithm.options, given)
}
