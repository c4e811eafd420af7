import type { SparseMatrix } from '../matrix/sparse.js'
import { runWithPauses } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import { agedHistory } from './ageing.js'
import type { DataFacts, DataSize, Histories, Weighing } from './algorithm.js'
import type { Transform } from './als/options.js'
import { transformed } from './als/transforms.js'
import { usualHalfLife } from './trending.js'
import { capFor, ratingUnit } from './value-range.js'

/** The facts of data that lies in memory. Each mean is worked out once, when first asked for. */
export function factsOf({ history, log }: Histories, task: TaskOptions): DataFacts {
  const means = new Map<string, number>()

  async function meanValue(transform: string, weighing: Weighing = {}): Promise<number> {
    const { halfLife, valueCap } = weighing
    const key = `${transform} ${halfLife} ${valueCap}`
    const known = means.get(key)
    if (known !== undefined) return known
    const aged =
      halfLife === undefined
        ? history
        : await runWithPauses(agedHistory(history, log, halfLife, 'values'), task)
    const weights = transformed(aged, { transform: transform as Transform, valueCap })
    const { values } = await runWithPauses(weights, task)
    const mean = meanOfPositive(values)
    means.set(key, mean)
    return mean
  }

  return {
    ...sizeOf(history),
    meanValue,
    valueCap: () => capFor(history.values),
    ratingUnit: () => ratingUnit(history.values),
    hasOrder: log !== undefined,
    span: log?.clock?.span,
    trendHalfLife: log?.times && log.clock && usualHalfLife(log.times, log.clock),
  }
}

/** The size of a users × items matrix. */
export function sizeOf({ rows, columns, values }: SparseMatrix): DataSize {
  return { users: rows, items: columns, entries: values.length }
}

/** The mean of the values above 0, or 1 if there are none. */
export function meanOfPositive(values: Float32Array): number {
  let sum = 0
  let count = 0
  for (let at = 0; at < values.length; at++) {
    if (values[at] <= 0) continue
    sum += values[at]
    count++
  }
  return count > 0 ? sum / count : 1
}
