import { fileChunks } from '../chunks.js'

/** A file on disk that is known to be UTF-8. */
export interface TextFile {
  readonly label: string
  readonly path: string
  readonly isJson: boolean
  readonly hasQuotes: boolean
  /** Not counting empty ones at the end. */
  readonly lines: number
  readonly bytes: number
}

/** The byte that ends a line. */
export const LINE_FEED = 0x0a
/** The character with which DOS programs end a file. */
export const END_OF_FILE_MARK = '\x1a'

/** The byte-order marks at the start of a text. */
const BYTE_ORDER_MARKS = /^\ufeff+/
/** The end of a line, and any empty lines after it. */
const LINE_BREAKS = /[\r\n]+/

/** The file's text in pieces, without its byte-order mark. */
export async function* textChunks(path: string): AsyncGenerator<string> {
  const chunks: AsyncIterable<string> = fileChunks(path).setEncoding('utf8')
  let isFirst = true
  for await (const text of chunks) {
    yield isFirst ? text.replace(BYTE_ORDER_MARKS, '') : text
    isFirst = false
  }
}

/** Up to `count` lines from where a text's content starts, passing over empty ones. */
export function firstLines(text: string, count: number): string[] {
  return text.trimStart().split(LINE_BREAKS, count)
}

/** The number, from 1, of the line that holds a byte. It reads the file again: for messages. */
export async function lineAt(path: string, offset: number): Promise<number> {
  const chunks: AsyncIterable<Buffer> = fileChunks(path)
  let line = 1
  let bytesLeft = offset
  for await (const chunk of chunks) {
    line += countLineFeeds(chunk.subarray(0, bytesLeft))
    bytesLeft -= chunk.length
    if (bytesLeft <= 0) break
  }
  return line
}

/** How many lines end within these bytes. */
export function countLineFeeds(bytes: Buffer): number {
  let count = 0
  let at = bytes.indexOf(LINE_FEED)
  while (at >= 0) {
    count++
    at = bytes.indexOf(LINE_FEED, at + 1)
  }
  return count
}

const MEBIBYTE = 2 ** 20

/** A limit in bytes as messages give it, such as "4 MiB". */
export function inMebibytes(bytes: number): string {
  return `${bytes / MEBIBYTE} MiB`
}
