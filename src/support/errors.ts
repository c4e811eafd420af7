/** A failure that the user can act on. Its message names the cause and what to do. */
export class UndertoneError extends Error {
  override readonly name: string = 'UndertoneError'
}

/**
 * An option or argument that is unknown, out of range or at odds with another. The command line
 * exits with 2.
 */
export class UsageError extends UndertoneError {
  override readonly name: string = 'UsageError'
}

/** The message of whatever was thrown, which need not be an `Error`. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** The same without the lines that follow, such as the stack of a failed `require`. */
export function firstLineOf(error: unknown): string {
  return messageOf(error).split(/\r?\n/)[0]
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined
}
