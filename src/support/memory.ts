import { totalmem } from 'node:os'
import { UndertoneError } from './errors.js'
import { formatBytes } from './text.js'

/** The machine's memory, or the container's limit if that is lower. */
export function memoryLimit(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity)
}

/** Refuses work that cannot fit, before anything is allocated. */
export function checkMemory(bytes: number, work: string, advice: string): void {
  const limit = memoryLimit()
  if (bytes <= limit) return
  throw new UndertoneError(
    `${work} needs about ${formatBytes(bytes)} of memory, ` +
      `and this machine has ${formatBytes(limit)}. ` +
      `${advice}, or train ALS on a cluster with --engine spark --remote sc://HOST:15002.`,
  )
}
