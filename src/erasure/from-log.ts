import { eraseFromFiles, numbersOfUsers } from '../events/erase.js'
import { LogInUseError } from '../events/hold.js'
import { answerRequests, leaveRequest } from '../events/requests.js'
import { beginTenure, endTenure } from '../events/tenure.js'
import { UndertoneError } from '../support/errors.js'
import { explainFileError } from '../support/file-errors.js'
import { kindOf } from '../support/files.js'
import { inform, type TaskOptions } from '../support/task.js'

/** Erases these users' events from a log, or has the server that holds it do so. Counts them. */
export async function eraseFromLog(
  folder: string,
  users: ReadonlySet<string>,
  task: TaskOptions,
): Promise<number> {
  const before = await numbersOfUsers(folder, users)
  try {
    if (!(await eraseUnlessHeld(folder, users, task))) await askHolder(folder, users, task)
  } catch (error) {
    throw explainFileError(error, 'write', folder)
  }
  // Events that have come since are new ones.
  const [oldestLeft = Infinity] = await numbersOfUsers(folder, users)
  if (oldestLeft > (before.at(-1) ?? 0)) return before.length
  throw new UndertoneError(
    `The server that holds ${folder} could not erase the events. Its own messages have the cause.`,
  )
}

/** False, with nothing done, if another process holds the log. */
async function eraseUnlessHeld(
  folder: string,
  users: ReadonlySet<string>,
  task: TaskOptions,
): Promise<boolean> {
  const tenure = await beginTenure(folder, task).catch((error: unknown) => {
    if (!(error instanceof LogInUseError)) throw error
  })
  if (!tenure) return false
  try {
    const end = await tenure.writer.closeFile()
    await answerRequests(folder, (others) => eraseFromFiles(tenure.hold, others, end))
    await eraseFromFiles(tenure.hold, users, end)
    return true
  } finally {
    await endTenure(tenure)
  }
}

/** Each attempt lasts until the holder shows a sign of life. If it has ended, this takes over. */
async function askHolder(
  folder: string,
  users: ReadonlySet<string>,
  task: TaskOptions,
): Promise<void> {
  inform(task, `A server holds ${folder}, and is asked to erase the events.`)
  const request = await leaveRequest(folder, users)
  while ((await kindOf(request)) !== 'missing') {
    if (await eraseUnlessHeld(folder, users, task)) return
  }
}
