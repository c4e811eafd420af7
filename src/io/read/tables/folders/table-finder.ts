import { readdir } from 'node:fs/promises'
import { basename, dirname, join, resolve, sep } from 'node:path'
import { UndertoneError } from '../../../../support/errors.js'
import { kindOf } from '../../../../support/files.js'
import { type TaskOptions, warn } from '../../../../support/task.js'
import type { LiveFile } from './delta-state.js'
import { isPartitionFolder } from './partitions.js'

/** A folder that keeps dead files beside live ones, and a log to tell them apart. */
export interface LoggedTable {
  readonly folder: string
  readonly format: 'Delta' | 'Hudi' | 'Iceberg'
}

/** Iceberg keeps its files here, beside its metadata. */
export const ICEBERG_DATA_FOLDER = 'data'

/** Finds the table that a file belongs to. It looks into each folder once. */
export class TableFinder {
  readonly #task: TaskOptions
  readonly #formatOfFolder = new Map<string, LoggedTable['format'] | undefined>()
  readonly #tablesWarnedOf = new Set<string>()

  constructor(task: TaskOptions) {
    this.#task = task
  }

  /** Looks from the file up to `base`, and beyond while the folders can be a table's own. */
  async tableOf(path: string, base: string): Promise<LoggedTable | undefined> {
    const belowBase = join(resolve(base), sep)
    let folder = dirname(resolve(path))
    while (true) {
      if (!this.#formatOfFolder.has(folder)) {
        this.#formatOfFolder.set(folder, await formatOf(folder))
      }
      const format = this.#formatOfFolder.get(folder)
      if (format) return { folder, format }
      const name = basename(folder)
      const mayBeInTable =
        folder.startsWith(belowBase) || isPartitionFolder(name) || name === ICEBERG_DATA_FOLDER
      if (!mayBeInTable || name === '') return undefined
      folder = dirname(folder)
    }
  }

  /** The files of a Delta table's latest version. Other formats are refused. */
  async liveFiles({ folder, format }: LoggedTable): Promise<LiveFile[]> {
    if (format !== 'Delta') {
      throw new UndertoneError(
        `${folder} is an Apache ${format} table, which cannot be read: its folder also holds ` +
          'rows that were deleted. Export it to Parquet.',
      )
    }
    const { replayLog } = await import('./delta-log.js')
    return replayLog(folder, this.#task)
  }

  /** A file that is named by itself is read as it is, live or dead. */
  async warnIfInTable(path: string): Promise<void> {
    if (!path.endsWith('.parquet')) return
    const table = await this.tableOf(path, dirname(path))
    if (!table || this.#tablesWarnedOf.has(table.folder)) return
    this.#tablesWarnedOf.add(table.folder)
    const advice = table.format === 'Delta' ? "Name the table's folder" : 'Export the table'
    warn(
      this.#task,
      `${path} lies in the ${table.format} table ${table.folder}, and may hold rows that were ` +
        `deleted. ${advice} instead.`,
    )
  }
}

async function formatOf(folder: string): Promise<LoggedTable['format'] | undefined> {
  const holds = async (name: string): Promise<boolean> =>
    (await kindOf(join(folder, name))) === 'folder'
  if (await holds('_delta_log')) return 'Delta'
  if (await holds('.hoodie')) return 'Hudi'
  if (!(await holds('metadata'))) return undefined
  const names = await readdir(join(folder, 'metadata'))
  return names.some((name) => name.includes('.metadata.json')) ? 'Iceberg' : undefined
}
