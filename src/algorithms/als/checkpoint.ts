import { createHash } from 'node:crypto'
import { UndertoneError } from '../../support/errors.js'
import { inSlices } from '../../support/pauses.js'
import { inform } from '../../support/task.js'
import type { FitContext } from '../algorithm.js'
import { factorParameters, factorsIn } from '../factors.js'
import type { AlsSettings } from './options.js'
import type { AlsState } from './start.js'

/** Where a fit goes on from, and how it keeps its progress. */
export interface Resumed {
  readonly state: AlsState
  save?(state: AlsState): Promise<void>
}

/** Goes on from the checkpoint, if there is one of this very run, and else from `start`. */
export async function resume(context: FitContext<AlsSettings>, start: AlsState): Promise<Resumed> {
  const { checkpoints, history, settings, task } = context
  if (!checkpoints) return { state: start }

  const saved = await checkpoints.load()
  const run = await identifyRun(context, start)
  const save = ({ users, items, iterations, losses }: AlsState): Promise<void> =>
    checkpoints.save({ run, iterations, losses, parameters: factorParameters({ users, items }) })
  if (!saved) return { state: start, save }

  const { location } = checkpoints
  const { iterations, losses } = saved
  if (saved.run !== run) {
    throw new UndertoneError(
      `The checkpoint in ${location} is of a run with other data or options. ` +
        'Delete it, or name another folder.',
    )
  }
  if (iterations > settings.iterations) {
    throw new UndertoneError(
      `The checkpoint in ${location} is already past ${settings.iterations} iterations. ` +
        'Raise --iterations, or delete it.',
    )
  }
  inform(task, `Resuming from ${location}, after iteration ${iterations}.`)
  const { users, items } = factorsIn(saved.parameters, history)
  return { state: { users, items, iterations, losses }, save }
}

/** A hash of the data, the options and the start. A run may be given more iterations later. */
async function identifyRun(context: FitContext<AlsSettings>, start: AlsState): Promise<string> {
  const { history, settings, task } = context
  const hash = createHash('sha256')
  hash.update(JSON.stringify({ ...settings, iterations: undefined }))
  const arrays = [history.offsets, history.indexes, history.values]
  // A random start follows from the seed, which is among the options.
  if (context.start) arrays.push(start.users.data)
  for (const array of arrays) {
    await inSlices(array.length, task, (first, end) => hash.update(array.subarray(first, end)))
  }
  return hash.digest('hex')
}
