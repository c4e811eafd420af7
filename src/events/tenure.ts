import type { TaskOptions } from '../support/task.js'
import { prepareFolder, sealFolder } from './folder.js'
import { Hold } from './hold.js'
import { EventWriter } from './writer.js'

/** A log that this process holds and can add to. */
export interface Tenure {
  readonly hold: Hold
  readonly writer: EventWriter
}

/** Takes a log, which is made if need be, and mends what a kill has left. */
export async function beginTenure(folder: string, task: TaskOptions): Promise<Tenure> {
  await prepareFolder(folder)
  const hold = await Hold.take(folder, task.signal)
  try {
    await sealFolder(hold)
    return { hold, writer: await EventWriter.open(hold, task) }
  } catch (error) {
    await hold.release()
    throw error
  }
}

/** Leaves the log to others. */
export async function endTenure({ hold, writer }: Tenure): Promise<void> {
  await writer.close().finally(hold.release)
}
