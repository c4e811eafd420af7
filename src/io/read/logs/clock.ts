// A log's times are dates, which files without times, or with step numbers, cannot be joined to.
import { clockSteps, nextStep } from '../../../data/clock.js'
import { type InteractionColumns, Interactions } from '../../../data/interactions.js'
import { rowSlices } from '../../../data/steps.js'
import { runWithPauses, type Steps } from '../../../support/pauses.js'
import { inform, type TaskOptions } from '../../../support/task.js'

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
  const latest = await runWithPauses(latestTimesOf(files), task)
  const indexes = logged.columns.userIds.indexesIn(files.userIds)
  const stepOf = (user: number): number =>
    nextStep(clock, indexes[user] < 0 ? undefined : latest[indexes[user]])
  const times = new Float64Array(logged.columns.users).map(stepOf)
  return new Interactions({ ...logged.columns, times })
}

/** For each user, the time of their latest row. */
function* latestTimesOf(columns: InteractionColumns): Steps<Float64Array> {
  const { userIds, users, times = new Float64Array() } = columns
  const latest = new Float64Array(userIds.size).fill(-Infinity)
  yield* rowSlices(times.length, (start, end) => {
    for (let row = start; row < end; row++) {
      latest[users[row]] = Math.max(latest[users[row]], times[row])
    }
  })
  return latest
}
