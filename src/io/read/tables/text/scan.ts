import { isUtf8 } from 'node:buffer'
import { open } from 'node:fs/promises'
import { StringDecoder } from 'node:string_decoder'
import { LIMITS, lineTooLong } from '../../../../data/limits.js'
import { UndertoneError } from '../../../../support/errors.js'
import type { Database } from '../../../duckdb.js'
import type { Bytes } from '../bytes.js'
import { countLineFeeds, inMebibytes, LINE_FEED, lineAt, type TextFile } from './file.js'
import { BracketCounter, startsWithRecordLines } from './json-records.js'
import { looksLikeJson } from './json-start.js'

/** Bytes to read once, and the file that holds them if there is one. */
export type ByteSource = Pick<Bytes, 'label' | 'chunks' | 'path'>

/** What the start of a text shows. */
interface TextKind {
  readonly isJson: boolean
  /** A JSON array may be one line of any length: its limit is on each record. */
  readonly hasRowPerLine: boolean
  /** Refuses an endless record before a copy of it can fill the disk. */
  checkRecords?(chunk: Buffer): void
}

const ZERO_BYTE = 0x00
const CARRIAGE_RETURN = 0x0d
const QUOTE = 0x22
const LINE_BREAKS = [LINE_FEED, CARRIAGE_RETURN]
/** It, and the control characters below it, show nothing. */
const SPACE = 0x20

// In UTF-8, a character beyond ASCII is a lead byte and up to three more.
const FIRST_NON_ASCII_BYTE = 0x80
const FIRST_LEAD_BYTE = 0xc0
const MOST_BYTES_PER_CHARACTER = 4

/**
 * Reads a text to its end, to learn what choosing a parser takes and to refuse what is no table.
 * Keeps a copy unless the bytes are already a file.
 */
export async function scanText(
  db: Database,
  source: ByteSource,
): Promise<{ file: TextFile; isValidUtf8: boolean }> {
  const { label } = source
  const path = source.path ?? db.temporaryFile()
  const copy = source.path ? undefined : await open(path, 'w')
  const lines = new LineCounter()
  const utf8 = new Utf8Checker()
  const blanks = new BlankRun()
  let kind: TextKind | undefined
  let hasQuotes = false
  try {
    for await (const chunk of source.chunks) {
      db.task.signal?.throwIfAborted()
      await copy?.writeFile(chunk)
      kind ??= kindOfText(source, chunk)
      hasQuotes ||= chunk.includes(QUOTE)

      const zeroAt = chunk.indexOf(ZERO_BYTE)
      if (zeroAt >= 0) throw zeroByteError(label, await lineAt(path, lines.offset + zeroAt))
      if (kind.hasRowPerLine && lines.lengthOfOpenLine(chunk) > LIMITS.lineBytes) {
        throw lineTooLong(`${label}, line ${await lineAt(path, lines.openLineStart)}`)
      }
      if (blanks.add(chunk) > LIMITS.blankBytes) {
        throw tooBlankError(label, await lineAt(path, blanks.start))
      }
      kind.checkRecords?.(chunk)
      lines.add(chunk)
      utf8.add(chunk)
    }
  } finally {
    await copy?.close()
  }
  const isJson = kind?.isJson ?? false
  const file = { label, path, hasQuotes, isJson, lines: lines.count, bytes: lines.offset }
  return { file, isValidUtf8: utf8.isValid() }
}

function kindOfText({ label, path }: ByteSource, head: Buffer): TextKind {
  const isJson = looksLikeJson(head)
  if (!isJson || startsWithRecordLines(head.toString())) return { isJson, hasRowPerLine: true }
  if (path) return { isJson, hasRowPerLine: false }
  const counter = new BracketCounter(label)
  const decoder = new StringDecoder('utf8')
  const checkRecords = (chunk: Buffer): void => void counter.read(decoder.write(chunk))
  return { isJson, hasRowPerLine: false, checkRecords }
}

function tooBlankError(label: string, line: number): UndertoneError {
  return new UndertoneError(
    `${label}, line ${line}: the blank lines and spaces from here on are more than ` +
      `the limit of ${inMebibytes(LIMITS.blankBytes)}. Remove them.`,
  )
}

function zeroByteError(label: string, line: number): UndertoneError {
  return new UndertoneError(
    `${label}, line ${line}: a zero byte, so this is not a text table. ` +
      'If it is UTF-16, pass --encoding utf16le.',
  )
}

/** Follows the white space at the end of the text so far. */
class BlankRun {
  /** Its offset. */
  start = 0
  #end = 0

  /** Returns the length of the run that goes on into this chunk. */
  add(chunk: Buffer): number {
    const firstVisible = chunk.findIndex(isVisible)
    const length = this.#end - this.start + (firstVisible < 0 ? chunk.length : firstVisible)
    const goesOn = firstVisible < 0 || length > LIMITS.blankBytes
    if (!goesOn) this.start = this.#end + chunk.findLastIndex(isVisible) + 1
    this.#end += chunk.length
    return length
  }
}

function isVisible(byte: number): boolean {
  return byte > SPACE
}

/** Follows the lines of a text through its chunks. */
class LineCounter {
  /** Lines so far, not counting empty ones at the end. */
  count = 0
  /** Bytes so far. */
  offset = 0
  /** The offset of the line that has not ended yet. */
  openLineStart = 0
  #lineFeeds = 0

  /** The bytes of the open line, with as much of the next chunk as belongs to it. */
  lengthOfOpenLine(next: Buffer): number {
    const breaks = LINE_BREAKS.map((byte) => next.indexOf(byte)).filter((at) => at >= 0)
    return this.offset + Math.min(next.length, ...breaks) - this.openLineStart
  }

  add(chunk: Buffer): void {
    let textEnd = chunk.length
    while (LINE_BREAKS.includes(chunk[textEnd - 1])) textEnd--
    this.#lineFeeds += countLineFeeds(chunk.subarray(0, textEnd))
    if (textEnd > 0) this.count = this.#lineFeeds + 1
    this.#lineFeeds += countLineFeeds(chunk.subarray(textEnd))

    const lastBreak = Math.max(...LINE_BREAKS.map((byte) => chunk.lastIndexOf(byte)))
    if (lastBreak >= 0) this.openLineStart = this.offset + lastBreak + 1
    this.offset += chunk.length
  }
}

/** Checks that chunks are UTF-8 together, although the end of one may cut a character in two. */
class Utf8Checker {
  #isValidSoFar = true
  #heldBack: Buffer = Buffer.alloc(0)

  add(chunk: Buffer): void {
    if (!this.#isValidSoFar) return
    const bytes = this.#heldBack.length > 0 ? Buffer.concat([this.#heldBack, chunk]) : chunk
    const end = safeEnd(bytes)
    this.#isValidSoFar = isUtf8(bytes.subarray(0, end))
    this.#heldBack = bytes.subarray(end)
  }

  /** Ask once the last chunk is in. */
  isValid(): boolean {
    return this.#isValidSoFar && isUtf8(this.#heldBack)
  }
}

/** Where the bytes end, short of a last character that is not ASCII and so may be incomplete. */
function safeEnd(bytes: Buffer): number {
  const earliest = Math.max(0, bytes.length - MOST_BYTES_PER_CHARACTER)
  let end = bytes.length
  while (end > earliest && bytes[end - 1] >= FIRST_NON_ASCII_BYTE) {
    end--
    if (bytes[end] >= FIRST_LEAD_BYTE) break
  }
  return end
}
