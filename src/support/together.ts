import { lstatSync } from 'node:fs'
import { mkdir, readdir, rmdir } from 'node:fs/promises'
import { join } from 'node:path'
import { explainFileError } from './file-errors.js'
import { flush } from './files.js'
import { withLock } from './lock.js'
import { moveSync } from './move.js'
import type { TaskOptions } from './task.js'

/** Runs `commit`, the one rename that puts some output in place, with others around it. */
export type Publish = (commit: () => void) => void

/** Several files of one folder. */
interface FileSet {
  /** Writes them, under their own names, to an empty folder. */
  write(drafts: string): Promise<void>
  /** Writes a further output, which appears with them: it must hand its commit to `publish`. */
  alongside?(publish: Publish): Promise<void>
}

interface Move {
  readonly from: string
  readonly to: string
}

/**
 * Puts several files into a folder, all or none, and leaves its other files alone. The old ones all
 * go before the first new one comes, so that not even a kill leaves new beside old.
 */
export async function writeTogether(
  folder: string,
  files: FileSet,
  task: TaskOptions,
): Promise<void> {
  let isNewFolder = false
  try {
    isNewFolder = (await mkdir(folder, { recursive: true })) !== undefined
    await withLock(folder, task, (workspace) => replaceFiles(folder, workspace, files))
  } catch (error) {
    if (isNewFolder) await rmdir(folder).catch(() => {})
    throw explainFileError(error, 'write', folder)
  }
}

async function replaceFiles(folder: string, workspace: string, files: FileSet): Promise<void> {
  const drafts = join(workspace, 'new')
  const replaced = join(workspace, 'old')
  await mkdir(drafts)
  await mkdir(replaced)
  await files.write(drafts)
  const names = await readdir(drafts)
  for (const name of names) await flush(join(drafts, name))

  const movesOf = (from: string, to: string): Move[] =>
    names.map((name) => ({ from: join(from, name), to: join(to, name) }))
  const publish: Publish = (commit) =>
    swap(movesOf(folder, replaced).filter(hasSource), commit, movesOf(drafts, folder))
  if (files.alongside) await files.alongside(publish)
  else publish(() => {})
  await flush(folder)
}

function hasSource({ from }: Move): boolean {
  return lstatSync(from, { throwIfNoEntry: false }) !== undefined
}

/** Synchronous, so that no signal handler runs in between. A failure undoes the moves. */
function swap(leaving: readonly Move[], commit: () => void, coming: readonly Move[]): void {
  const done: Move[] = []
  function move(step: Move): void {
    moveSync(step.from, step.to)
    done.push(step)
  }
  try {
    for (const step of leaving) move(step)
    commit()
    for (const step of coming) move(step)
  } catch (error) {
    for (const { from, to } of done.reverse()) moveSync(to, from)
    throw error
  }
}
