import { createReadStream, statSync } from 'node:fs'
import type { Readable } from 'node:stream'

/** How much of a file is read at a time. */
export const CHUNK_BYTES = 1 << 20

const SMALLEST_CHUNK_BYTES = 1 << 12

/** A file as it is stored, in large pieces. */
export function fileChunks(path: string): Readable {
  // Every read allocates a whole piece, and with many small files those would set off collections.
  const stats = statSync(path)
  const bytes = stats.isFile() ? Math.max(stats.size, SMALLEST_CHUNK_BYTES) : CHUNK_BYTES
  return createReadStream(path, { highWaterMark: Math.min(bytes, CHUNK_BYTES) })
}
