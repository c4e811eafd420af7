import { UsageError } from '../../support/errors.js'
import {
  type OptionSpecs,
  type Resolved,
  resolveOptions,
  seedOption,
} from '../../support/options.js'
import { halfLifeOption } from '../ageing.js'
import { feedbackOption } from '../feedback.js'

/** The options of ALS. Where one has no default here, it follows from the others or the data. */
export const alsOptions = {
  feedback: feedbackOption,
  rank: {
    type: 'integer',
    min: 1,
    max: 1024,
    default: 64,
    search: { min: 16, max: 1024, scale: 'log' },
    help: 'length of each vector',
  },
  iterations: {
    type: 'integer',
    min: 1,
    max: 10_000,
    default: 15,
    search: { min: 4, max: 32, scale: 'log' },
    help: 'times that all items, then all users, are solved',
  },
  reg: {
    type: 'number',
    min: 0,
    max: 1e12,
    search: { min: 0.03, max: 30, scale: 'log', isRelative: true },
    help: 'strength of the ridge term: 0.15 for ratings of five stars, else set from the data',
  },
  alpha: {
    type: 'number',
    min: 0,
    max: 1e12,
    search: { min: 0.03, max: 30, scale: 'log', isRelative: true },
    help:
      'confidence is 1 + alpha·transform(value); ' +
      'unless given, set so that the mean confidence is 31',
  },
  regScaling: {
    type: 'choice',
    choices: ['count', 'none', 'frequency'],
    search: ['none', 'count', 'frequency'],
    help:
      "multiplies reg by the row's count n, by 1, or by n + N/alpha; " +
      'none if implicit, count if explicit',
  },
  transform: {
    type: 'choice',
    choices: ['none', 'sqrt', 'log', 'log1p', 'binary'],
    search: ['none', 'sqrt', 'log1p', 'binary'],
    help: 'applied to implicit values, keeping their sign; sqrt unless given',
  },
  valueCap: {
    type: 'number',
    min: 1e-30,
    help:
      'a larger implicit value counts as this one; ' +
      'unless given, set only where the data has extreme outliers',
  },
  solver: {
    type: 'choice',
    choices: ['cg', 'exact'],
    help:
      'conjugate gradient, or an exact solve; ' +
      'cg if implicit, exact if explicit or nonnegative',
  },
  cgSteps: {
    type: 'integer',
    min: 1,
    max: 1000,
    default: 3,
    help: 'most conjugate-gradient steps for each row and iteration',
  },
  nonnegative: { type: 'boolean', default: false, help: 'keep every factor at 0 or above' },
  biases: {
    type: 'boolean',
    default: true,
    help: 'if explicit, fit the vectors alone, with no mean and no user or item biases',
  },
  damping: {
    type: 'number',
    min: 0,
    default: 5,
    search: { min: 0.5, max: 50, scale: 'log' },
    help: 'damping of those biases',
  },
  halfLife: halfLifeOption,
  preset: {
    type: 'choice',
    choices: ['spark'],
    help: "take Spark MLlib's default for every option that is not given",
  },
  seed: seedOption,
} as const satisfies OptionSpecs

type Declared = Resolved<typeof alsOptions>

/** The options of ALS once `resolveAls` has been through them. */
export type AlsSettings = Declared & {
  readonly [Name in 'regScaling' | 'transform' | 'solver']: NonNullable<Declared[Name]>
}

/** What is done to a count before it becomes a confidence. */
export type Transform = AlsSettings['transform']

const SPARK_DEFAULTS = {
  feedback: 'explicit',
  rank: 10,
  iterations: 10,
  reg: 0.1,
  alpha: 1,
  regScaling: 'count',
  transform: 'none',
  solver: 'exact',
  biases: false,
}

/** Checks the options, alone and together, and fills in all defaults but alpha and reg. */
export function resolveAls(given: object): AlsSettings {
  const declared = resolveOptions(alsOptions, withPreset(given))
  const isImplicit = declared.feedback === 'implicit'
  const settings: AlsSettings = {
    ...declared,
    regScaling: declared.regScaling ?? (isImplicit ? 'none' : 'count'),
    transform: declared.transform ?? (isImplicit ? 'sqrt' : 'none'),
    solver: declared.solver ?? (isImplicit && !declared.nonnegative ? 'cg' : 'exact'),
    biases: declared.biases && !isImplicit,
  }
  refuseConflicts(settings)
  return settings
}

/** What is given wins over the preset, but an undefined option is not given. */
function withPreset(given: object): object {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined)
  const defined = Object.fromEntries(entries)
  return defined.preset === 'spark' ? { ...SPARK_DEFAULTS, ...defined } : defined
}

function refuseConflicts(settings: AlsSettings): void {
  const isExplicit = settings.feedback === 'explicit'
  if (settings.nonnegative && settings.solver === 'cg') {
    throw new UsageError('--nonnegative needs --solver exact.')
  }
  if (isExplicit && settings.transform !== 'none') {
    throw new UsageError(
      '--transform applies to counts, not to ratings. Drop it, or pass --feedback implicit.',
    )
  }
  if (isExplicit && settings.valueCap !== undefined) {
    throw new UsageError(
      '--value-cap applies to counts, not to ratings. Drop it, or pass --feedback implicit.',
    )
  }
  const losesAge = settings.transform === 'binary' || settings.transform === 'log'
  if (settings.halfLife !== undefined && (isExplicit || losesAge)) {
    throw new UsageError(
      '--half-life weighs counts down before they are transformed, ' +
        'so it needs --feedback implicit and a --transform of none, sqrt or log1p.',
    )
  }
  if (settings.regScaling === 'frequency' && (isExplicit || settings.alpha === 0)) {
    throw new UsageError(
      '--reg-scaling frequency divides by alpha, ' +
        'so it needs --feedback implicit and an --alpha above 0.',
    )
  }
}
