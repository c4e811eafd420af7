import { truncate } from 'node:fs/promises'
import { flush } from '../support/files.js'
import type { TaskOptions } from '../support/task.js'
import { type Commit, endOf, FIRST_NUMBER, type LoggedEvent } from './event.js'
import { type Segment, segmentPath, segmentsOf } from './folder.js'
import type { Hold } from './hold.js'
import { Journal } from './journal.js'
import { warnOfTail } from './lines.js'
import { readSegment } from './read.js'

/** A file of this size is closed, and can then be retired. */
const SEGMENT_BYTES = 8 * 2 ** 20

/** Numbers events and adds them to a log. It takes one call at a time. */
export class EventWriter {
  readonly #hold: Hold
  #journal: Journal
  #next: number

  private constructor(hold: Hold, journal: Journal, next: number) {
    this.#hold = hold
    this.#journal = journal
    this.#next = next
  }

  /** Goes on where the log ends, in a file of its own. */
  static async open(hold: Hold, task: TaskOptions): Promise<EventWriter> {
    const newest = (await segmentsOf(hold.folder)).at(-1)
    const next = newest ? await mendEnd(newest, task) : FIRST_NUMBER
    const journal = await Journal.begin(hold, segmentPath(hold.folder, next))
    return new EventWriter(hold, journal, next)
  }

  /** False once it must be opened anew. */
  get isSound(): boolean {
    return this.#journal.isSound
  }

  /** Resolves once the events are on the disk, with numbers above `after`. */
  async append(events: readonly LoggedEvent[], after: number): Promise<Commit> {
    if (this.#journal.bytes >= SEGMENT_BYTES) await this.closeFile()
    const commit = { first: Math.max(this.#next, after + 1), events }
    // Numbers that a reader may have seen are spent, even if the flush then fails.
    await this.#journal.append(commit, () => {
      this.#next = endOf(commit)
    })
    return commit
  }

  /** Leaves all events so far in files that are closed. Returns the number that comes next. */
  async closeFile(): Promise<number> {
    if (this.#journal.bytes === 0) return this.#next
    const full = this.#journal
    try {
      this.#journal = await Journal.begin(this.#hold, segmentPath(this.#hold.folder, this.#next))
    } finally {
      // Even after a failure the next file may exist, and would hide what this one gained.
      await full.close()
    }
    return this.#next
  }

  close(): Promise<void> {
    return this.#journal.close()
  }
}

/** Drops what an interrupted write left. Returns the number that comes next. */
async function mendEnd(newest: Segment, task: TaskOptions): Promise<number> {
  const lines = await readSegment(newest)
  if (lines?.tail !== undefined) {
    warnOfTail(task, newest.path, lines.tail)
    await truncate(newest.path, lines.soundBytes)
    await flush(newest.path)
  }
  const last = lines?.entries.at(-1)
  return last ? endOf(last) : newest.first
}
