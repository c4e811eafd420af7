import { strideOf } from '../../matrix/dense.js'
import { withItemTable } from '../../model/attributes/rebuild.js'
import { Recommender } from '../../model/recommender.js'
import { UndertoneError } from '../../support/errors.js'
import { memoryLimit } from '../../support/memory.js'
import { resolveOptions } from '../../support/options.js'
import { formatBytes } from '../../support/text.js'
import type { SparkSession } from '../connect/session.js'
import { collectModel } from './collect.js'
import type { Dataset } from './dataset.js'
import { type ClusterModel, checkCheckpointing } from './model.js'
import { fitOptions, storeOptions } from './options.js'
import { checkClusterTarget, storeOnCluster } from './store.js'
import type { DeliveryOptions, SparkTraining } from './training.js'

/** A generous guess at an id and what is kept beside it. */
const BYTES_PER_ID = 100
/** An index and a value. */
const BYTES_PER_PAIR = 8

/** Everything that can fail before the data is read. `iterations` is of the longest fit to come. */
export async function checkBeforeTraining(
  spark: SparkSession,
  options: DeliveryOptions,
  iterations: number,
): Promise<void> {
  const { clusterOut } = resolveOptions(storeOptions, options)
  const fit = resolveOptions(fitOptions, options)
  await checkCheckpointing(spark, fit, iterations)
  if (clusterOut !== undefined) await checkClusterTarget(spark, clusterOut)
}

/** Refuses to train a model that is to be fetched, and is too large for this machine. */
export function checkModelFitsHere(
  options: DeliveryOptions,
  { facts }: Dataset,
  rank: number,
): void {
  const bytesPerVector = Float32Array.BYTES_PER_ELEMENT * strideOf(rank)
  const idCount = facts.users + facts.items
  const bytes = idCount * (bytesPerVector + BYTES_PER_ID) + BYTES_PER_PAIR * facts.entries
  if (!wantsModelHere(options) || bytes <= memoryLimit()) return
  throw new UndertoneError(
    `The model would take ${formatBytes(bytes)}, ` +
      `and this machine has ${formatBytes(memoryLimit())}. ` +
      'Keep it on the cluster: give --cluster-out in place of --out.',
  )
}

/** Puts a trained model where the options say. */
export async function deliver(
  spark: SparkSession,
  model: ClusterModel,
  data: Dataset,
  options: DeliveryOptions,
): Promise<SparkTraining> {
  const { clusterOut } = resolveOptions(storeOptions, options)
  if (clusterOut !== undefined) await storeOnCluster(spark, model, clusterOut)
  let recommender: Recommender | undefined
  if (wantsModelHere(options)) {
    const collected = await collectModel(spark, model, data)
    recommender = new Recommender(await withItemTable(collected, options.items, options))
  }
  return {
    model: recommender,
    options: { ...model.settings },
    users: data.facts.users,
    items: data.facts.items,
    interactions: data.facts.entries,
  }
}

function wantsModelHere({ collect, clusterOut }: DeliveryOptions): boolean {
  return collect ?? clusterOut === undefined
}
