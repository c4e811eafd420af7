import { indexOfId } from '../data/given-ids.js'
import type { IdIndex } from '../data/id-index.js'
import { UndertoneError } from '../support/errors.js'
import { quoted } from '../support/text.js'

/** A question about a user or an item that the model does not know, and has no fallback for. */
export class UnknownIdError extends UndertoneError {
  override readonly name: string = 'UnknownIdError'
}

/** The index of an id that a user gave, which the model must know. */
export function knownIndex(ids: IdIndex, id: string, what: 'user' | 'item'): number {
  const index = indexOfId(ids, id, what)
  if (index < 0) throw new UnknownIdError(`The model does not know the ${what} ${quoted(id)}.`)
  return index
}
