/** Something that a user did, as a log holds it. */
export interface LoggedEvent {
  readonly user: string
  readonly item: string
  /** Milliseconds since 1970. */
  readonly time: number
  /** Its count or rating. */
  readonly value?: number
  /** Its kind, such as `view`. */
  readonly event?: string
  /** The sender's name for it, by which a retry is recognised. */
  readonly id?: string
}

/** An event with its place in the log, which never changes and is how a model remembers it. */
export interface NumberedEvent extends LoggedEvent {
  readonly number: number
}

/** The events of one write, which count together or not at all. */
export interface Commit {
  /** The number of the first. The others follow it. */
  readonly first: number
  /** Null stands where an event was erased. */
  readonly events: readonly (LoggedEvent | null)[]
}

/** The number of a log's first event. */
export const FIRST_NUMBER = 1

/** The number that follows those of a commit. */
export function endOf({ first, events }: Commit): number {
  return first + events.length
}

/** The events of a commit that were not erased. */
export function* numberedEvents({ first, events }: Commit): Generator<NumberedEvent> {
  for (const [at, logged] of events.entries()) {
    if (!logged) continue
    const { user, item, time, value, event, id } = logged
    yield { number: first + at, user, item, time, value, event, id }
  }
}
