import type { EventOptions } from '../data/events.js'
import type { Interactions } from '../data/interactions.js'
import type { RuleOptions } from '../model/rules/options.js'
import { coldStartOption } from '../model/state.js'
import { UsageError } from '../support/errors.js'
import {
  checkOption,
  type Given,
  type OptionSpec,
  type OptionSpecs,
  type Resolved,
  resolveOptions,
} from '../support/options.js'
import type { TaskOptions } from '../support/task.js'

/** `--k`, wherever lists are judged. */
export const cutoffOption = {
  type: 'integer',
  min: 1,
  default: 500,
  help: 'length of the lists',
} as const satisfies OptionSpec

/** The options of `evaluate` that are plain flags on the command line. */
export const evaluateOptions = {
  relevantMin: {
    type: 'number',
    help: 'count a test item as relevant only from this value up; above 0 unless given',
  },
  includeSeen: {
    type: 'boolean',
    help: "leave the user's training items in the lists; as the model was trained unless given",
  },
  candidates: {
    type: 'choice',
    choices: ['all', 'test'],
    default: 'all',
    help: "rank all items, or only each user's test items",
  },
  graded: {
    type: 'choice',
    choices: ['linear', 'exponential'],
    help: 'also give gradedNdcg, with a gain of the value or of 2^value − 1',
  },
  ratingMetrics: {
    type: 'boolean',
    help: 'give RMSE, MAE and R²; by default only for models of ratings',
  },
  coldStart: coldStartOption,
} as const satisfies OptionSpecs

/** All that `evaluate` takes. */
export interface EvaluateOptions
  extends Given<typeof evaluateOptions>,
    Pick<EventOptions, 'targetEvents'>,
    RuleOptions,
    TaskOptions {
  /** One cut-off or several. 500 unless given. */
  k?: number | readonly number[]
  /** Further pairs to leave out of the lists, such as the validation data. */
  exclude?: Interactions
  /** A file to write each user's metrics to. */
  perUser?: string
}

/** How to judge a model, checked and with defaults filled in. */
export interface EvaluateSettings extends Resolved<typeof evaluateOptions> {
  /** The cut-offs, ascending. */
  readonly ks: readonly number[]
  /** The filter and the rules that lists are made under. */
  readonly rules?: RuleOptions
  /** Whether to give diversity and novelty, which a search has no use for. */
  readonly measuresVariety?: boolean
}

/** Checks the options of an evaluation, and fills in their defaults. */
export function resolveEvaluation(options: EvaluateOptions): EvaluateSettings {
  const ks = resolveCutoffs(options.k ?? cutoffOption.default)
  return { ...resolveOptions(evaluateOptions, options), ks }
}

function resolveCutoffs(given: number | readonly number[]): number[] {
  const distinct = new Set([given].flat())
  if (distinct.size === 0) throw new UsageError('k (--k) must hold at least one cut-off.')
  const ks = Array.from(distinct, (k) => Number(checkOption('k', cutoffOption, k)))
  return ks.sort((a, b) => a - b)
}
