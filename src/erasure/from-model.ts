import { readdir } from 'node:fs/promises'
import { erasedNumbers } from '../events/erase.js'
import { FIRST_NUMBER } from '../events/event.js'
import { idOfLog } from '../events/folder.js'
import { loadModel, type Recommender } from '../model/recommender.js'
import { isArrayFileName, readManifest } from '../model/store/manifest.js'
import { MODEL_FOLDER } from '../model/store/model.js'
import { retryIfOvertaken } from '../model/store/retry.js'
import { isDraftName } from '../support/files.js'
import { LOCK_NAME } from '../support/lock.js'
import { inform, type TaskOptions } from '../support/task.js'

/**
 * Saves the model of a folder without these users, whose events must already have left the `logs`.
 * Returns the model as it was before.
 */
export function eraseFromModel(
  folder: string,
  users: ReadonlySet<string>,
  logs: readonly string[],
  task: TaskOptions,
): Promise<Recommender> {
  return retryIfOvertaken(async ({ isRetry }) => {
    if (isRetry) {
      inform(
        task,
        `Another writer saved ${folder} meanwhile. Forgetting them in that model instead.`,
      )
    }
    const before = await loadModel(folder, task)
    const after = await holdingErased(await before.forget(users, task), logs)
    const isDone = after.model === before.model && !(await hasLeftovers(folder))
    if (!isDone) await after.save(folder, task)
    return before
  })
}

/**
 * An update may have read the events before they were erased. It will find that the model has
 * changed, start again from this one, and skip them as held.
 */
async function holdingErased(model: Recommender, logs: readonly string[]): Promise<Recommender> {
  let holding = model
  for (const folder of logs) {
    const id = await idOfLog(folder)
    const { held } = holding.model
    const erased = await erasedNumbers(folder, held.firstMissing(id, FIRST_NUMBER))
    const missing = erased.filter((number) => !held.has(id, number))
    if (missing.length > 0) holding = holding.holding(id, Float64Array.from(missing))
  }
  return holding
}

/** A killed writer leaves the arrays of another model, which the next save removes. */
async function hasLeftovers(folder: string): Promise<boolean> {
  const { arrays } = await readManifest(folder, MODEL_FOLDER)
  const inUse = Object.values(arrays).map(({ file }) => file)
  const isLeftover = (name: string): boolean =>
    isArrayFileName(name) ? !inUse.includes(name) : isDraftName(name) || name === LOCK_NAME
  return (await readdir(folder)).some(isLeftover)
}
