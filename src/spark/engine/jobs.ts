// The four things that a cluster can do for us. Each checks its options, then opens one session.
import { alsOptions } from '../../algorithms/als/options.js'
import {
  type EvaluateOptions,
  evaluateOptions,
  resolveEvaluation,
} from '../../evaluation/options.js'
import type { Evaluation } from '../../evaluation/result.js'
import type { Source } from '../../io/read/options.js'
import { itemOptionNames, listOptions } from '../../model/list-request.js'
import { ruleOptionNames } from '../../model/rules/options.js'
import { coldStartOption } from '../../model/state.js'
import { UndertoneError, UsageError } from '../../support/errors.js'
import { type Given, refuseUnknownOptions, resolveOptions } from '../../support/options.js'
import { inform, taskOf, taskOptionNames } from '../../support/task.js'
import { describeOptions } from '../../support/text.js'
import {
  type Listed,
  type SearchRequest,
  searchOptions,
  toSearchRequest,
} from '../../tuning/request.js'
import { search } from '../../tuning/search.js'
import { withDataDefaults } from '../../tuning/space.js'
import type { TuningSummary } from '../../tuning/tune.js'
import { SparkSession } from '../connect/session.js'
import { openDataset } from './dataset.js'
import { checkBeforeTraining, checkModelFitsHere, deliver } from './delivery.js'
import { assessOnCluster } from './evaluate/assess.js'
import { listsQuery } from './lists.js'
import { type ClusterSettings, fitOnCluster } from './model.js'
import { ClusterObjective } from './objective.js'
import {
  type ConnectOptions,
  checkForMllib,
  connectOptionNames,
  type FitSettings,
  fitOptions,
  MLLIB,
  mllibSettings,
  refuseEvents,
  refuseOnSpark,
} from './options.js'
import { openPairs } from './read/open.js'
import { checkClusterTarget, openOnCluster } from './store.js'
import { type DeliveryOptions, deliveryOptionNames, type SparkTraining } from './training.js'

const LOCAL_EVALUATION_OPTIONS = [
  'exclude',
  'perUser',
  'graded',
  'candidates',
  ...ruleOptionNames,
] as const

/** What `trainOnSpark` accepts. */
export type SparkTrainOptions = DeliveryOptions & Given<typeof alsOptions>

/** What `tuneOnSpark` accepts. Each option of ALS may be a list of values to try. */
export type SparkTuneOptions = DeliveryOptions &
  Listed<Given<typeof alsOptions>> &
  Given<typeof searchOptions> & { validation: Source }

type SparkEvaluateOptions = ConnectOptions &
  Omit<EvaluateOptions, (typeof LOCAL_EVALUATION_OPTIONS)[number] | 'targetEvents'>

interface SparkRecommendOptions
  extends Pick<ConnectOptions, 'remote' | 'signal' | 'onProgress' | 'onNotice'> {
  k?: number
  includeSeen?: boolean
}

const trainOptions = { ...fitOptions, coldStart: coldStartOption }
const tuneOptions = { ...trainOptions, log: searchOptions.log, seed: searchOptions.seed }

/** Trials on a cluster are slow, so an open-ended search gets an hour. */
const DEFAULT_SEARCH_SECONDS = 3600

/** Trains MLlib's ALS on a cluster, which reads, filters, merges and indexes the data itself. */
export async function trainOnSpark(
  source: Source,
  options: SparkTrainOptions = {},
): Promise<SparkTraining> {
  const declared = mllibSettings(options)
  const ownNames = ['algorithm', ...Object.keys(alsOptions)]
  refuseUnknownOptions(options, ownNames, 'als on Spark', deliveryOptionNames)
  const { coldStart, ...fit } = resolveOptions(trainOptions, options)
  const areRatings = declared.feedback === 'explicit'

  return SparkSession.use(options.remote, taskOf(options), async (spark) => {
    await checkBeforeTraining(spark, options, declared.iterations)
    const data = await openDataset(spark, source, { options, areRatings })
    checkModelFitsHere(options, data, declared.rank)
    const completed = await withDataDefaults('als', { ...declared }, data.facts)
    const settings = completed as unknown as ClusterSettings
    inform(options, `Effective settings: ${describeSettings(settings, fit)}.`)
    const model = await fitOnCluster(spark, data, settings, fit, coldStart)
    return deliver(spark, model, data, options)
  })
}

/** Leaves out the settings that MLlib has no use for. */
function describeSettings(settings: ClusterSettings, fit: FitSettings): string {
  const { cgSteps: _cgSteps, damping: _damping, ...effective } = settings
  const description = describeOptions({ ...effective, ...fit })
  return settings.feedback === 'explicit' ? `${description}, no biases` : description
}

/** `tune`, with every trial trained and scored on the cluster. */
export async function tuneOnSpark(
  source: Source,
  options: SparkTuneOptions,
): Promise<SparkTraining & TuningSummary> {
  const request = checkSearch(options)
  const { plan, judging, predictsRatings: areRatings } = request
  const { coldStart, log, seed, ...fit } = resolveOptions(tuneOptions, options)
  const { metric } = judging
  const task = taskOf(options)

  return SparkSession.use(options.remote, task, async (spark) => {
    await checkBeforeTraining(spark, options, mostIterations(request))
    const data = await openDataset(spark, source, { options, areRatings })
    const unthinned = { ...options, minPerUser: undefined, minPerItem: undefined }
    const validation = await openPairs(spark, options.validation, {
      options: unthinned,
      areRatings,
    })
    const trialSetup = { data, validation, judging, fit, coldStart, options }
    const objective = await ClusterObjective.open(spark, trialSetup)
    const fixedSettings = describeOptions({ ...MLLIB, ...fit })
    inform(options, `Every trial has MLlib's ${fixedSettings} and no biases.`)

    const limits = request.limitsFor(DEFAULT_SEARCH_SECONDS)
    const setup = { algorithm: request.algorithm, metric, objective, limits, task }
    const { best, trials, warnings } = await search(setup, plan, log, seed)
    if (!best) throw new UndertoneError('No trial finished.')

    const model = await objective.modelFor(best.options)
    const training = await deliver(spark, model, data, options)
    const [k] = judging.settings.ks
    return { ...training, metric, k, best, trials, warnings }
  })
}

/** Everything about a search that can be checked without the cluster. */
function checkSearch(options: SparkTuneOptions): SearchRequest {
  checkForMllib(options)
  refuseOnSpark(
    options,
    ['folds', 'sample', 'sampleMethod'],
    'prepare the data first, and give --validation',
  )
  if (options.validation === undefined) throw new UsageError('--engine spark needs --validation.')
  const alsoKnown = [...deliveryOptionNames, ...Object.keys(searchOptions), 'validation']
  return toSearchRequest({ ...options, ...MLLIB }, alsoKnown)
}

function mostIterations({ plan }: SearchRequest): number {
  const tried = plan.lists.iterations ?? [plan.example.iterations]
  return Math.max(...tried.map(Number))
}

/** `evaluate`, for a model kept on the cluster. No interaction passes through this process. */
export async function evaluateOnSpark(
  path: string,
  test: Source,
  options: SparkEvaluateOptions = {},
): Promise<Evaluation> {
  refuseOnSpark(options, LOCAL_EVALUATION_OPTIONS, 'it is only done locally')
  refuseEvents(options)
  const ownNames = ['k', ...Object.keys(evaluateOptions)]
  refuseUnknownOptions(options, ownNames, 'evaluate on Spark', connectOptionNames)
  const settings = resolveEvaluation(options)

  return SparkSession.use(options.remote, taskOf(options), async (spark) => {
    const model = await openOnCluster(spark, path)
    const areRatings = model.settings.feedback === 'explicit'
    const pairs = await openPairs(spark, test, { options, areRatings })
    return assessOnCluster(spark, model, pairs, settings)
  })
}

/** Writes every user's list as Parquet to a new path on the cluster's storage. */
export async function recommendOnSpark(
  path: string,
  out: string,
  options: SparkRecommendOptions = {},
): Promise<void> {
  refuseOnSpark(options, itemOptionNames, 'it is only done locally')
  const ownNames = ['k', 'includeSeen', 'remote']
  refuseUnknownOptions(options, ownNames, 'recommend on Spark', taskOptionNames)
  const { k, includeSeen = false } = resolveOptions(listOptions, options)

  await SparkSession.use(options.remote, taskOf(options), async (spark) => {
    await checkClusterTarget(spark, out)
    const model = await openOnCluster(spark, path)
    spark.stage = 'recommending on Spark'
    const lists = await listsQuery(spark, model, { users: model.users, k, includeSeen })
    await spark.writeParquet(lists, out)
  })
}
