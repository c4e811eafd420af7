// Renaming and removing, with the same outcome on every system.
import { lstatSync, renameSync, rmdirSync } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { IS_WINDOWS, patiently, patientlySync } from './windows.js'

/** A folder on Windows is not empty until the last handle on a removed file is closed. */
const REMOVAL_RETRIES = 3

/** Use it in place of `rename`. A file replaces a file, and a folder an empty folder. */
export function move(from: string, to: string): Promise<void> {
  return patiently(() => {
    makeWayForFolder(from, to)
    return rename(from, to)
  })
}

/** Use it in place of `renameSync`. */
export function moveSync(from: string, to: string): void {
  patientlySync(() => {
    makeWayForFolder(from, to)
    renameSync(from, to)
  })
}

/** Removes a file, or a folder with all that it holds, if it is there. */
export function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: REMOVAL_RETRIES })
}

/** Windows renames over no folder. One that is not empty gives ENOTEMPTY here, as elsewhere. */
function makeWayForFolder(from: string, to: string): void {
  if (IS_WINDOWS && isFolder(from) && isFolder(to)) rmdirSync(to)
}

function isFolder(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false
}
