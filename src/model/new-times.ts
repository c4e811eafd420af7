import { type Clock, clockOf, nextStep } from '../data/clock.js'
import { Interactions } from '../data/interactions.js'
import { inform, type TaskOptions, warn } from '../support/task.js'
import type { OpenModel } from './state.js'

/**
 * New rows with times that can follow the model's. Rows that have none, or have dates where it
 * counts steps, must not cost it its own.
 */
export function onClockOf(model: OpenModel, data: Interactions, task: TaskOptions): Interactions {
  const { offsets, times: known, clock } = model.log ?? {}
  if (!offsets || !known || !clock) return data
  if (data.columns.times) {
    const own = clock.isCalendar ? undefined : clockOf(data.columns)
    if (!own) return data
    if (!own.isCalendar) return rescaled(data, { from: own, to: clock })
    inform(task, "The model counts steps, so the new rows are taken as their users' next.")
  } else {
    warn(task, "The new rows have no times, so they are taken to be as new as the model's latest.")
  }
  const indexes = data.columns.userIds.indexesIn(model.userIds)
  const latestOf = (user: number): number | undefined =>
    user < 0 ? undefined : known[offsets[user + 1] - 1]
  const timeOf = (user: number): number => nextStep(clock, latestOf(indexes[user]))
  return new Interactions({ ...data.columns, times: Float64Array.from(data.columns.users, timeOf) })
}

/** A file's step numbers are held in thousands, and a program's as they are. */
function rescaled(data: Interactions, { from, to }: { from: Clock; to: Clock }): Interactions {
  if (from.unit === to.unit) return data
  const times = data.columns.times?.map((time) => (time * to.unit) / from.unit)
  return new Interactions({ ...data.columns, times })
}
