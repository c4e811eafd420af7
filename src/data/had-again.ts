import { runWithPauses } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import { formatCount } from '../support/text.js'
import { logSteps } from './event-log.js'
import type { EventKind } from './events.js'
import type { Interactions } from './interactions.js'
import { eachUser } from './steps.js'

/** From this share on, lists that leave out what users have had miss much of what they want. */
const LARGE_SHARE = 0.1

/** How often users come back to an item. Only target events count. */
export interface HadAgain {
  /** Rows whose user had the item at an earlier time, or without times in an earlier row. */
  readonly rows: number
  /** Of all rows of target events. */
  readonly share: number
}

/** For data in which no pair occurs twice. */
export const NEVER_AGAIN: HadAgain = { rows: 0, share: 0 }

/** Counts the returns to an item. Two lines of one order have the same time, and are none. */
export async function countHadAgain(
  data: Interactions,
  kinds: readonly EventKind[] | undefined,
  task: TaskOptions,
): Promise<HadAgain> {
  const steps = logSteps({ ...data.columns, values: undefined }, kinds)
  const { offsets, items, times, events } = await runWithPauses(steps, task)
  // Places of earlier users lie before the user at hand, so this needs no clearing.
  const firstPlace = new Int32Array(data.itemCount).fill(-1)
  let targets = 0
  let rows = 0
  const countUser = (user: number): void => {
    for (let place = offsets[user]; place < offsets[user + 1]; place++) {
      if (events && kinds && !kinds[events[place]].isTarget) continue
      targets++
      const first = firstPlace[items[place]]
      if (first < offsets[user]) firstPlace[items[place]] = place
      else if (!times || times[place] > times[first]) rows++
    }
  }
  await runWithPauses(eachUser(offsets, countUser), task)
  return { rows, share: rows / Math.max(1, targets) }
}

/** What to tell someone whose users often come back to an item. Undefined if they seldom do. */
export function adviceOnRepeats({ rows, share }: HadAgain): string | undefined {
  if (share < LARGE_SHARE) return undefined
  return (
    `${Math.round(100 * share)}% of the rows that count as hits (${formatCount(rows)}) repeat an ` +
    'item that their user had before, and lists leave such items out. ' +
    'To recommend them too, and to tune for that, pass --include-seen to run.'
  )
}
