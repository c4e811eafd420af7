import { isEventLog } from '../../../events/folder.js'
import type { Source } from '../options.js'

/** What a source names: event logs, and all else. */
interface Sources {
  readonly logs: readonly string[]
  /** Undefined if there are only logs. */
  readonly tables: Source | undefined
}

/** Takes the folders of event logs out of a source. */
export async function separateLogs(source: Source): Promise<Sources> {
  const logs: string[] = []
  const tables: string[] = []
  for (const path of [source].flat()) {
    // The reader of tables refuses what is no path.
    const isLog = typeof path === 'string' && path !== '' && (await isEventLog(path))
    if (isLog) logs.push(path)
    else tables.push(path)
  }
  if (logs.length === 0) return { logs, tables: source }
  return { logs, tables: tables.length > 0 ? tables : undefined }
}
