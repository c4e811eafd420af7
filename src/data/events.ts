import { UsageError } from '../support/errors.js'
import { runAtOnce, type Steps } from '../support/pauses.js'
import { quoted } from '../support/text.js'
import { plainName } from './column-names.js'
import { UNNAMED_KIND } from './event-column.js'
import type { InteractionColumns, Interactions } from './interactions.js'

/** A kind of event, such as a view or a purchase, and what it counts. */
export interface EventKind {
  readonly name: string
  /** Multiplies the value of its rows. */
  readonly weight: number
  /** Whether it counts as a hit, and makes an item one that the user already has. */
  readonly isTarget: boolean
  /** The targets were named, though the data had nothing else. So no later kind becomes one. */
  readonly isNamedTarget?: true
}

/** What to make of the kinds of event. */
export interface EventOptions {
  /** `{ view: 1, purchase: 10 }`, or the same as text: `view=1,purchase=10`. */
  eventWeights?: Readonly<Record<string, number>> | string
  /** The kinds that count as a hit, as a list or with commas. Else all that weigh above 0. */
  targetEvents?: readonly string[] | string
}

/** The flags behind `EventOptions`. */
export const eventOptions = {
  eventWeights: {
    type: 'text',
    placeholder: 'KIND=N,…',
    help: 'what each kind of event counts, such as view=1,cart=3,purchase=10; by name unless given',
  },
  targetEvents: {
    type: 'text',
    placeholder: 'KIND,…',
    help: 'the kinds of event that count as a hit, and as already had; all that weigh more than 0 unless given',
  },
} as const

const PURCHASE_WEIGHT = 10

/** Weights by the words in a name. The first row that has one of its words decides. */
const USUAL_WEIGHTS: readonly { words: string; weight: number }[] = [
  { words: 'remove removed removefromcart cancel cancelled canceled refund refunded', weight: 0 },
  { words: 'return returned skip skipped dislike unlike unfollow impression', weight: 0 },
  { words: 'view viewed views pageview pv click clicks clicked detail', weight: 1 },
  { words: 'checkout payment shipping', weight: 5 },
  { words: 'cart carts addtocart basket wishlist fav favorite favourite like save', weight: 3 },
  { words: 'purchase purchased buy bought order orders transaction sale', weight: PURCHASE_WEIGHT },
]

function usualWeightOf(name: string): number {
  const own = [plainName(name), ...name.split(/[^\p{L}]+|(?<=\p{Ll})(?=\p{Lu})/u).map(plainName)]
  const usual = USUAL_WEIGHTS.find(({ words }) => words.split(' ').some((one) => own.includes(one)))
  return usual?.weight ?? 1
}

/** Whether a kind's name is one of those for a purchase. */
export function isPurchase(name: string): boolean {
  return usualWeightOf(name) === PURCHASE_WEIGHT
}

/** The kinds of event of some rows, by the options. Undefined if they have no event column. */
export function resolveKinds(
  { eventNames }: Pick<InteractionColumns, 'eventNames'>,
  { eventWeights, targetEvents }: EventOptions,
): EventKind[] | undefined {
  if (!eventNames) {
    if (eventWeights === undefined && targetEvents === undefined) return undefined
    throw new UsageError(
      '--event-weights and --target-events need a column of events. Name it with --event-column.',
    )
  }
  const weights = new Map<string, number>()
  for (const [given, weight] of weightEntries(eventWeights ?? {})) {
    for (const name of namesLike(given, eventNames, '--event-weights')) {
      const isInConflict = weights.has(name) && weights.get(name) !== weight
      if (isInConflict) throw new UsageError(`--event-weights: ${quoted(name)} is named twice.`)
      weights.set(name, weight)
    }
  }
  const targets = targetNames(targetEvents)?.flatMap((given) =>
    namesLike(given, eventNames, '--target-events'),
  )
  const kinds = eventNames.map((name): EventKind => {
    const weight = weights.get(name) ?? usualWeightOf(name)
    const isTarget = name === UNNAMED_KIND || (targets ? targets.includes(name) : weight > 0)
    return { name, weight, isTarget }
  })
  if (!targets || hasPreludes(kinds)) return kinds
  return kinds.map((kind) => (kind.isTarget ? { ...kind, isNamedTarget: true } : kind))
}

/** The kinds of event that the options speak of, in lower case. */
export function eventsNamedIn({ eventWeights = {}, targetEvents }: EventOptions): string[] {
  const weighted = weightEntries(eventWeights).map(([name]) => name)
  const targets = targetNames(targetEvents) ?? []
  return [...weighted, ...targets].map((name) => name.toLowerCase())
}

/** The kinds of further rows: those that are `known` stay as they are. */
export function extendKinds(known: readonly EventKind[], names: readonly string[]): EventKind[] {
  const hasChosenTargets = hasPreludes(known) || known.some(({ isNamedTarget }) => isNamedTarget)
  return names.map((name) => {
    const same = kindNamed(known, name)
    if (same) return { ...same, name }
    const weight = usualWeightOf(name)
    return { name, weight, isTarget: name === UNNAMED_KIND || (!hasChosenTargets && weight > 0) }
  })
}

/** The kind of that name, or else of the same name in another case. */
export function kindNamed(kinds: readonly EventKind[], name: string): EventKind | undefined {
  return (
    kinds.find((kind) => kind.name === name) ??
    kinds.find((kind) => kind.name.toLowerCase() === name.toLowerCase())
  )
}

/** Whether some kind shows interest in an item without making it one that the user has. */
export function hasPreludes(kinds: readonly EventKind[] | undefined): boolean {
  return kinds?.some(({ weight, isTarget }) => weight > 0 && !isTarget) ?? false
}

/** The names that a flag means by `given`, whatever their case. A slip must not pass in silence. */
function namesLike(given: string, names: readonly string[], flag: string): string[] {
  const found = names.filter((name) => name.toLowerCase() === given.toLowerCase())
  if (found.length > 0) return found
  throw new UsageError(
    `${flag}: the data has no event ${quoted(given)}. It has ${names.map(quoted).join(', ')}.`,
  )
}

function weightEntries(given: NonNullable<EventOptions['eventWeights']>): [string, number][] {
  const entries = typeof given === 'string' ? given.split(',').map(toEntry) : fieldsOf(given)
  for (const [name, weight] of entries) {
    if (typeof weight === 'number' && Number.isFinite(Math.fround(weight))) continue
    throw new UsageError(
      `--event-weights: ${quoted(name)} needs a number, as in view=1,cart=3,purchase=10.`,
    )
  }
  return entries
}

/** A number or a Map has no fields, and would pass for no weights at all. */
function fieldsOf(given: Readonly<Record<string, number>>): [string, number][] {
  if (typeof given === 'object' && !(Symbol.iterator in given)) return Object.entries(given)
  throw new UsageError('eventWeights (--event-weights) must be text, or such as { view: 1 }.')
}

function toEntry(text: string): [string, number] {
  const equals = text.lastIndexOf('=')
  if (equals < 0) return [text.trim(), Number.NaN]
  const weight = text.slice(equals + 1).trim()
  return [text.slice(0, equals).trim(), weight === '' ? Number.NaN : Number(weight)]
}

function targetNames(given: EventOptions['targetEvents']): readonly string[] | undefined {
  if (given === undefined) return undefined
  const names = typeof given === 'string' ? given.split(',').map((name) => name.trim()) : given
  const isList = Array.isArray(names) && names.every((name) => typeof name === 'string')
  if (isList && names.length > 0) return names
  throw new UsageError('targetEvents (--target-events) must name at least one kind of event.')
}

/** Tells whether a row counts as a hit. Undefined if every row does. */
export function targetTest(
  data: Interactions,
  known: readonly EventKind[] | undefined,
): ((row: number) => boolean) | undefined {
  const { events, eventNames } = data.columns
  if (!events || !eventNames || !known) return undefined
  const kinds = extendKinds(known, eventNames)
  if (kinds.every(({ isTarget }) => isTarget)) return undefined
  return (row) => kinds[events[row]].isTarget
}

/** The rows that count as hits. */
export function targetRows(
  data: Interactions,
  kinds: readonly EventKind[] | undefined,
): Interactions {
  return runAtOnce(targetSteps(data, kinds))
}

/** `targetRows`, as steps. */
export function* targetSteps(
  data: Interactions,
  kinds: readonly EventKind[] | undefined,
): Steps<Interactions> {
  const isTarget = targetTest(data, kinds)
  return isTarget ? yield* data.selectSteps(isTarget) : data
}

/** The keys of `EventOptions`. */
export const eventOptionNames = Object.keys(eventOptions)
