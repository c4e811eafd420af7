import { createLists, type Filter, type RankedLists, type Ranking } from '../compute/ranked.js'
import { sparseRanking } from '../compute/top-k.js'
import type { IdIndex } from '../data/id-index.js'
import { type Given, type OptionSpecs, resolveOptions } from '../support/options.js'
import {
  emptyMatrix,
  indexesWhere,
  oneEach,
  patternOf,
  rowLength,
  type SparseMatrix,
  type SparsePattern,
  takeRows,
  unionOf,
} from '../support/sparse.js'
import type { TaskOptions } from '../support/task.js'
import type { Side, Subjects } from './algorithm.js'
import { type ColdStart, coldStartOption, type OpenModel } from './state.js'
import { indexesOf } from './subjects.js'

export const listOptions = {
  k: { type: 'integer', min: 1, default: 10, help: 'length of each list' },
  includeSeen: { type: 'boolean', default: false, help: 'also list what the user already has' },
  coldStart: coldStartOption,
} as const satisfies OptionSpecs

export interface RecommendOptions extends Given<typeof listOptions> {
  /** List only these. */
  allow?: Iterable<string>
  /** Never list these. */
  deny?: Iterable<string>
}

export const listOptionNames: readonly string[] = [...Object.keys(listOptions), 'allow', 'deny']

/** The options in terms of indexes. */
export interface ListRequest {
  readonly k: number
  readonly includeSeen: boolean
  readonly coldStart: ColdStart
  readonly allowed?: Int32Array
  readonly denied?: Int32Array
}

/** Up to this many denied ids are added to each query's exclusions; more are taken out of the candidates instead. */
const MOST_DENIED_PER_QUERY = 1000

export function toListRequest(model: OpenModel, candidates: IdIndex, options: RecommendOptions): ListRequest {
  const { k, includeSeen, coldStart = model.coldStart } = resolveOptions(listOptions, options)
  const request = { k: Math.min(k, candidates.size), includeSeen, coldStart }
  const allowed = options.allow === undefined ? undefined : indexesOf(candidates, options.allow, 'allow')
  const denied = options.deny === undefined ? undefined : indexesOf(candidates, options.deny, 'deny')
  if (!denied || denied.length <= MOST_DENIED_PER_QUERY) return { ...request, allowed, denied }
  const isOpen = new Uint8Array(candidates.size).fill(allowed ? 0 : 1)
  for (const index of allowed ?? []) isOpen[index] = 1
  for (const index of denied) isOpen[index] = 0
  return { ...request, allowed: indexesWhere(isOpen, Boolean) }
}

/** `seen` has a row for each query. `further` holds more pairs to leave out. */
export function filterFor(
  { k, includeSeen, allowed, denied }: ListRequest,
  seen: SparsePattern,
  further?: SparsePattern,
): Filter {
  let excluded: SparsePattern = includeSeen ? emptyMatrix(seen.rows, seen.columns) : seen
  if (further) excluded = unionOf(excluded, further)
  if (denied?.length) {
    const indexes = new Int32Array(seen.rows * denied.length).map((_, at) => denied[at % denied.length])
    excluded = unionOf(excluded, {
      ...seen,
      offsets: new Uint32Array(seen.rows + 1).map((_, row) => row * denied.length),
      indexes,
    })
  }
  return { k, allowed, excluded }
}

/** Whether the model knows nothing about a subject. */
export function isUnknown({ users, histories }: Subjects, at: number): boolean {
  return users[at] < 0 && rowLength(histories, at) === 0
}

/** The model's items for each subject. Unknown ones get the most popular items, or nothing, as `coldStart` says. */
export function itemRanking(model: OpenModel, subjects: Subjects, coldStart: ColdStart): Ranking {
  const unknown = indexesWhere(subjects.users, (_, at) => isUnknown(subjects, at))
  if (unknown.length === 0) return model.scorer.itemsFor(subjects)
  const known = indexesWhere(subjects.users, (_, at) => !isUnknown(subjects, at))
  const personal = model.scorer.itemsFor({
    users: known.map((at) => subjects.users[at]),
    histories: takeRows(subjects.histories, known),
  })
  const groups = [{ rows: known, ranking: personal }]
  if (coldStart === 'popular') groups.push({ rows: unknown, ranking: model.popular().ranking(unknown.length) })
  return combined(subjects.users.length, groups)
}

/** The model's users for each item. An unknown item (−1) gets none. */
export function userRanking(model: OpenModel, items: Int32Array): Ranking {
  const rows = indexesWhere(items, (item) => item >= 0)
  return combined(items.length, [{ rows, ranking: model.scorer.usersFor(rows.map((at) => items[at])) }])
}

/** One ranking out of several that each answer some of the queries. */
function combined(queries: number, groups: readonly { rows: Int32Array; ranking: Ranking }[]): Ranking {
  const narrowed = (filter: Filter, rows: Int32Array): Filter => {
    const matrix: SparseMatrix = { ...filter.excluded, values: new Float32Array(filter.excluded.indexes.length) }
    return { ...filter, excluded: takeRows(matrix, rows) }
  }
  const join = (k: number, parts: readonly RankedLists[]): RankedLists => {
    const lists = createLists(queries, k)
    for (const [group, part] of parts.entries()) {
      for (const [at, row] of groups[group].rows.entries()) {
        lists.lengths[row] = part.lengths[at]
        lists.indexes.set(part.indexes.subarray(at * k, (at + 1) * k), row * k)
        lists.scores.set(part.scores.subarray(at * k, (at + 1) * k), row * k)
      }
    }
    return lists
  }
  return {
    now: (filter) =>
      join(
        filter.k,
        groups.map(({ rows, ranking }) => ranking.now(narrowed(filter, rows))),
      ),
    inBackground: async (filter, run) =>
      join(
        filter.k,
        await Promise.all(groups.map(({ rows, ranking }) => ranking.inBackground(narrowed(filter, rows), run))),
      ),
  }
}

/** The most similar others. A model with no notion of its own uses the cosine of the two sets of interactions. */
export function similarTo(model: OpenModel, side: Side, index: number, request: ListRequest): [Ranking, Filter] {
  const self = oneEach(Int32Array.of(index), side === 'users' ? model.userIds.size : model.itemIds.size)
  const filter = filterFor({ ...request, includeSeen: false }, self)
  const own = model.scorer.similar?.(side, index)
  if (own) return [own, filter]
  const [rows, table] =
    side === 'users' ? [model.history, model.historyByItem()] : [model.historyByItem(), model.history]
  const scales = new Float32Array(rows.rows).map(
    (_, other) => Math.max(1, rowLength(rows, other) * rowLength(rows, index)) ** -0.5,
  )
  return [sparseRanking(model.kernels, patternOf(takeRows(rows, self.indexes)), patternOf(table), scales), filter]
}

/** Lists are made for about this many places at a time, so memory grows neither with the users nor with k. */
const PLACES_PER_BATCH = 1 << 21

/** Ranks `count` queries in batches. The next batch is computed while the caller uses this one. */
export async function* inBatches<Batch>(
  count: number,
  k: number,
  task: TaskOptions,
  stage: string,
  rank: (start: number, end: number) => Promise<Batch>,
): AsyncGenerator<Batch & { start: number }> {
  const size = Math.max(1, Math.min(15_360, Math.floor(PLACES_PER_BATCH / k)))
  const begin = (start: number): Promise<Batch> | undefined => {
    const batch = start < count ? rank(start, Math.min(count, start + size)) : undefined
    // If the caller stops early, nobody awaits it.
    batch?.catch(() => {})
    return batch
  }
  for (let start = 0, next = begin(0); next; start += size) {
    task.onProgress?.({ stage, completed: start, total: count })
    const batch = await next
    next = begin(start + size)
    yield { ...batch, start }
  }
}
