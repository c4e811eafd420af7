import { createHash } from 'node:crypto'
import type { DataFacts } from '../../algorithms/algorithm.js'
import { isRatingMetric, merit } from '../../evaluation/metrics.js'
import type { Interval } from '../../evaluation/statistics.js'
import type { ColdStart } from '../../model/state.js'
import type { OptionValues } from '../../support/options.js'
import { quietly } from '../../support/task.js'
import type { Judging } from '../../tuning/judging.js'
import { keyOf } from '../../tuning/log.js'
import type { Objective, Outcome } from '../../tuning/trial.js'
import type { SparkSession } from '../connect/session.js'
import type { Dataset } from './dataset.js'
import { checkModelFitsHere } from './delivery.js'
import { assessOnCluster } from './evaluate/assess.js'
import { measureRatings } from './evaluate/ratings.js'
import { type ClusterModel, type ClusterSettings, fitOnCluster } from './model.js'
import type { FitSettings } from './options.js'
import type { Pairs } from './read/pairs.js'
import type { DeliveryOptions } from './training.js'

const FINGERPRINT_DIGITS = 16

/** What all the trials of a search share. */
interface TrialSetup {
  readonly data: Dataset
  readonly validation: Pairs
  readonly judging: Judging
  readonly fit: FitSettings
  readonly coldStart: ColdStart | undefined
  readonly options: DeliveryOptions
}

interface ScoredModel {
  /** Stands for the trial's settings. */
  readonly key: string
  readonly merit: number
  readonly model: ClusterModel
}

/** Trains and scores a search's trials on the cluster. Only the best model so far stays there. */
export class ClusterObjective implements Objective {
  readonly fingerprint: string
  readonly facts: DataFacts
  readonly valuesVary: boolean
  readonly #spark: SparkSession
  readonly #setup: TrialSetup
  #best: ScoredModel | undefined

  private constructor(spark: SparkSession, setup: TrialSetup, fingerprint: string) {
    this.fingerprint = fingerprint
    this.facts = setup.data.facts
    this.valuesVary = setup.data.valuesVary
    this.#spark = spark
    this.#setup = setup
  }

  static async open(spark: SparkSession, setup: TrialSetup): Promise<ClusterObjective> {
    return new ClusterObjective(spark, setup, await fingerprintOf(spark, setup))
  }

  async attempt(settings: OptionValues, signal: AbortSignal): Promise<Outcome> {
    const { options, data, judging } = this.#setup
    checkModelFitsHere(options, data, Number(settings.rank))
    const searchTask = this.#spark.task
    this.#spark.task = { ...quietly(searchTask), signal }
    try {
      const model = await this.#fit(settings)
      const { score, interval } = await this.#score(model)
      await this.#keepBetter({ key: keyOf(settings), merit: merit(judging.metric, score), model })
      return { status: 'complete', score, interval }
    } finally {
      this.#spark.task = searchTask
    }
  }

  /** The model of a trial. It is trained again unless it was kept, as after a resumed search. */
  async modelFor(settings: OptionValues): Promise<ClusterModel> {
    return this.#best?.key === keyOf(settings) ? this.#best.model : this.#fit(settings)
  }

  #fit(settings: OptionValues): Promise<ClusterModel> {
    const { data, fit, coldStart } = this.#setup
    return fitOnCluster(this.#spark, data, settings as unknown as ClusterSettings, fit, coldStart)
  }

  /** Computes only the kind of metric that the search chooses by. */
  async #score(model: ClusterModel): Promise<{ score: number; interval?: Interval }> {
    const { validation, judging } = this.#setup
    const { metric } = judging
    if (isRatingMetric(metric)) {
      const { estimates } = await measureRatings(this.#spark, model, validation)
      const { mean, interval } = estimates[metric]
      return { score: mean, interval: interval ?? undefined }
    }
    const settings = { ...judging.settings, ratingMetrics: false }
    const { metrics, intervals } = await assessOnCluster(this.#spark, model, validation, settings)
    return { score: Number(metrics[metric]), interval: intervals[metric] }
  }

  async #keepBetter(challenger: ScoredModel): Promise<void> {
    const wins = challenger.merit > (this.#best?.merit ?? -Infinity)
    const loser = wins ? this.#best : challenger
    if (wins) this.#best = challenger
    if (loser) await this.#spark.deleteModel(loser.model.reference)
  }
}

async function fingerprintOf(
  spark: SparkSession,
  { data, validation, judging, fit }: TrialSetup,
): Promise<string> {
  const [{ checksum: validationChecksum }] = await spark.rows<{ checksum: string }>(
    `SELECT hex(bit_xor(xxhash64(*))) AS checksum FROM ${validation.view}`,
  )
  const identity = JSON.stringify(['spark', judging, fit, data.checksum, validationChecksum])
  return createHash('sha256').update(identity).digest('hex').slice(0, FINGERPRINT_DIGITS)
}
