// Where Windows differs: it refuses to rename, replace or remove what some program has open. A
// reader, a virus scanner or the search index soon lets go, so such a call is tried again.
import { setTimeout } from 'node:timers/promises'
import { codeOf } from './errors.js'

/** Whether this process runs on Windows. */
export const IS_WINDOWS = process.platform === 'win32'

/** Windows answers the same when permission is really lacking, which only waiting can tell. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY']
/** Less than the silence after which a lock is taken away, as `patientlySync` stops its heart. */
const PATIENCE_MS = 3000
/** Each pause is a random part of this, so as not to fall in step with a reader that polls. */
const LONGEST_PAUSE_MS = 20

/** Throws the error unless another attempt may succeed. */
function pauseAfter(error: unknown, startedAt: number): number {
  const mayPass = IS_WINDOWS && IN_USE.includes(codeOf(error) ?? '')
  if (!mayPass || performance.now() - startedAt > PATIENCE_MS) throw error
  return Math.random() * LONGEST_PAUSE_MS
}

/** Makes a call to the file system. On Windows, it waits a while for a file that is in use. */
export async function patiently<Result>(call: () => Promise<Result>): Promise<Result> {
  const startedAt = performance.now()
  while (true) {
    try {
      return await call()
    } catch (error) {
      await setTimeout(pauseAfter(error, startedAt))
    }
  }
}

/** The same for a synchronous call. It cannot outwait a file that this thread has open. */
export function patientlySync<Result>(call: () => Result): Result {
  const startedAt = performance.now()
  while (true) {
    try {
      return call()
    } catch (error) {
      sleep(pauseAfter(error, startedAt))
    }
  }
}

function sleep(milliseconds: number): void {
  const neverChanged = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT))
  Atomics.wait(neverChanged, 0, neverChanged[0], milliseconds)
}
