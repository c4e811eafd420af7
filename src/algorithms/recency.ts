import { type EventLog, eventWeightAt, weightAt } from '../data/event-log.js'
import { filterEntries } from '../matrix/reshape.js'
import { findEntry, type SparseMatrix } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'
import type { Subjects } from './scorer.js'

/** How the rows of a history fade, from the latest backwards. */
export interface Recency {
  /** What each step back multiplies a row's weight by. */
  readonly decay: number
  /** What one step is: a row, or all rows with the same time. */
  readonly step: 'row' | 'basket'
  /** Whether a row also counts by the weight of its kind of event. */
  readonly weighsEvents?: boolean
  /** Rows that have faded below this are left out, so a long history costs no more than a short. */
  readonly least: number
}

/** The smallest weight worth a look-up in a table of items × items. */
export const LEAST_QUERY_WEIGHT = 1e-3

/** The log of a model or of its subjects, which an algorithm that reads order is always given. */
export function required(log: EventLog | undefined): EventLog {
  if (log) return log
  throw new UndertoneError('its histories have lost their order')
}

/** For each subject and item, Σ decay^(steps back) over their rows of it that show liking. */
export function recentItems(subjects: Subjects, recency: Recency): SparseMatrix {
  const { histories } = subjects
  const log = required(subjects.log?.())
  const times = recency.step === 'basket' ? log.times : undefined
  const values = new Float32Array(histories.values.length)
  for (let user = 0; user < histories.rows; user++) {
    let weight = 1
    let later: number | undefined
    for (let place = log.offsets[user + 1] - 1; place >= log.offsets[user]; place--) {
      if (weightAt(log, place) <= 0) continue
      const isEarlierStep = later !== undefined && (!times || times[place] !== times[later])
      if (isEarlierStep) weight *= recency.decay
      if (weight < recency.least) break
      later = place
      const entry = findEntry(histories, user, log.items[place])
      values[entry] += weight * (recency.weighsEvents ? eventWeightAt(log, place) : 1)
    }
  }
  return filterEntries({ ...histories, values }, (value) => value > 0)
}
