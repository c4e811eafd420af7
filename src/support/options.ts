import { DURATION_FORMS, toDays } from './durations.js'
import { UsageError } from './errors.js'
import { quoted } from './text.js'

interface Described {
  readonly help: string
  /** What the command line's help shows for the value, such as `FILE`. */
  readonly placeholder?: string
}

/** The values of a number that the tuner explores. */
interface SearchRange {
  readonly min: number
  readonly max: number
  readonly scale: 'log' | 'linear'
  /** If so, `min` and `max` are multiples of a default that depends on the data. */
  readonly isRelative?: boolean
  /** If so, they are shares of the time that the data spans, and `max` stands for no value. */
  readonly isShareOfSpan?: boolean
  /** If so, it is searched only where the rows have an order. */
  readonly needsOrder?: boolean
}

/** An option that takes a number, within limits if it declares any. */
export interface NumberOption extends Described {
  readonly type: 'integer' | 'number'
  readonly min?: number
  readonly max?: number
  readonly default?: number
  /** Seconds may end in s, m or h on the command line. Days may be text such as 12h anywhere. */
  readonly unit?: 'seconds' | 'days'
  readonly search?: SearchRange
}

interface ChoiceOption extends Described {
  readonly type: 'choice'
  readonly choices: readonly string[]
  readonly default?: string
  /** The choices that the tuner explores. */
  readonly search?: readonly string[]
}

interface BooleanOption extends Described {
  readonly type: 'boolean'
  /** If true, its only flag is the `--no-` form, and `help` says what that does. */
  readonly default?: boolean
}

interface TextOption extends Described {
  readonly type: 'text'
  readonly default?: string
}

/**
 * The one declaration of an option. Validation, flags, the search space and the reference page
 * derive from it.
 */
export type OptionSpec = NumberOption | ChoiceOption | BooleanOption | TextOption

/** The options of a function or command, by name. */
export type OptionSpecs = Readonly<Record<string, OptionSpec>>

/** What an option can be set to. */
export type OptionValue = number | string | boolean

/** Values by name, for code that handles the options of any algorithm. */
export type OptionValues = Readonly<Record<string, OptionValue | undefined>>

interface ValueTypes {
  integer: number
  number: number
  boolean: boolean
  text: string
  choice: string
}

type ValueOf<Spec extends OptionSpec> = Spec extends { choices: readonly (infer Choice)[] }
  ? Choice
  : ValueTypes[Spec['type']]

/** What a caller may pass. */
export type Given<Specs extends OptionSpecs> = {
  -readonly [Name in keyof Specs]?: Specs[Name] extends { unit: 'days' }
    ? number | string
    : ValueOf<Specs[Name]>
}

/** The same once defaults are filled in. */
export type Resolved<Specs extends OptionSpecs> = {
  readonly [Name in keyof Specs]: Specs[Name] extends { default: OptionValue }
    ? ValueOf<Specs[Name]>
    : ValueOf<Specs[Name]> | undefined
}

/** An option's name on the command line: regScaling → --reg-scaling. */
export function flagOf(name: string): string {
  const hyphenated = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
  return `--${hyphenated}`
}

/** The flag that turns a switch off: biases → --no-biases. */
export function offFlagOf(name: string): string {
  return flagOf(name).replace('--', '--no-')
}

/** What `spec` accepts, in words. */
function describeRange(spec: OptionSpec): string {
  if (spec.type === 'choice') return `one of ${spec.choices.join(', ')}`
  if (spec.type === 'boolean') return 'true or false'
  if (spec.type === 'text') return 'text'
  if (spec.unit === 'days') return DURATION_FORMS
  const { min, max } = spec
  const kind = spec.type === 'integer' ? 'a whole number' : 'a number'
  if (min !== undefined && max !== undefined) return `${kind} from ${min} to ${max}`
  if (min !== undefined) return `${kind} of at least ${min}`
  if (max !== undefined) return `${kind} of at most ${max}`
  return kind
}

function accepts(spec: OptionSpec, value: unknown): value is OptionValue {
  if (spec.type === 'choice') return typeof value === 'string' && spec.choices.includes(value)
  if (spec.type === 'boolean') return typeof value === 'boolean'
  if (spec.type === 'text') return typeof value === 'string'
  if (typeof value !== 'number' || !Number.isFinite(value)) return false
  if (spec.type === 'integer' && !Number.isSafeInteger(value)) return false
  return value >= (spec.min ?? -Infinity) && value <= (spec.max ?? Infinity)
}

/** Returns `value` if `spec` accepts it, and otherwise says what the option must be. */
export function checkOption(name: string, spec: OptionSpec, value: unknown): OptionValue {
  return checkValue(`${name} (${flagOf(name)})`, spec, value)
}

/** The same for an option that messages call `label`. */
export function checkValue(label: string, spec: OptionSpec, value: unknown): OptionValue {
  const isDuration = typeof value === 'string' && 'unit' in spec && spec.unit === 'days'
  const read = isDuration ? toDays(value) : value
  if (accepts(spec, read)) return read
  const shown = typeof value === 'string' ? quoted(value) : String(value)
  throw new UsageError(`${label} must be ${describeRange(spec)}, not ${shown}.`)
}

/**
 * Checks the options that `specs` declares and fills in their defaults. Other keys of `given` are
 * ignored.
 */
export function resolveOptions<Specs extends OptionSpecs>(
  specs: Specs,
  given: object,
): Resolved<Specs> {
  const resolved: Record<string, OptionValue> = {}
  for (const [name, spec] of Object.entries(specs)) {
    const value: unknown = Reflect.get(given, name) ?? spec.default
    if (value !== undefined) resolved[name] = checkOption(name, spec, value)
  }
  return resolved as Resolved<Specs>
}

/**
 * A misspelt option would otherwise be ignored in silence. `owner` is what the options were given
 * to. Those in `alsoKnown` are accepted, but left out of the message.
 */
export function refuseUnknownOptions(
  given: object,
  known: readonly string[],
  owner: string,
  alsoKnown: readonly string[] = [],
): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || known.includes(name) || alsoKnown.includes(name)) continue
    throw new UsageError(
      `${name} (${flagOf(name)}) is not an option of ${owner}. It takes: ${known.join(', ')}.`,
    )
  }
}

/** `seed`, for everything that draws random numbers. */
export const seedOption = {
  type: 'integer',
  min: 0,
  max: 2 ** 32 - 1,
  default: 0,
  help: 'seed of every random choice',
} as const satisfies OptionSpec

/** `threads`, for everything that runs in parallel. */
export const threadsOption = {
  type: 'integer',
  min: 1,
  max: 1024,
  help: 'threads to use; all cores unless given',
} as const satisfies OptionSpec
