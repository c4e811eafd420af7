import { filterLog, reindexLog } from '../data/event-log.js'
import { filterEntries, reindex } from '../matrix/reshape.js'
import { runAtOnce } from '../support/pauses.js'
import type { Histories } from './algorithm.js'

/** The histories alone, out of anything that has them. */
export function historiesOf({ history, had, log }: Histories): Histories {
  return { history, had, log }
}

/** Only the rows of the (user, item) pairs that pass a test. The indexes stay as they are. */
export function keepPairs(
  { history, had, log }: Histories,
  keep: (user: number, item: number) => boolean,
): Histories {
  const keepEntry = (_: number, user: number, item: number): boolean => keep(user, item)
  return {
    history: filterEntries(history, keepEntry),
    had: had && filterEntries(had, keepEntry),
    log: log && runAtOnce(filterLog(log, (place, user) => keep(user, log.items[place]))),
  }
}

/** The same histories under other indexes, as `reindex` moves a matrix. */
export function reindexHistories(
  { history, had, log }: Histories,
  userSources: Int32Array,
  itemTargets: Int32Array,
  itemCount: number,
): Histories {
  return {
    history: reindex(history, userSources, itemTargets, itemCount),
    had: had && reindex(had, userSources, itemTargets, itemCount),
    log: log && runAtOnce(reindexLog(log, userSources, itemTargets)),
  }
}
