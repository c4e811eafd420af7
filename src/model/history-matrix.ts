import { groupByKey, suitsKernels, transposeWith } from '../compute/grouping.js'
import { loadKernels } from '../compute/load.js'
import type { Interactions } from '../data/interactions.js'
import { mergeRepeats, type RepeatRule, toMatrix } from '../data/matrix.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import { runWithPauses } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'

/** The same as `toMatrix`, on all threads: two counting sorts, by item and then by user. */
export async function historyMatrix(
  data: Interactions,
  rule: RepeatRule,
  task: TaskOptions,
): Promise<SparseMatrix> {
  const kernels = loadKernels(task)
  if (!suitsKernels(kernels, data.size)) return toMatrix(data, rule, task)
  const { users, items, values } = data.columns
  const rows = {
    keys: items,
    keyCount: data.itemCount,
    labels: users,
    values: rule === 'sum' ? values : undefined,
  }
  const byItem = await groupByKey(kernels, rows, data.userCount, task)
  const byUser = await transposeWith(kernels, byItem, task)
  kernels.discard?.(byItem.indexes)
  kernels.discard?.(byItem.values)
  return runWithPauses(mergeRepeats(data.columns, byUser, rule), task)
}
