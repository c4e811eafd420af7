// Reading a log. A reader takes no lock, and never waits for the writer.
import { readFile } from 'node:fs/promises'
import { explainFileError } from '../support/file-errors.js'
import { flush, unlessMissing } from '../support/files.js'
import { type Commit, endOf } from './event.js'
import { type Segment, segmentsOf } from './folder.js'
import { damagedLine, type Lines, parseLines } from './lines.js'

/** Which part of a log is wanted, and what to do about damage. */
export interface Reading {
  /** Files that end before this number are passed over. */
  readonly from?: number
  /** So are those that begin with this number or later. */
  readonly until?: number
  /** So are those that hold none of these texts. */
  readonly mentioning?: readonly string[]
  /** Given this, a damaged line is skipped. Without it, it is an error. */
  readonly onDamage?: (path: string, line: number) => void
  readonly signal?: AbortSignal
}

/** One file of a log, as it was read. */
interface ReadSegment {
  readonly segment: Segment
  readonly commits: Commit[]
  /** Whether it holds more that never counts, as from a writer that had lost the log. */
  readonly hasStrays: boolean
}

/** Searching for more texts than this takes longer than parsing the file. */
const MOST_SOUGHT_TEXTS = 32

/** The files of a log with their commits, oldest first, one file in memory at a time. */
export async function* readSegments(folder: string, reading: Reading): AsyncGenerator<ReadSegment> {
  const { from = 0, until = Infinity, signal } = reading
  for (const segment of await segmentsOf(folder)) {
    signal?.throwIfAborted()
    if (segment.end <= from || segment.first >= until) continue
    const lines = await readSegment(segment, reading)
    if (!lines) continue
    const commits = lines.entries.filter(({ first }) => first < segment.end)
    const hasStrays = commits.length < lines.entries.length || lines.tail !== undefined
    yield { segment, commits, hasStrays }
  }
}

/** Undefined for a file that is not wanted, or has just been retired. */
export async function readSegment(
  segment: Segment,
  reading: Reading = {},
): Promise<Lines<Commit> | undefined> {
  let lines = await linesIn(segment, reading)
  // A failed write that was taken back and written over during the read looks like damage.
  if (lines && damageIn(segment, lines).length > 0) lines = await linesIn(segment, reading)
  for (const line of lines ? damageIn(segment, lines) : []) {
    if (!reading.onDamage) throw damagedLine(segment.path, line)
    reading.onDamage(segment.path, line)
  }
  return lines
}

async function linesIn(
  { path, end }: Segment,
  { mentioning }: Reading,
): Promise<Lines<Commit> | undefined> {
  try {
    const bytes = await unlessMissing(readFile(path))
    if (!bytes || !mayMention(bytes, mentioning)) return undefined
    // The writer may not have flushed these yet, and a model must hold nothing that can be lost.
    if (end === Infinity) await flush(path)
    return await parseLines<Commit>(bytes)
  } catch (error) {
    throw explainFileError(error, 'read', path)
  }
}

function mayMention(bytes: Buffer, texts: readonly string[] | undefined): boolean {
  if (!texts || texts.length > MOST_SOUGHT_TEXTS) return true
  return texts.some((text) => bytes.includes(text))
}

/** An unsound end is no damage in the newest file, nor after all that a file should hold. */
function damageIn({ end }: Segment, { entries, damaged, tail }: Lines<Commit>): number[] {
  const last = entries.at(-1)
  const isComplete = end === Infinity || (last !== undefined && endOf(last) >= end)
  return tail === undefined || isComplete ? damaged : [...damaged, tail]
}
