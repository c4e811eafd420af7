import { StringDecoder } from 'node:string_decoder'
import { Parser } from 'saxen'
import { LIMITS, lineTooLong, nestedTooDeeply } from '../../../../data/limits.js'
import type { TaskOptions } from '../../../../support/task.js'
import { type Archive, notAWorkbook } from './archive.js'

/** A tag's attributes, with their entities not yet decoded. They are parsed when asked for. */
export type Attributes = () => Readonly<Record<string, string | undefined>>

/** Follows a document. The names of tags come without their prefixes. */
export interface XmlListener {
  open(tag: string, attributes: Attributes): void
  close?(tag: string): void
  text?(text: string): void
  readonly shortcut?: Shortcut
}

/** A faster way through a long run of like elements than an event for each tag. */
export interface Shortcut {
  /** Their name. */
  readonly tag: string
  /** Takes whole elements from `start` on, for as long as it can. Returns where it stopped. */
  read(xml: string, start: number): number
}

/** One XML file of a workbook. */
export interface XmlPart {
  readonly archive: Archive
  readonly name: string
  readonly byteLimit: number
  readonly task: TaskOptions
}

/** Small, so that what a piece gives is soon garbage, and a sample costs little. */
const PIECE_BYTES = 1 << 16
const LAST_CODE_POINT = 0x10ffff

/** An entity, with what stands between its & and its ; captured. */
const ENTITY = /&(#x[\da-fA-F]{1,8}|#\d{1,8}|amp|lt|gt|quot|apos);/g
const NAMED_CHARACTERS: Readonly<Record<string, string>> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
}

/** Parses a part, and yields after each piece so that the caller can take what it gave. */
export async function* xmlSteps(part: XmlPart, listener: XmlListener): AsyncGenerator<void> {
  const { archive, name, byteLimit, task } = part
  const place = `${archive.label}: an element of ${name}`
  const parser = new Parser()
  const decoder = new StringDecoder('utf8')
  let depth = 0
  let bytesSinceTag = 0
  let lastClosed = ''
  parser.on('openTag', (tag, attributes) => {
    bytesSinceTag = 0
    depth++
    if (depth > LIMITS.nesting) throw nestedTooDeeply(place)
    listener.open(withoutPrefix(tag), attributes)
  })
  parser.on('closeTag', (tag) => {
    depth--
    lastClosed = tag
    listener.close?.(withoutPrefix(tag))
  })
  parser.on('text', (text) => listener.text?.(decodeEntities(text)))
  parser.on('cdata', (text) => listener.text?.(text))
  parser.on('error', (error) => {
    throw notAWorkbook(archive.label, `${name}: ${error.message}`)
  })

  /** Gives the parser all up to the end of an element, and the shortcut what it takes from there. */
  function restAfter({ tag, read }: Shortcut, xml: string): string {
    const endTag = `</${tag}>`
    const endAt = xml.indexOf(endTag)
    if (endAt < 0) return xml
    parser.write(xml.slice(0, endAt))
    lastClosed = ''
    parser.write(endTag)
    const start = endAt + endTag.length
    // Within a comment, it ends nothing.
    return xml.slice(lastClosed === tag ? read(xml, start) : start)
  }

  for await (const chunk of archive.bytesOf(name, byteLimit)) {
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      task.signal?.throwIfAborted()
      const piece = chunk.subarray(start, start + PIECE_BYTES)
      bytesSinceTag += piece.length
      const xml = decoder.write(piece)
      parser.write(listener.shortcut ? restAfter(listener.shortcut, xml) : xml)
      if (bytesSinceTag > LIMITS.lineBytes) throw lineTooLong(place)
      yield
    }
  }
  parser.end()
}

/** Parses the whole of a part. */
export async function parseXml(part: XmlPart, listener: XmlListener): Promise<void> {
  const steps = xmlSteps(part, listener)
  let step = await steps.next()
  while (!step.done) step = await steps.next()
}

/** A name without its namespace: x:row is row. */
export function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(':') + 1)
}

/** saxen has such a function too, but it garbles characters beyond 16 bits, such as emoji. */
export function decodeEntities(text: string): string {
  return text.includes('&') ? text.replace(ENTITY, characterOf) : text
}

function characterOf(entity: string, name: string): string {
  if (name[0] !== '#') return NAMED_CHARACTERS[name]
  // With a 0 for the #, both 065 and 0x41 are numbers.
  const codePoint = Number(name.replace('#', '0'))
  return codePoint <= LAST_CODE_POINT ? String.fromCodePoint(codePoint) : entity
}
