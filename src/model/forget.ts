// Taking users out of a model. Those who stay lie in a few long runs, which are copied whole.
import { isDense, type Parameters, type StoredArray } from '../algorithms/parameters.js'
import type { Kernels } from '../compute/kernels.js'
import type { EventLog } from '../data/event-log.js'
import { indexesOf } from '../data/given-ids.js'
import { IdIndex } from '../data/id-index.js'
import { createDense, type DenseMatrix } from '../matrix/dense.js'
import { rowIndexes, rowLength, type SparseMatrix } from '../matrix/sparse.js'
import { runWithPauses, type Steps, slices } from '../support/pauses.js'
import type { TaskOptions } from '../support/task.js'
import { countUnplayed } from './catalogue.js'
import { trendIn } from './fit.js'
import { withoutLikesOf } from './likes.js'
import { type ModelState, type OpenModel, openModel } from './state.js'

type FlatArray = Exclude<StoredArray, DenseMatrix>

/** Consecutive users who stay, or the places of their entries. */
interface Run {
  readonly start: number
  readonly end: number
}

/** The arrays that have a row for each user: an algorithm's own, or those of a blend's member. */
const USER_ARRAY = /(^|--)user-/

/** A model without these users. The given one is left as it is, and is returned if it has none. */
export async function forgetUsers(
  model: OpenModel,
  ids: Iterable<string>,
  task: TaskOptions,
): Promise<OpenModel> {
  const users = indexesOf(model.userIds, ids, 'users')
  if (users.length === 0) return model
  const state = await runWithPauses(withoutUsers(model, users), task)
  return openModel({ ...state, trend: await trendIn(state, task) }, model.kernels, task)
}

function* withoutUsers(model: OpenModel, users: Int32Array): Steps<ModelState> {
  const { userIds, history, had, log, newItems } = model
  const runs = runsBetween(users, userIds.size)
  const audience = model.audience.slice()
  for (const user of users) {
    for (const item of rowIndexes(history, user)) audience[item]--
  }
  // A plain view, since a Buffer is not to be made by its constructor.
  const bytes = new Uint8Array(userIds.bytes.buffer, userIds.bytes.byteOffset, userIds.bytes.length)
  const idBytes = yield* keptValues(bytes, placesOf(runs, userIds.offsets))
  return {
    ...model,
    userIds: new IdIndex(idBytes, yield* keptOffsets(userIds.offsets, runs)),
    history: yield* keptRows(history, runs),
    had: had && (yield* keptRows(had, runs)),
    log: log && (yield* keptLog(log, runs)),
    audience,
    repeats: model.repeats - repeatsOf(model, users),
    newItems: newItems && { ...newItems, count: countUnplayed(audience) },
    parameters: yield* keptParameters(withoutLikesOf(model, users), runs, model.kernels),
  }
}

/** Only a log tells whose the repeated rows were. */
function repeatsOf({ history, log }: OpenModel, users: Int32Array): number {
  if (!log) return 0
  const rowsOf = (user: number): number => log.offsets[user + 1] - log.offsets[user]
  return users.reduce((sum, user) => sum + rowsOf(user) - rowLength(history, user), 0)
}

/** `gone` ascends. */
function runsBetween(gone: Int32Array, count: number): Run[] {
  return [...gone, count].map((end, at) => ({ start: at === 0 ? 0 : gone[at - 1] + 1, end }))
}

function placesOf(runs: readonly Run[], offsets: Uint32Array): Run[] {
  return runs.map(({ start, end }) => ({ start: offsets[start], end: offsets[end] }))
}

function lengthOf(runs: readonly Run[]): number {
  return runs.reduce((sum, { start, end }) => sum + end - start, 0)
}

function* copyRuns(from: FlatArray, runs: readonly Run[], to: FlatArray): Steps<void> {
  let filled = 0
  for (const run of runs) {
    yield* slices(run.end - run.start, (start, end) => {
      to.set(from.subarray(run.start + start, run.start + end), filled + start)
    })
    filled += run.end - run.start
  }
}

function* keptValues<Values extends FlatArray>(from: Values, runs: readonly Run[]): Steps<Values> {
  const kept: Values = Reflect.construct(from.constructor, [lengthOf(runs)])
  yield* copyRuns(from, runs, kept)
  return kept
}

function* keptOffsets(offsets: Uint32Array, runs: readonly Run[]): Steps<Uint32Array> {
  const kept = new Uint32Array(lengthOf(runs) + 1)
  let row = 0
  for (const run of runs) {
    yield* slices(run.end - run.start, (start, end) => {
      for (let user = run.start + start; user < run.start + end; user++, row++) {
        kept[row + 1] = kept[row] + offsets[user + 1] - offsets[user]
      }
    })
  }
  return kept
}

function* keptRows(matrix: SparseMatrix, runs: readonly Run[]): Steps<SparseMatrix> {
  const places = placesOf(runs, matrix.offsets)
  return {
    rows: lengthOf(runs),
    columns: matrix.columns,
    offsets: yield* keptOffsets(matrix.offsets, runs),
    indexes: yield* keptValues(matrix.indexes, places),
    values: yield* keptValues(matrix.values, places),
  }
}

function* keptLog(log: EventLog, runs: readonly Run[]): Steps<EventLog> {
  const places = placesOf(runs, log.offsets)
  return {
    ...log,
    offsets: yield* keptOffsets(log.offsets, runs),
    items: yield* keptValues(log.items, places),
    values: log.values && (yield* keptValues(log.values, places)),
    times: log.times && (yield* keptValues(log.times, places)),
    events: log.events && (yield* keptValues(log.events, places)),
  }
}

function* keptParameters(
  parameters: Parameters,
  runs: readonly Run[],
  kernels: Kernels,
): Steps<Parameters> {
  const kept = { ...parameters }
  for (const [name, array] of Object.entries(parameters)) {
    if (!array || !USER_ARRAY.test(name)) continue
    kept[name] = yield* isDense(array) ? keptVectors(array, runs, kernels) : keptValues(array, runs)
  }
  return kept
}

function* keptVectors(
  { data, rank, stride }: DenseMatrix,
  runs: readonly Run[],
  kernels: Kernels,
): Steps<DenseMatrix> {
  const kept = createDense(kernels, lengthOf(runs), rank)
  const places = runs.map(({ start, end }) => ({ start: start * stride, end: end * stride }))
  yield* copyRuns(data, places, kept.data)
  return kept
}
