import { formatCount, quoted } from '../support/text.js'
import { UNNAMED_KIND } from './event-column.js'
import { type EventKind, isPurchase } from './events.js'

/** A kind of event with its number of rows. */
export interface CountedKind extends EventKind {
  readonly rows: number
}

/** The kinds that occur among `events`, the commonest first. */
export function countKinds(events: Uint8Array, kinds: readonly EventKind[]): CountedKind[] {
  const counts = new Uint32Array(kinds.length)
  for (let row = 0; row < events.length; row++) counts[events[row]]++
  return kinds
    .map((kind, at) => ({ ...kind, rows: counts[at] }))
    .filter(({ rows }) => rows > 0)
    .sort((a, b) => b.rows - a.rows)
}

/** The kinds with their counts and weights, and which of them count as hits. */
export function describeKinds(
  kinds: readonly CountedKind[],
  { advises }: { advises: boolean },
): string {
  const listed = kinds.map(
    ({ name, rows, weight }) => `${shownKind(name)} ${formatCount(rows)} (weight ${weight})`,
  )
  return `Events: ${listed.join(', ')}. ${describeTargets(kinds, { advises })}`
}

function shownKind(name: string): string {
  return name === UNNAMED_KIND ? 'no kind' : quoted(name)
}

function describeTargets(kinds: readonly EventKind[], { advises }: { advises: boolean }): string {
  const targets = kinds.filter(({ isTarget }) => isTarget).map(({ name }) => shownKind(name))
  const named = `Counted as hits, and as already had: ${targets.join(', ')}.`
  const purchase = kinds.find(({ name }) => isPurchase(name))
  if (!advises || !purchase?.isTarget || targets.length === 1) return named
  return `${named} To aim at one kind, pass --target-events ${quoted(purchase.name)}.`
}
