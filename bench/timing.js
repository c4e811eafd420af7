const MS_PER_SECOND = 1000

/** The seconds between two readings of `performance.now()`. */
export function secondsBetween(start, end) {
  return (end - start) / MS_PER_SECOND
}

/** The seconds since a reading of `performance.now()`. */
export function secondsSince(start) {
  return secondsBetween(start, performance.now())
}

/** The middle value, or the mean of the two in the middle. */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  const middle = (sorted.length - 1) / 2
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2
}

/** The median of some values, with the least and the most of them. */
export function spreadOf(values) {
  return { median: median(values), least: Math.min(...values), most: Math.max(...values) }
}

/** The sum of some times. */
export function totalOf(times) {
  return times.reduce((sum, seconds) => sum + seconds, 0)
}

/** The time of a run, where iterations are compared. Ours differ in cost, so it is their mean. */
export function perIteration(run) {
  return totalOf(run.iterations) / run.iterations.length
}

/** The time of a run, where all its stages together are compared. */
export function whole(run) {
  return totalOf(Object.values(run.stages))
}
