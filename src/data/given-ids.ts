// Ids and lists as a caller gives them, which may be of any type.
import { UsageError } from '../support/errors.js'
import type { IdIndex } from './id-index.js'

/** The index of an id that a user gave, or −1. `what` names it if it is not a string. */
export function indexOfId(ids: IdIndex, id: unknown, what: string): number {
  if (typeof id === 'string') return ids.indexOf(id)
  const type = id === null ? 'null' : typeof id
  throw new UsageError(`The ${what} id must be a string, not ${type}.`)
}

/** The entries of a list that a user gave. `name` names it if it is not a list. */
export function listed<Entry>(entries: Iterable<Entry>, name: string): Entry[] {
  // A string is iterable too, and would be taken letter by letter.
  if (isObject(entries) && Symbol.iterator in entries) return [...entries]
  throw new UsageError(`${name} must be a list.`)
}

/** The indexes of a list of ids: ascending, distinct, and without the unknown ones. */
export function indexesOf(ids: IdIndex, wanted: Iterable<string>, name: string): Int32Array {
  const indexes = listed(wanted, name).map((id) => indexOfId(ids, id, name))
  const known = new Set(indexes.filter((index) => index >= 0))
  return Int32Array.from(known).sort()
}

/** Whether a value that a user gave has fields. */
export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}
