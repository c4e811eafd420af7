import { rmSync } from 'node:fs'
import { mkdir, mkdtemp, open, readdir, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { codeOf } from './errors.js'
import { explainFileError } from './file-errors.js'
import { move, remove } from './move.js'
import { hasOwnerEnded, newOwnerTag } from './owner.js'
import { IS_WINDOWS } from './windows.js'

/**
 * A draft's name: the name of what it will be, and its owner's tag (captured). A draft that an
 * earlier release left has only eight digits there.
 */
const DRAFT_NAME = /^\..+\.([0-9a-f]{8}(?:-\d+-[0-9a-f]{8})?)\.tmp$/
/** Leaves room for the tag, even where each character takes three bytes. */
const LONGEST_DRAFT_STEM = 64

/** Windows flushes only what is open for writing. Elsewhere a folder cannot be opened so. */
const FLUSHING_MODE = IS_WINDOWS ? 'r+' : 'r'
/** What systems answer that cannot flush a folder, or a file that may only be read. */
const CANNOT_FLUSH = ['EPERM', 'EACCES', 'EISDIR', 'EINVAL', 'ENOTSUP', 'EBADF']

/** Paths to remove if the process exits before their work is done. */
const leftovers = new Set<string>()

function removeLeftovers(): void {
  for (const path of leftovers) {
    try {
      rmSync(path, { recursive: true, force: true })
    } catch {
      // Windows keeps a file that is still open. The next writer removes an abandoned draft.
    }
  }
}

/** Runs `work`, and removes `path` afterwards, even if the process exits in the meantime. */
export async function removingAfter<Result>(
  path: string,
  work: () => Promise<Result>,
): Promise<Result> {
  if (leftovers.size === 0) process.on('exit', removeLeftovers)
  leftovers.add(path)
  try {
    return await work()
  } finally {
    await remove(path)
    leftovers.delete(path)
    if (leftovers.size === 0) process.off('exit', removeLeftovers)
  }
}

/** Gives `work` an empty folder, which is removed afterwards. */
export async function withTemporaryFolder<Result>(
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'undertone-'))
  return removingAfter(folder, () => work(folder))
}

/** A hidden name beside `path`: on the same file system, so that a rename is atomic. */
export function draftBeside(path: string): string {
  const target = resolve(path)
  const stem = basename(target).slice(0, LONGEST_DRAFT_STEM)
  return join(dirname(target), `.${stem}.${newOwnerTag()}.tmp`)
}

/** Whether `draftBeside` could have given this name. */
export function isDraftName(name: string): boolean {
  return DRAFT_NAME.test(name)
}

/** Gives `work` a free name beside `path`, and removes what it leaves there. */
export async function withDraft<Result>(
  path: string,
  work: (draft: string) => Promise<Result>,
): Promise<Result> {
  const draft = draftBeside(path)
  await mkdir(dirname(draft), { recursive: true })
  await removeAbandonedDrafts(dirname(draft)).catch(() => {})
  return removingAfter(draft, () => work(draft))
}

/** A killed process cannot remove its drafts, so the next one to write in that folder does. */
export async function removeAbandonedDrafts(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const tag = DRAFT_NAME.exec(name)?.[1]
    if (tag && hasOwnerEnded(tag)) await remove(join(folder, name))
  }
}

/** Has `write` make a draft file or folder, then renames it. `path` never holds half of one. */
export async function writeAtomically(
  path: string,
  write: (draft: string) => Promise<unknown>,
): Promise<void> {
  try {
    await withDraft(path, async (draft) => {
      await write(draft)
      await flush(draft)
      await move(draft, path)
      await flush(dirname(draft))
    })
  } catch (error) {
    throw explainFileError(error, 'write', path)
  }
}

/** Waits until a file, or the list of a folder's names, is on the disk. */
export async function flush(path: string): Promise<void> {
  try {
    const file = await open(path, FLUSHING_MODE)
    await file.sync().finally(() => file.close())
  } catch (error) {
    if (!CANNOT_FLUSH.includes(codeOf(error) ?? '')) throw error
  }
}

/** The result of a call to the file system, or undefined if its path does not exist. */
export async function unlessMissing<Result>(call: Promise<Result>): Promise<Result | undefined> {
  try {
    return await call
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    throw error
  }
}

/** What is at `path`. A stream, such as a pipe or a device, can be read only once. */
export async function kindOf(path: string): Promise<'file' | 'folder' | 'stream' | 'missing'> {
  try {
    const status = await stat(path)
    if (status.isDirectory()) return 'folder'
    return status.isFile() ? 'file' : 'stream'
  } catch (error) {
    const code = codeOf(error)
    if (code === 'ENOENT' || code === 'ENOTDIR') return 'missing'
    throw explainFileError(error, 'read', path)
  }
}
