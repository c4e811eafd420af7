// Every file of a log is JSON Lines, and each line vouches for itself:
//
//   {"sum":"<xxHash32 of the entry's bytes>","entry":<entry>}
//
// So a write that was cut short, anywhere, is told from a whole one.
import { UndertoneError } from '../support/errors.js'
import { once } from '../support/once.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { type TaskOptions, warn } from '../support/task.js'

/** What a file's lines hold. */
export interface Lines<Entry> {
  readonly entries: Entry[]
  /** The lines, from 1, that are unsound although a sound one follows. */
  readonly damaged: number[]
  /** Where the last sound line ends. */
  readonly soundBytes: number
  /** The first line after that, if there is one. A kill or a write under way leaves such a line. */
  readonly tail?: number
}

type Hash = (bytes: Uint8Array) => number

const BEFORE_SUM = '{"sum":"'
const BEFORE_ENTRY = '","entry":'
const AFTER_ENTRY = '}\n'
const SUM_DIGITS = 8
const HEXADECIMAL = 16
const SUM_END = BEFORE_SUM.length + SUM_DIGITS
const ENTRY_START = SUM_END + BEFORE_ENTRY.length
const NEWLINE = 0x0a
const CARRIAGE_RETURN = 0x0d
const LINES_PER_STEP = 128

const loadHash = once(async (): Promise<Hash> => {
  const { default: loadHashes } = await import('xxhash-wasm')
  const hashes = await loadHashes()
  return (bytes) => hashes.h32Raw(bytes)
})

/** The line that holds an entry. */
export async function lineOf(entry: object): Promise<Buffer> {
  const hash = await loadHash()
  const json = Buffer.from(JSON.stringify(entry))
  const sum = hash(json).toString(HEXADECIMAL).padStart(SUM_DIGITS, '0')
  const opening = Buffer.from(BEFORE_SUM + sum + BEFORE_ENTRY)
  return Buffer.concat([opening, json, Buffer.from(AFTER_ENTRY)])
}

/** The entries of a file that `lineOf` made the lines of. */
export async function parseLines<Entry>(bytes: Buffer): Promise<Lines<Entry>> {
  return runWithPauses(lineSteps<Entry>(bytes, await loadHash()), {})
}

function* lineSteps<Entry>(bytes: Buffer, hash: Hash): Steps<Lines<Entry>> {
  const entries: Entry[] = []
  const damaged: number[] = []
  let lastSoundLine = 0
  let soundBytes = 0
  let start = 0
  for (let line = 1; ; line++) {
    const end = bytes.indexOf(NEWLINE, start)
    if (end < 0) break
    const json = soundJson(bytes.subarray(start, end), hash)
    start = end + 1
    if (json !== undefined) {
      entries.push(JSON.parse(json))
      for (let unsound = lastSoundLine + 1; unsound < line; unsound++) damaged.push(unsound)
      lastSoundLine = line
      soundBytes = start
    }
    if (line % LINES_PER_STEP === 0) yield
  }
  const tail = soundBytes < bytes.length ? lastSoundLine + 1 : undefined
  return { entries, damaged, soundBytes, tail }
}

function soundJson(line: Buffer, hash: Hash): string | undefined {
  // An editor may have changed the line endings.
  const length = line.at(-1) === CARRIAGE_RETURN ? line.length - 1 : line.length
  const json = line.subarray(ENTRY_START, length - 1)
  const sum = Number.parseInt(line.toString('latin1', BEFORE_SUM.length, SUM_END), HEXADECIMAL)
  return json.length > 0 && hash(json) === sum ? json.toString() : undefined
}

/** The error for a line that was whole once. */
export function damagedLine(path: string, line: number): UndertoneError {
  return new UndertoneError(
    `${path}, line ${line} is damaged: its checksum does not match. ` +
      'Restore the file, or delete that line to go on without what it held.',
  )
}

/** Tells of a last line that is not whole. */
export function warnOfTail(task: TaskOptions, path: string, line: number): void {
  warn(task, `${path}, line ${line} was not written to its end, and is dropped.`)
}
