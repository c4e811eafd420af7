// A log's times are dates, which files without times, or with step numbers, cannot be joined to.
import { type Clock, clockSteps } from '../../../data/clock.js'
import { type InteractionColumns, Interactions } from '../../../data/interactions.js'
import { rowSlices } from '../../../data/steps.js'
import { inform, runWithPauses, type Steps, type TaskOptions } from '../../../support/task.js'

/** The events, with times that can follow those of the files. */
export async function onClockOf(
  { columns: files }: Interactions,
  logged: Interactions,
  task: TaskOptions,
): Promise<Interactions> {
  if (!logged.columns.times) return logged
  const clock = await runWithPauses(clockSteps(files), task)
  if (!clock) inform(task, 'The files have no times, so those of the events are not used either.')
  if (!clock || clock.isCalendar) return logged

  inform(task, "The files count steps, so the events are taken as their users' next step.")
  const nextSteps = await runWithPauses(nextStepsOf(files, clock), task)
  const firstStep = clock.now - clock.span * clock.unit
  const indexes = logged.columns.userIds.indexesIn(files.userIds)
  function stepOf(user: number): number {
    if (clock?.isShared) return clock.now
    return indexes[user] < 0 ? firstStep : nextSteps[indexes[user]]
  }
  const times = new Float64Array(logged.columns.users).map(stepOf)
  return new Interactions({ ...logged.columns, times })
}

/** For each user, the step after their last. */
function* nextStepsOf(
  { userIds, users, times = new Float64Array() }: InteractionColumns,
  { unit }: Clock,
): Steps<Float64Array> {
  const next = new Float64Array(userIds.size).fill(-Infinity)
  yield* rowSlices(times.length, (start, end) => {
    for (let row = start; row < end; row++) {
      next[users[row]] = Math.max(next[users[row]], times[row] + unit)
    }
  })
  return next
}
