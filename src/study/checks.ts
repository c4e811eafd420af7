import type { Interactions } from '../data/interactions.js'
import type { ItemTable } from '../data/item-table.js'
import { lookLikeRatings } from '../data/summary.js'
import { UsageError } from '../support/errors.js'
import { type TaskOptions, warn } from '../support/task.js'

/** For a caller who has not said what the values are, and so gets them taken as counts. */
export function warnIfRatings(data: Interactions, task: TaskOptions): void {
  const { values, mergedRows } = data.columns
  if (mergedRows || !lookLikeRatings(values)) return
  warn(
    task,
    'The values look like star ratings, but are taken as counts. ' +
      'To predict ratings, pass --feedback explicit.',
  )
}

/** Refuses a column to colour the maps by, where there is no table to take it from. */
export function checkColorSource(colorBy: string | undefined, items: ItemTable | undefined): void {
  if (colorBy !== undefined && !items) {
    throw new UsageError('--color-by names a column of the metadata, so it needs --items.')
  }
}
