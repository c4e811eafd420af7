import { takeHistories } from '../data/event-log.js'
import { allIndexes } from '../matrix/indexes.js'
import { takeRows } from '../matrix/reshape.js'
import { once } from '../support/once.js'
import { runAtOnce } from '../support/pauses.js'
import type { Histories } from './algorithm.js'
import type { Subjects } from './scorer.js'

/** Users of a model, with the histories that it holds for them. User −1 has none. */
export function knownSubjects({ history, had, log }: Histories, users: Int32Array): Subjects {
  const histories = takeRows(history, users)
  return {
    users,
    histories,
    had: had ? takeRows(had, users) : histories,
    log: log && once(() => runAtOnce(takeHistories(log, users))),
  }
}

/** Every user of a model, with nothing copied. */
export function everyone({ history, had, log }: Histories): Subjects {
  const users = allIndexes(history.rows)
  return { users, histories: history, had: had ?? history, log: log && (() => log) }
}

/** The subjects at the given places. */
export function subjectsAt(subjects: Subjects, places: Int32Array): Subjects {
  const { users, histories, had, log } = subjects
  const own = takeRows(histories, places)
  return {
    users: places.map((place) => users[place]),
    histories: own,
    had: had === histories ? own : takeRows(had, places),
    log: log && once(() => runAtOnce(takeHistories(log(), places))),
  }
}
