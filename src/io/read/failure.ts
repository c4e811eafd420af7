import { UndertoneError } from '../../support/errors.js'
import { causeOf } from '../duckdb.js'
import type { Source } from './options.js'

/** The error to show for a failed read: ours as it is, and any other with the source's name. */
export function explainReadError(error: unknown, source: Source): UndertoneError {
  if (error instanceof UndertoneError) return error
  return new UndertoneError(`Cannot read ${String(source)}: ${causeOf(error)}.`, { cause: error })
}

/** The error for data of which `--where` or the minimums leave nothing. */
export function nothingLeftError(source: Source): UndertoneError {
  return new UndertoneError(`No rows of ${String(source)} are left after the filters. Loosen them.`)
}
