// Where working copies of the data go, and what to say when they cannot.
import { tmpdir } from 'node:os'
import { codeOf, UndertoneError } from '../support/errors.js'
import { withTemporaryFolder } from '../support/files.js'
import { IS_WINDOWS } from '../support/windows.js'

/** A full disk, a full quota, and a cap on the size of a file. */
const NO_ROOM_CODES = ['ENOSPC', 'EDQUOT', 'EFBIG']

/** Like `withTemporaryFolder`, but it says so if the folder cannot be made. */
export async function withWorkingFolder<Result>(
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  try {
    return await withTemporaryFolder(work)
  } catch (error) {
    const isFromMaking = error instanceof Error && 'syscall' in error && error.syscall === 'mkdtemp'
    if (!isFromMaking) throw error
    throw temporaryFolderError(`cannot be written (${codeOf(error)})`, error)
  }
}

/** Blames the temporary folder for a lack of room. Any other error is returned as it is. */
export function explainTemporaryError(error: unknown): unknown {
  if (!NO_ROOM_CODES.includes(codeOf(error) ?? '')) return error
  return temporaryFolderError('has no room for a working copy of the data', error)
}

function temporaryFolderError(problem: string, cause: unknown): UndertoneError {
  const variable = IS_WINDOWS ? 'TEMP' : 'TMPDIR'
  return new UndertoneError(
    `The temporary folder ${tmpdir()} ${problem}. Name another in the variable ${variable}.`,
    { cause },
  )
}
