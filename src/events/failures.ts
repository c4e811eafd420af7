import { codeOf, messageOf, UndertoneError } from '../support/errors.js'
import { explainFileError } from '../support/file-errors.js'

const NO_ROOM_CODES = ['ENOSPC', 'EDQUOT', 'EFBIG']

/** Whether a failure, or its cause, is a full disk, a used-up quota or a limit on file size. */
export function isLackOfRoom(error: unknown): boolean {
  if (NO_ROOM_CODES.includes(codeOf(error) ?? '')) return true
  return error instanceof Error && isLackOfRoom(error.cause)
}

/** A write to a log has failed, through no fault of what was to be written. */
export class LogWriteError extends UndertoneError {
  constructor(folder: string, cause: unknown) {
    const explained = explainFileError(cause, 'write', `the event log ${folder}`)
    const isInWords = explained instanceof UndertoneError
    const words = isInWords ? explained.message : `Cannot write ${folder}: ${messageOf(cause)}.`
    super(words, { cause })
  }
}
