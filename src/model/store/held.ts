import { arrayIn, type Parameters } from '../../algorithms/parameters.js'
import { HeldEvents } from '../../data/held-events.js'

/** An event log as `model.json` lists it. `events` is there for people to read. */
export interface HeldLogHeader {
  readonly id: string
  readonly events: number
  readonly ranges: number
}

/** Each log that the model holds events of. Undefined if there is none. */
export function heldHeader(held: HeldEvents): HeldLogHeader[] | undefined {
  if (held.logs.length === 0) return undefined
  return held.logs.map((id) => ({
    id,
    events: held.count(id),
    ranges: held.rangesOf(id).length / 2,
  }))
}

/** The ranges of all logs as one array, in the order of the header. */
export function heldParameters(held: HeldEvents): Parameters {
  const bounds = held.logs.flatMap((log) => Array.from(held.rangesOf(log)))
  return bounds.length > 0 ? { 'held-ranges': Float64Array.from(bounds) } : {}
}

/** The reverse of those two. Throws unless the array fits the header. */
export function heldIn(arrays: Parameters, logs: readonly HeldLogHeader[]): HeldEvents {
  const length = logs.reduce((sum, { ranges }) => sum + 2 * ranges, 0)
  const bounds = arrayIn(arrays, 'held-ranges', 'float64', length)
  const rangesByLog = new Map<string, Float64Array>()
  let start = 0
  for (const { id, ranges } of logs) {
    rangesByLog.set(id, bounds.subarray(start, start + 2 * ranges))
    start += 2 * ranges
  }
  return new HeldEvents(rangesByLog)
}
