import { type AlgorithmName, algorithmNamed } from '../algorithms/registry.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { flagOf, type OptionValue, type OptionValues } from '../support/options.js'
import { inform, warn } from '../support/task.js'
import { counted } from '../support/text.js'
import { searchAdaptively } from './adaptive.js'
import { combinations, type Lists, searchGrid } from './grid.js'
import { FEEDBACK_OPTION } from './known-options.js'
import { TrialLog } from './log.js'
import { type SearchSetup, Session } from './session.js'
import type { Trial } from './trial.js'

/** Options with one value, and those with a list of them. */
export interface SearchPlan {
  readonly fixed: OptionValues
  readonly lists: Lists
  /** The first combination. */
  readonly example: OptionValues
}

/** What a search tried, and what it found. */
export interface SearchResult {
  /** Undefined if a strict limit let no trial finish. */
  readonly best: Trial | undefined
  readonly trials: Trial[]
  readonly warnings: string[]
}

/** Sorts an algorithm's options into fixed and listed ones, and checks every combination. */
export function planSearch(algorithm: AlgorithmName, options: object): SearchPlan {
  const declared = algorithmNamed(algorithm)
  const fixed: Record<string, OptionValue> = {}
  const lists: Record<string, OptionValue[]> = {}
  for (const name of Object.keys(declared.options)) {
    const values = distinctValues(Reflect.get(options, name))
    if (values.length === 1) fixed[name] = values[0]
    if (values.length > 1) lists[name] = values
  }

  const all = combinations(algorithm, fixed, lists)
  const kindsOfModel = new Set(all.map((settings) => declared.predictsRatings(settings)))
  if (kindsOfModel.size > 1 && FEEDBACK_OPTION in lists) {
    throw new UsageError(
      `${flagOf(FEEDBACK_OPTION)} cannot be a list: it also says how repeated validation rows ` +
        'merge, so the two kinds may not be judged on the same hits. Tune each on its own.',
    )
  }
  return { fixed, lists, example: all[0] }
}

function distinctValues(given: OptionValue | OptionValue[] | undefined): OptionValue[] {
  const values = [given ?? []].flat()
  return [...new Set(values)]
}

/** Whether the user has said which values to try. */
export function isGrid({ lists }: SearchPlan): boolean {
  return Object.keys(lists).length > 0
}

/** Runs a grid if the plan has lists, and otherwise an adaptive search. */
export async function search(
  setup: SearchSetup,
  plan: SearchPlan,
  logPath: string | undefined,
  seed: number,
): Promise<SearchResult> {
  const { algorithm, objective, limits, task } = setup
  const log = await TrialLog.open(logPath, objective.fingerprint)
  if (log.earlierCount > 0) {
    const earlier = counted(log.earlierCount, 'trial')
    inform(task, `Resuming: ${earlier} of ${algorithm} in ${logPath} need not run again.`)
  }

  const session = new Session(setup, log)
  const warnings = isGrid(plan)
    ? await searchGrid(session, plan.fixed, plan.lists)
    : await searchAdaptively(session, plan.fixed, seed)

  const { best, trials } = session
  if (!best && !limits.isStrict) throw new UndertoneError(trials[0]?.error ?? 'No trial finished.')
  for (const warning of warnings) warn(task, warning)
  return { best, trials, warnings }
}
