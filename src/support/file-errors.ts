import { codeOf, UndertoneError } from './errors.js'
import { IS_WINDOWS } from './windows.js'

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission denied',
  EPERM: IS_WINDOWS ? 'permission denied, or another program has it open' : 'permission denied',
  EBUSY: 'it is in use',
  EROFS: 'the file system is read-only',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than this system allows',
  ELOOP: 'its links lead in a circle',
  ENOSPC: 'the disk is full',
  EISDIR: 'it is a folder',
  ENOTEMPTY: 'it is a folder that is not empty',
  ENOTDIR: 'a file stands where a folder is needed',
  EEXIST: 'a file stands where a folder is needed',
  ENAMETOOLONG: 'the name is too long',
}

/** Puts a system error into words. Any other error is returned as it is. */
export function explainFileError(error: unknown, verb: 'read' | 'write', path: string): unknown {
  const cause = CAUSES[codeOf(error) ?? '']
  if (!cause) return error
  return new UndertoneError(`Cannot ${verb} ${path}: ${cause}.`, { cause: error })
}
