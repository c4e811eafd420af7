import { createHash } from 'node:crypto'
import { inSlices } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import type { TrainingData } from './training-data.js'

const fingerprints = new WeakMap<TrainingData, string>()

/**
 * A SHA-256 of the ids, the matrix and any log. It is the same whatever the format of the rows and,
 * without a log, their order.
 */
export async function fingerprintOf(data: TrainingData, task: TaskOptions): Promise<string> {
  const known = fingerprints.get(data)
  if (known) return known

  const { userIds, itemIds, history, had, log } = data
  const arrays = [userIds.bytes, itemIds.bytes, history.offsets, history.indexes, history.values]
  const ofLog = [log?.offsets, log?.items, log?.values, log?.times, log?.events, had?.indexes]
  const hash = createHash('sha256')
  for (const array of [...arrays, ...ofLog].filter((array) => array !== undefined)) {
    await inSlices(array.length, task, (start, end) => hash.update(array.subarray(start, end)))
  }
  if (log?.kinds) hash.update(JSON.stringify(log.kinds))
  const fingerprint = hash.digest('hex')
  fingerprints.set(data, fingerprint)
  return fingerprint
}
