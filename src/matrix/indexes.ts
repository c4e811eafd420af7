/** 0, 1, …, count − 1 */
export function allIndexes(count: number): Int32Array {
  return new Int32Array(count).map((_, index) => index)
}

/** The positions whose value passes a test. */
export function indexesWhere(
  values: ArrayLike<number>,
  test: (value: number, index: number) => boolean,
): Int32Array {
  return allIndexes(values.length).filter((index) => test(values[index], index))
}

/** `values[sources[i]]` for each i, or 0 where the source is −1. */
export function takeValues(values: ArrayLike<number>, sources: Int32Array): Float32Array {
  const taken = new Float32Array(sources.length)
  for (let at = 0; at < sources.length; at++) {
    if (sources[at] >= 0) taken[at] = values[sources[at]]
  }
  return taken
}

/** start, start + 1, …, end − 1 */
export function indexesBetween(start: number, end: number): Int32Array {
  return new Int32Array(end - start).map((_, at) => start + at)
}

/** Where each of some consecutive groups starts, and where the last one ends. */
export function offsetsOf(lengths: readonly number[]): Uint32Array {
  const offsets = new Uint32Array(lengths.length + 1)
  for (const [at, length] of lengths.entries()) offsets[at + 1] = offsets[at] + length
  return offsets
}

/** In `start..end` of ascending numbers, where those up to `most` end. By bisection. */
export function endUpTo(
  sorted: ArrayLike<number>,
  most: number,
  start = 0,
  end = sorted.length,
): number {
  let low = start
  let high = end
  while (low < high) {
    const middle = (low + high) >>> 1
    if (sorted[middle] <= most) low = middle + 1
    else high = middle
  }
  return low
}
