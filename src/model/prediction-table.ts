import type { Interactions } from '../data/interactions.js'
import type { Batch, OutputColumn, OutputTable } from '../io/write/output.js'
import { indexesBetween } from '../matrix/indexes.js'
import { runWithPauses } from '../support/pauses.js'
import { inform, type TaskOptions } from '../support/task.js'
import { counted } from '../support/text.js'
import { predictPairs } from './predictions.js'
import type { ColdStart, OpenModel } from './state.js'

const PAIRS_PER_BATCH = 1 << 15

/** Rows of user, item and prediction, in the order of `pairs`. */
export function predictionTable(
  model: OpenModel,
  pairs: Interactions,
  coldStart: ColdStart,
  task: TaskOptions,
): OutputTable {
  const { userIds, itemIds, users, items } = pairs.columns
  const userIndexes = userIds.indexesIn(model.userIds)
  const itemIndexes = itemIds.indexesIn(model.itemIds)
  const dropsUnknown = coldStart === 'drop'

  function predict(rows: Int32Array): Promise<Float32Array> {
    const wanted = {
      users: rows.map((row) => userIndexes[users[row]]),
      items: rows.map((row) => itemIndexes[items[row]]),
    }
    return runWithPauses(predictPairs(model, wanted), task)
  }

  function cellsOf(rows: Int32Array, predictions: Float32Array): Batch {
    const isKept = (_: number, at: number): boolean =>
      !dropsUnknown || !Number.isNaN(predictions[at])
    const kept = rows.filter(isKept)
    const keptUsers = kept.map((row) => users[row])
    const keptItems = kept.map((row) => items[row])
    return [keptUsers, keptItems, predictions.filter(isKept)]
  }

  async function* batches(): AsyncGenerator<Batch> {
    let unknown = 0
    for (let start = 0; start < pairs.size; start += PAIRS_PER_BATCH) {
      task.signal?.throwIfAborted()
      task.onProgress?.({ stage: 'predicting', completed: start, total: pairs.size })
      const rows = indexesBetween(start, Math.min(pairs.size, start + PAIRS_PER_BATCH))
      const predictions = await predict(rows)
      unknown += predictions.filter(Number.isNaN).length
      yield cellsOf(rows, predictions)
    }
    if (unknown === 0) return
    const outcome = dropsUnknown ? 'left out' : 'without a prediction'
    inform(task, `${counted(unknown, 'pair')} with an unknown user or item ${outcome}.`)
  }

  const columns: OutputColumn[] = [
    { name: 'user', type: 'text', texts: userIds },
    { name: 'item', type: 'text', texts: itemIds },
    { name: 'prediction', type: 'float' },
  ]
  return { columns, batches: batches() }
}
