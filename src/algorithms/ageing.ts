import { type EventLog, weightAt } from '../data/event-log.js'
import { findEntry, ROW_SLICE, type SparseMatrix } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import { onceForEach } from '../support/once.js'
import type { OptionSpec, OptionSpecs } from '../support/options.js'
import { runAtOnce, runWithPauses, type Steps, slices } from '../support/pauses.js'
import type { Algorithm, ModelContext } from './algorithm.js'
import type { Scorer, Subjects } from './scorer.js'

/** Declared by every algorithm that can weigh old rows down. */
export const halfLifeOption = {
  type: 'number',
  min: 1e-9,
  unit: 'days',
  placeholder: 'TIME',
  search: { min: 0.01, max: 1, scale: 'log', isShareOfSpan: true },
  help: 'the age at which a row counts half, such as 30d or 12h, or a number of steps',
} as const satisfies OptionSpec

/** No row is weighed down by more halvings, so that none rounds to 0 and is forgotten. */
const MOST_HALVINGS = 30

/** For each place of a log, 2^(−age / halfLife). */
export function* freshnessOf(log: EventLog, halfLife: number): Steps<Float32Array> {
  const { offsets, times, clock } = log
  if (!times || !clock) throw needsTimes('--half-life')
  const freshness = new Float32Array(times.length)
  const weighUsers = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      const now = clock.isShared ? clock.now : times[offsets[user + 1] - 1]
      for (let place = offsets[user]; place < offsets[user + 1]; place++) {
        const halvings = Math.max(0, now - times[place]) / (halfLife * clock.unit)
        freshness[place] = Math.exp(-Math.LN2 * Math.min(MOST_HALVINGS, halvings))
      }
    }
  }
  yield* slices(offsets.length - 1, weighUsers, ROW_SLICE)
  return freshness
}

/** The refusal of something that cannot work without times. */
export function needsTimes(what: string): UsageError {
  return new UsageError(`${what} needs a time column. Name it with --time-column.`)
}

/**
 * What ages: the `values` of a pair's rows, before they are summed; or, for a model that only asks
 * who had what, the `pairs` themselves, each of which then counts as much as its latest row.
 */
export type Ageing = 'values' | 'pairs'

/** The history with the weights that its rows have left. */
export function* agedHistory(
  history: SparseMatrix,
  log: EventLog | undefined,
  halfLife: number,
  ageing: Ageing,
): Steps<SparseMatrix> {
  if (!log) throw needsTimes('--half-life')
  const freshness = yield* freshnessOf(log, halfLife)
  const values = new Float32Array(history.values.length)
  const ageUsers = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      for (let place = log.offsets[user]; place < log.offsets[user + 1]; place++) {
        const entry = findEntry(history, user, log.items[place])
        if (ageing === 'values') values[entry] += weightAt(log, place) * freshness[place]
        else if (history.values[entry] > 0 && weightAt(log, place) > 0) {
          values[entry] = freshness[place]
        }
      }
    }
  }
  yield* slices(history.rows, ageUsers, ROW_SLICE)
  return { ...history, values }
}

/** The same algorithm, which with a half-life is shown aged histories wherever it is shown any. */
export function withHalfLife<
  Specs extends OptionSpecs,
  Settings extends { readonly halfLife: number | undefined },
>(
  ageingOf: (settings: NoInfer<Settings>) => Ageing,
  algorithm: Algorithm<Specs, Settings>,
): Algorithm<Specs, Settings> {
  async function aged<Context extends ModelContext<Settings>>(context: Context): Promise<Context> {
    const { history, log, settings, task } = context
    if (settings.halfLife === undefined) return context
    const steps = agedHistory(history, log, settings.halfLife, ageingOf(settings))
    return { ...context, history: await runWithPauses(steps, task) }
  }

  const { update } = algorithm
  return {
    ...algorithm,
    fit: async (context) => algorithm.fit(await aged(context)),
    update: update && (async (context) => update(await aged(context))),
    async open(context, parameters) {
      const { settings } = context
      const scorer = await algorithm.open(await aged(context), parameters)
      if (settings.halfLife === undefined) return scorer
      return forAgedSubjects(scorer, settings.halfLife, ageingOf(settings))
    },
  }
}

function forAgedSubjects(scorer: Scorer, halfLife: number, ageing: Ageing): Scorer {
  const aged = onceForEach((subjects: Subjects): Subjects => {
    const steps = agedHistory(subjects.histories, subjects.log?.(), halfLife, ageing)
    return { ...subjects, histories: runAtOnce(steps) }
  })
  const { vectorsOf, usersLike } = scorer
  return {
    ...scorer,
    itemsFor: (subjects) => scorer.itemsFor(aged(subjects)),
    scoresFor: (subjects, candidates) => scorer.scoresFor(aged(subjects), candidates),
    vectorsOf: vectorsOf && ((subjects) => vectorsOf(aged(subjects))),
    explain: (subject, item) => scorer.explain(aged(subject), item),
    usersLike: usersLike && ((subject) => usersLike(aged(subject))),
  }
}
