// Writing a folder of raw arrays with a manifest. Writers take turns.
import { mkdir, readdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Parameters } from '../../algorithms/parameters.js'
import { UndertoneError } from '../../support/errors.js'
import { explainFileError } from '../../support/file-errors.js'
import { flush, isDraftName, kindOf, withDraft } from '../../support/files.js'
import { LOCK_NAME, withLock } from '../../support/lock.js'
import { move, moveSync } from '../../support/move.js'
import type { Output } from '../../support/outputs.js'
import { hasSeal } from '../../support/sealed.js'
import type { TaskOptions } from '../../support/task.js'
import type { Publish } from '../../support/together.js'
import { writeArray } from './arrays.js'
import {
  type ArrayEntry,
  arrayFileName,
  type FolderKind,
  isArrayFileName,
  type Manifest,
  readManifest,
  writeManifest,
} from './manifest.js'

/** What a folder holds: a header that stands in its manifest, and a file for each array. */
export interface Contents<Header extends object = object> {
  readonly header: Header
  readonly arrays: Parameters
}

/** What to save, and on which terms. */
interface Saving extends Contents {
  /** Called under the lock with the checksum of what is about to be replaced. It may refuse. */
  readonly checkReplaced?: (checksum: string) => void
  /** Puts other files in place together with the manifest. */
  readonly publish?: Publish
}

/** A folder of this kind as an output. It may be missing, empty, or of this kind already. */
export function folderOutput(path: string, kind: FolderKind): Output {
  return { path, kind: 'folder', check: () => checkReplaceable(path, kind) }
}

async function checkReplaceable(path: string, kind: FolderKind): Promise<void> {
  const found = await kindOf(path)
  if (found === 'missing') return
  // A first save that was killed leaves arrays with no manifest.
  if (found === 'folder' && (await readdir(path)).every(isOurs)) return
  if (await hasSeal(path, kind)) return
  throw new UndertoneError(
    `${path} exists and is not a ${kind.noun}, so it will not be replaced. Name another folder.`,
  )
}

function isOurs(name: string): boolean {
  return isArrayFileName(name) || isDraftName(name) || name === LOCK_NAME
}

/**
 * Writes a folder, or replaces its contents. A kill at any moment leaves either the old contents or
 * the new ones, whole. The caller has checked its `folderOutput`. Returns the manifest's checksum.
 */
export async function writeFolder(
  path: string,
  kind: FolderKind,
  saving: Saving,
  task: TaskOptions,
): Promise<string> {
  try {
    const isNew = (await kindOf(path)) === 'missing'
    const created = isNew ? await create(path, kind, saving, task) : undefined
    // A folder that exists is written in place: a mount point cannot be renamed over.
    const { checksum } = created ?? (await replaceContents(path, kind, saving, task))
    return checksum
  } catch (error) {
    throw explainFileError(error, 'write', path)
  }
}

/** Undefined if another writer has made the folder meanwhile. */
function create(
  path: string,
  kind: FolderKind,
  saving: Saving,
  task: TaskOptions,
): Promise<Manifest | undefined> {
  return withDraft(path, async (draft) => {
    await mkdir(draft)
    const manifest = await writeContents(draft, kind, saving, task)
    await flush(draft)
    try {
      commit(saving, draft, path)
    } catch (error) {
      if ((await kindOf(path)) === 'missing') throw error
      return undefined
    }
    await flush(dirname(draft))
    return manifest
  })
}

/** The new arrays join the old, then the manifest is replaced, and only then do the old ones go. */
function replaceContents(
  folder: string,
  kind: FolderKind,
  saving: Saving,
  task: TaskOptions,
): Promise<Manifest> {
  return withLock(folder, task, async (workspace) => {
    await checkReplaceable(folder, kind)
    const replaced = await readManifest(folder, kind).catch(() => undefined)
    if (replaced) saving.checkReplaced?.(replaced.checksum)
    const manifest = await writeContents(workspace, kind, saving, task)

    const oldFiles = (await readdir(folder)).filter(isRemovable)
    const newFiles = Object.values(manifest.arrays).map(({ file }) => file)
    const manifestDraft = join(workspace, kind.manifest)
    try {
      for (const file of newFiles) await move(join(workspace, file), join(folder, file))
      await flush(folder)
      commit(saving, manifestDraft, join(folder, kind.manifest))
    } catch (error) {
      // Other files may fail to follow a manifest that is in place, and then its arrays must stay.
      const isUncommitted = (await kindOf(manifestDraft)) !== 'missing'
      if (isUncommitted) await discard(without(newFiles, oldFiles), folder, workspace)
      throw error
    }
    await flush(folder)
    await discard(without(oldFiles, newFiles), folder, workspace)
    return manifest
  })
}

function isRemovable(name: string): boolean {
  return isOurs(name) && name !== LOCK_NAME
}

function without(names: readonly string[], others: readonly string[]): string[] {
  return names.filter((name) => !others.includes(name))
}

function commit({ publish }: Saving, draft: string, path: string): void {
  const putInPlace = (): void => moveSync(draft, path)
  if (publish) publish(putInPlace)
  else putInPlace()
}

/** Moves files to the workspace, which ends with the lock. Any that stay go at the next save. */
async function discard(names: readonly string[], folder: string, workspace: string): Promise<void> {
  for (const name of names) await move(join(folder, name), join(workspace, name)).catch(() => {})
}

async function writeContents(
  folder: string,
  kind: FolderKind,
  { header, arrays }: Contents,
  task: TaskOptions,
): Promise<Manifest> {
  const entries: Record<string, ArrayEntry> = {}
  for (const [name, array] of Object.entries(arrays)) {
    if (!array) continue
    // The name of an array's file is known only once it is written.
    const description = await writeArray(join(folder, name), array, task)
    const file = arrayFileName(name, description)
    await move(join(folder, name), join(folder, file))
    entries[name] = { file, ...description }
  }
  return writeManifest(folder, kind, header, entries)
}
