import { endUpTo } from '../matrix/indexes.js'

/**
 * A set of events, each named by the id of its log and its number there. A log's numbers are kept
 * as ranges, `[start, end, start, end, …]`: ascending, apart from each other, each without its end.
 */
export class HeldEvents {
  static readonly NONE = new HeldEvents(new Map())

  readonly #rangesByLog: ReadonlyMap<string, Float64Array>

  constructor(rangesByLog: ReadonlyMap<string, Float64Array>) {
    this.#rangesByLog = rangesByLog
  }

  /** From numbers in any order. Each log may be named once. */
  static of(logs: readonly { log: string; numbers: Float64Array }[] = []): HeldEvents {
    return new HeldEvents(new Map(logs.map(({ log, numbers }) => [log, toRanges(numbers)])))
  }

  /** The ids of the logs, sorted. */
  get logs(): string[] {
    return [...this.#rangesByLog.keys()].sort()
  }

  rangesOf(log: string): Float64Array {
    return this.#rangesByLog.get(log) ?? NO_RANGES
  }

  /** O(log ranges). */
  has(log: string, number: number): boolean {
    return this.firstMissing(log, number) !== number
  }

  /** The first number, from `from` on, that is not held. */
  firstMissing(log: string, from: number): number {
    const ranges = this.rangesOf(log)
    const passed = endUpTo(ranges, from)
    const isInRange = passed % 2 === 1
    return isInRange ? ranges[passed] : from
  }

  /** The highest number that is held, or 0 if none is. */
  last(log: string): number {
    return (this.rangesOf(log).at(-1) ?? 1) - 1
  }

  /** How many events of a log are held. */
  count(log: string): number {
    const ranges = this.rangesOf(log)
    let count = 0
    for (let at = 0; at < ranges.length; at += 2) count += ranges[at + 1] - ranges[at]
    return count
  }

  union(other: HeldEvents): HeldEvents {
    const rangesByLog = new Map(this.#rangesByLog)
    for (const log of other.logs) {
      rangesByLog.set(log, mergeRanges(this.rangesOf(log), other.rangesOf(log)))
    }
    return new HeldEvents(rangesByLog)
  }
}

const NO_RANGES = new Float64Array()

function toRanges(numbers: Float64Array): Float64Array {
  const bounds: number[] = []
  for (const number of numbers.toSorted()) addRange(bounds, number, number + 1)
  return Float64Array.from(bounds)
}

function mergeRanges(one: Float64Array, other: Float64Array): Float64Array {
  const bounds: number[] = []
  let next = 0
  const addOthersBefore = (start: number): void => {
    for (; next < other.length && other[next] < start; next += 2) {
      addRange(bounds, other[next], other[next + 1])
    }
  }
  for (let at = 0; at < one.length; at += 2) {
    addOthersBefore(one[at])
    addRange(bounds, one[at], one[at + 1])
  }
  addOthersBefore(Infinity)
  return Float64Array.from(bounds)
}

/** Ranges must come in the order of their starts. One that touches the last is joined to it. */
function addRange(bounds: number[], start: number, end: number): void {
  const last = bounds.length - 1
  if (last >= 0 && start <= bounds[last]) bounds[last] = Math.max(bounds[last], end)
  else bounds.push(start, end)
}
