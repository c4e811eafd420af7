import type { Test } from '../attributes/conditions.js'
import { type Selection, selectBoth, selectByTests, selectOthers } from '../attributes/selection.js'
import { type AttributeTable, attributeNamed, requireAttributes } from '../attributes/table.js'
import type { RuleSettings } from './options.js'
import type { Cap } from './picker.js'

/** Items that all have the same boosts. */
export interface Tier {
  /** Undefined for all items. */
  readonly selection?: Selection
  readonly factor: number
}

/** The rules of a list, in the terms of one model. */
export interface Rules {
  /** They share no item, and together hold all that pass the filter. */
  readonly tiers: readonly Tier[]
  readonly caps: readonly Cap[]
  readonly diversity: number
}

/** The items that pass all the tests. Undefined if there is no test. */
export function selectionFor(
  table: AttributeTable | undefined,
  tests: readonly Test[],
): Selection | undefined {
  return tests.length > 0 ? selectByTests(requireAttributes(table), tests) : undefined
}

/** The rules for the items that have passed the filter. Undefined if there are none. */
export function rulesFor(
  table: AttributeTable | undefined,
  { boosts, caps, diversity }: RuleSettings,
  filtered: Selection | undefined,
): Rules | undefined {
  if (boosts.length === 0 && caps.length === 0 && diversity === 0) return undefined
  let tiers: readonly Tier[] = [{ selection: filtered, factor: 1 }]
  for (const boost of boosts) tiers = splitTiers(requireAttributes(table), tiers, boost)
  return {
    tiers,
    caps: caps.map(({ attribute, most }) => ({
      attribute: attributeNamed(table, attribute),
      most,
    })),
    diversity,
  }
}

function splitTiers(
  table: AttributeTable,
  tiers: readonly Tier[],
  boost: RuleSettings['boosts'][number],
): readonly Tier[] {
  const matching = selectByTests(table, boost.filter)
  if (!matching || boost.factor === 1) return tiers
  const others = selectOthers(table, matching)
  const halves = tiers.flatMap(({ selection, factor }) => [
    { selection: selectBoth(table, selection, matching), factor: factor * boost.factor },
    { selection: selectBoth(table, selection, others), factor },
  ])
  return halves.filter(({ selection }) => selection.size > 0)
}

/** A boost treats a score as at least this share of the best one. */
const LEAST_SHARE_OF_BEST = 0.01

/**
 * A score times a factor, or divided by it if negative. Scores around 0 and below would then never
 * overtake others, so they gain at least what a small share of the `best` score would.
 */
export function boosted(score: number, factor: number, best: number): number {
  const scaled = score < 0 ? score / factor : score * factor
  const leastGain = (factor - 1) * LEAST_SHARE_OF_BEST * Math.abs(best)
  return Math.fround(factor > 1 ? Math.max(scaled, score + leastGain) : scaled)
}
