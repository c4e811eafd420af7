import { listed } from '../data/given-ids.js'
import { idOfLog } from '../events/folder.js'
import { readManifest } from '../model/store/manifest.js'
import { MODEL_FOLDER } from '../model/store/model.js'
import { UsageError } from '../support/errors.js'
import { refuseUnknownOptions } from '../support/options.js'
import { type TaskOptions, taskOf, taskOptionNames, warn } from '../support/task.js'
import { counted } from '../support/text.js'
import { eraseFromLog } from './from-log.js'
import { eraseFromModel } from './from-model.js'

/** What `forget` takes. */
export interface ForgetOptions extends TaskOptions {
  /** The folder of the event log to erase them from too, or of several. */
  events?: string | readonly string[]
}

/** What `forget` has erased. */
export interface Forgotten {
  /** How many of the users the model had. */
  readonly users: number
  /** How many events they had in the logs. */
  readonly events: number
}

/**
 * Erases users from a model folder and from event logs, whether or not a server holds those. If it
 * is interrupted, all else stays whole, and calling it again finishes the work.
 */
export async function forget(
  model: string,
  users: Iterable<string>,
  options: ForgetOptions = {},
): Promise<Forgotten> {
  refuseUnknownOptions(options, ['events'], 'forget', taskOptionNames)
  const task = taskOf(options)
  const ids = new Set(textsIn(users, 'The users'))
  const logs = textsIn([options.events ?? []].flat(), 'events (--events)')
  if (typeof model !== 'string') throw new UsageError('Give forget the folder of a model.')
  await readManifest(model, MODEL_FOLDER)
  const logIds = await Promise.all(logs.map(idOfLog))

  // The logs come first, or an update in between would bring the users back.
  let events = 0
  for (const folder of logs) events += await eraseFromLog(folder, ids, task)
  const before = await eraseFromModel(model, ids, logs, task)

  const others = before.model.held.logs.filter((id) => !logIds.includes(id))
  if (others.length > 0) {
    warn(
      task,
      `The model also has events from ${counted(others.length, 'log')} that you did not name, ` +
        'and where these users may remain. Repeat this with --events.',
    )
  }
  return { users: [...ids].filter((id) => before.hasUser(id)).length, events }
}

function textsIn(given: Iterable<string>, name: string): string[] {
  const texts = listed(given, name)
  if (texts.every((text) => typeof text === 'string' && text !== '')) return texts
  throw new UsageError(`${name} must be text that is not empty.`)
}
