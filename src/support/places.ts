// Where a path really leads, whatever links and dots it is spelt with.
import { lstat, realpath, stat } from 'node:fs/promises'
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path'

/** The nearest path that exists, of `path` and the folders above it, and what is missing below. */
export async function existingPart(path: string): Promise<{ existing: string; missing: string[] }> {
  const missing: string[] = []
  let existing = path
  while (dirname(existing) !== existing && !(await lstat(existing).catch(() => undefined))) {
    missing.unshift(basename(existing))
    existing = dirname(existing)
  }
  return { existing, missing }
}

/** An absolute path with no link in it, also for what does not exist yet. */
export async function realPathOf(path: string): Promise<string> {
  const real = await realpath(path).catch(() => undefined)
  if (real !== undefined || dirname(path) === path) return real ?? path
  return join(await realPathOf(dirname(path)), basename(path))
}

/** The numbers by which the system knows a file. */
export function identityFrom({ dev, ino }: { dev: bigint; ino: bigint }): string {
  return `${dev}:${ino}`
}

/** The same for every name of one file: through links, a second mount, or in another case. */
export async function identityOf(path: string): Promise<string> {
  const status = await stat(path, { bigint: true }).catch(() => undefined)
  // Some network file systems give every file the number 0.
  return status?.ino ? identityFrom(status) : realPathOf(path)
}

/** The folders above an absolute path, nearest first. */
export function foldersAbove(path: string): string[] {
  const parent = dirname(path)
  return parent === path ? [] : [parent, ...foldersAbove(parent)]
}

/** Whether one real path is the other, or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  // On Windows this ignores case, and is absolute for another drive.
  const way = relative(folder, path)
  return !isAbsolute(way) && way.split(sep)[0] !== '..'
}
