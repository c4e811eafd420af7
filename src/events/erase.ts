// Erasing users from a log. Their events become null, so that all others keep their numbers.
import type { Commit, LoggedEvent } from './event.js'
import { type Hold, LogInUseError } from './hold.js'
import { linesOf } from './journal.js'
import { type Reading, readSegments } from './read.js'

type Slot = LoggedEvent | null

/** How a line spells each of these ids. */
function mentionsOf(users: ReadonlySet<string>): string[] {
  return Array.from(users, (user) => `"user":${JSON.stringify(user)}`)
}

function belongsTo(users: ReadonlySet<string>): (slot: Slot) => slot is LoggedEvent {
  return (slot): slot is LoggedEvent => slot !== null && users.has(slot.user)
}

function numbersIn(commits: readonly Commit[], isWanted: (slot: Slot) => boolean): number[] {
  const numbers: number[] = []
  for (const { first, events } of commits) {
    for (let at = 0; at < events.length; at++) {
      if (isWanted(events[at])) numbers.push(first + at)
    }
  }
  return numbers
}

async function findNumbers(
  folder: string,
  reading: Reading,
  isWanted: (slot: Slot) => boolean,
): Promise<number[]> {
  const found: number[][] = []
  for await (const { commits } of readSegments(folder, reading)) {
    found.push(numbersIn(commits, isWanted))
  }
  return found.flat()
}

/** The numbers of the events that these users have in a log, ascending. */
export function numbersOfUsers(folder: string, users: ReadonlySet<string>): Promise<number[]> {
  return findNumbers(folder, { mentioning: mentionsOf(users) }, belongsTo(users))
}

/** The numbers of the erased events, ascending: at least of those from `from` on. */
export function erasedNumbers(folder: string, from: number): Promise<number[]> {
  return findNumbers(folder, { from, mentioning: ['null'] }, (slot) => slot === null)
}

/**
 * Writes anew, without their events, each file before the number `end` that has any of these users.
 * None of those files may be open for more events. Returns how many went, by user.
 */
export async function eraseFromFiles(
  hold: Hold,
  users: ReadonlySet<string>,
  end: number,
): Promise<Map<string, number>> {
  const isErased = belongsTo(users)
  function* scrubbed(commits: readonly Commit[]): Generator<Commit> {
    for (const { first, events } of commits) {
      yield { first, events: events.map((slot) => (isErased(slot) ? null : slot)) }
    }
  }

  const counts = new Map<string, number>()
  const reading = { until: end, mentioning: mentionsOf(users) }
  for await (const { segment, commits, hasStrays } of readSegments(hold.folder, reading)) {
    const found = commits.flatMap(({ events }) => events.filter(isErased))
    if (found.length > 0 || hasStrays) await hold.replace(segment.path, linesOf(scrubbed(commits)))
    for (const { user } of found) counts.set(user, (counts.get(user) ?? 0) + 1)
  }
  // Otherwise another writer may have files that were passed over.
  if (await hold.isHeld()) return counts
  throw new LogInUseError(hold.folder)
}
