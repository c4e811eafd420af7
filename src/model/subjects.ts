import type { Subjects } from '../algorithms/scorer.js'
import { knownSubjects } from '../algorithms/subjects.js'
import { type EventLog, hadSteps } from '../data/event-log.js'
import { indexOfId, isObject } from '../data/given-ids.js'
import { SparseBuilder } from '../matrix/builder.js'
import { offsetsOf } from '../matrix/indexes.js'
import { once } from '../support/once.js'
import { runAtOnce } from '../support/pauses.js'
import {
  givenRows,
  type HistoryEntry,
  type HistoryRow,
  LARGEST_VALUE,
  savedRows,
  valueOutOfRange,
} from './given-history.js'
import type { OpenModel } from './state.js'

/** A user's id, or the history of someone whom the model has not seen, oldest first. */
export type Subject = string | { readonly history: Iterable<HistoryEntry> }

/** Subjects as indexes. An unknown user, or a history of unknown items, is −1 with an empty row. */
export function toSubjects(model: OpenModel, subjects: readonly Subject[]): Subjects {
  const users = Int32Array.from(subjects, (subject) =>
    isObject(subject) ? -1 : indexOfId(model.userIds, subject, 'user'),
  )
  if (!subjects.some(isObject)) return knownSubjects(model, users)

  const given = subjects.map((subject) =>
    typeof subject === 'string' ? undefined : givenRows(model, subject.history),
  )
  const builder = new SparseBuilder()
  for (const [at, rows] of given.entries()) {
    if (rows) builder.addRow(mergedValues(model, rows))
    else addSavedHistory(builder, model, users[at])
  }
  const histories = builder.finish(model.itemIds.size)
  const saved = model.log
  if (!saved) return { users, histories, had: histories }

  const log = once(() => {
    const rows = given.map((own, at) => own ?? savedRows(saved, users[at]))
    return logOfRows(rows, saved)
  })
  const had = model.had && runAtOnce(hadSteps(histories, log()))
  return { users, histories, had: had ?? histories, log }
}

function addSavedHistory(builder: SparseBuilder, { history }: OpenModel, user: number): void {
  const { offsets, indexes, values } = history
  if (user >= 0) {
    for (let at = offsets[user]; at < offsets[user + 1]; at++) builder.add(indexes[at], values[at])
  }
  builder.endRow()
}

/** The values by item, with repeats merged as in training. */
function mergedValues(model: OpenModel, rows: readonly HistoryRow[]): Map<number, number> {
  const values = new Map<number, number>()
  for (const { item, value, kind } of rows) {
    const earlier = model.predictsRatings ? 0 : (values.get(item) ?? 0)
    const merged = earlier + value * kind.weight
    if (Math.abs(merged) > LARGEST_VALUE) throw valueOutOfRange(model.itemIds.at(item))
    values.set(item, merged)
  }
  return values
}

/** One log out of several histories, on the clock of the model's own. */
function logOfRows(histories: readonly HistoryRow[][], { clock }: EventLog): EventLog {
  const rows = histories.flat()
  const kinds = [...new Map(rows.map(({ kind }) => [kind.name, kind])).values()]
  return {
    offsets: offsetsOf(histories.map((own) => own.length)),
    items: Int32Array.from(rows, ({ item }) => item),
    values: Float32Array.from(rows, ({ value }) => value),
    times: clock && Float64Array.from(rows, ({ time }) => time),
    clock,
    events: Uint8Array.from(rows, ({ kind }) => kinds.findIndex(({ name }) => name === kind.name)),
    kinds,
  }
}
