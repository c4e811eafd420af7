import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import { isObject } from '../data/given-ids.js'

/** Up to this many entries, an answer is written at once. */
const MOST_ENTRIES_AT_ONCE = 2000
/** How much of a longer one is written in one turn of the event loop. */
const CHARACTERS_PER_PIECE = 2 ** 17

/** The entries of an answer's lists, and of any lists of `items` within those. */
function countEntries(answer: object): number {
  let count = 0
  for (const field of Object.values(answer)) {
    if (!Array.isArray(field)) continue
    count += field.length
    if (count > MOST_ENTRIES_AT_ONCE) break
    for (const entry of field) count += entry?.items?.length ?? 0
  }
  return count
}

/** The JSON of a value, with each entry of a long list apart. */
function* jsonParts(value: unknown): Generator<string> {
  if (Array.isArray(value)) yield* listParts(value)
  else if (isObject(value) && isLong(value)) yield* objectParts(value)
  else yield JSON.stringify(value)
}

function* listParts(entries: readonly unknown[]): Generator<string> {
  yield '['
  for (const [at, entry] of entries.entries()) {
    if (at > 0) yield ','
    yield* jsonParts(entry)
  }
  yield ']'
}

function* objectParts(value: object): Generator<string> {
  const fields = Object.entries(value).filter(([, field]) => field !== undefined)
  yield '{'
  for (const [at, [name, field]] of fields.entries()) {
    if (at > 0) yield ','
    yield `${JSON.stringify(name)}:`
    yield* jsonParts(field)
  }
  yield '}'
}

async function* jsonPieces(answer: object): AsyncGenerator<string> {
  let piece = ''
  for (const part of jsonParts(answer)) {
    piece += part
    if (piece.length < CHARACTERS_PER_PIECE) continue
    yield piece
    piece = ''
    await setImmediate()
  }
  yield piece
}

function isLong(answer: object): boolean {
  return countEntries(answer) > MOST_ENTRIES_AT_ONCE
}

/** Sends each long answer in pieces, between which other requests are answered. */
export function streamLongAnswers(app: FastifyInstance): void {
  app.addHook('preSerialization', (_request, reply, answer, done) => {
    if (isObject(answer) && isLong(answer)) {
      // Fastify sends whatever a serializer returns, though its types name only text.
      reply.serializer(() => Readable.from(jsonPieces(answer)) as unknown as string)
    }
    done(null, answer)
  })
}
