import type { DenseMatrix } from '../compute/dense.js'
import { gram } from '../compute/eigenbasis.js'
import type { Kernels } from '../compute/kernels.js'
import { factorParameters } from '../models/factors.js'
import { typicalValueOf } from '../models/fit.js'
import { type ColdStart, type OpenModel, openModel } from '../models/state.js'
import type { TrainingData } from '../models/training-data.js'
import type { OptionValues } from '../support/options.js'
import { columnCounts } from '../support/sparse.js'
import type { TaskOptions } from '../support/task.js'

export interface SparkFactors extends TrainingData {
  readonly users: DenseMatrix
  readonly items: DenseMatrix
  readonly options: OptionValues
  readonly coldStart: ColdStart
}

/** An ordinary ALS model around vectors that Spark fitted. */
export async function assembleModel(
  kernels: Kernels,
  { users, items, ...rest }: SparkFactors,
  task: TaskOptions,
): Promise<OpenModel> {
  const isImplicit = rest.options.feedback === 'implicit'
  const parameters = {
    ...factorParameters({ users, items }),
    'item-gram': isImplicit ? await gram(kernels, items, task) : undefined,
    'trained-items': Uint32Array.of(items.rows),
  }
  const typicalValue = typicalValueOf(rest.history, !isImplicit)
  return openModel(
    { ...rest, algorithm: 'als', typicalValue, audience: columnCounts(rest.history), losses: [], parameters },
    kernels,
    task,
  )
}
