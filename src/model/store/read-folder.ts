// Reading a folder of arrays. A reader takes no lock, and never waits for a writer.
import { stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Parameters, StoredArray } from '../../algorithms/parameters.js'
import type { Kernels } from '../../compute/kernels.js'
import { codeOf } from '../../support/errors.js'
import { explainFileError } from '../../support/file-errors.js'
import type { TaskOptions } from '../../support/task.js'
import { readArray } from './arrays.js'
import type { Contents } from './folder.js'
import { type ArrayEntry, type FolderKind, type Manifest, readManifest } from './manifest.js'

/** Reads and checks all that `writeFolder` wrote. Starts again if a save replaces it meanwhile. */
export async function readFolder<Header extends object>(
  path: string,
  kind: FolderKind,
  kernels: Kernels,
  task: TaskOptions,
): Promise<Contents<Header & Manifest>> {
  const read = (entry: ArrayEntry): Promise<StoredArray> => {
    const file = join(path, entry.file)
    return readArray(file, entry, kernels, task).catch((error: unknown) => {
      throw explainFileError(error, 'read', file)
    })
  }
  let readAll = readInTurn
  while (true) {
    const edition = await editionOf(path, kind)
    const manifest = await readManifest(path, kind).catch((error: unknown) => {
      throw explainFileError(error, 'read', path)
    })
    try {
      // The checksum vouches that the header is as it was written.
      return { header: manifest as Manifest & Header, arrays: await readAll(manifest, read) }
    } catch (error) {
      const isGone = error instanceof Error && codeOf(error.cause) === 'ENOENT'
      if (!isGone || (await editionOf(path, kind)) === edition) throw error
      readAll = readAtOnce
    }
  }
}

type ArrayReader = (entry: ArrayEntry) => Promise<StoredArray>

/** The usual way, which holds the event loop least. */
async function readInTurn({ arrays }: Manifest, read: ArrayReader): Promise<Parameters> {
  const loaded: Record<string, StoredArray> = {}
  for (const [name, entry] of Object.entries(arrays)) loaded[name] = await read(entry)
  return loaded
}

/** An open file outlasts its removal, so no stream of saves can keep this from ending. */
async function readAtOnce({ arrays }: Manifest, read: ArrayReader): Promise<Parameters> {
  const reads = Object.entries(arrays).map(async ([name, entry]) => [name, await read(entry)])
  await Promise.allSettled(reads)
  return Object.fromEntries(await Promise.all(reads))
}

/** Differs after every save, even one that brings back the same contents. */
async function editionOf(folder: string, kind: FolderKind): Promise<string | undefined> {
  const status = await stat(join(folder, kind.manifest), { bigint: true }).catch(() => undefined)
  return status && `${status.ino} ${status.ctimeNs}`
}
