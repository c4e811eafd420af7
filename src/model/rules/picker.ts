import type { Steps } from '../../support/pauses.js'
import { type Attribute, attributeValue, type Scalar, scalarsOf } from '../attributes/attribute.js'
import type { Test } from '../attributes/conditions.js'
import type { Likeness } from './likeness.js'

/** At most so many items of a list may share a value of an attribute. */
export interface Cap {
  readonly attribute: Attribute
  readonly most: number
}

/** An item with its score, after any boosts. */
export interface ScoredItem {
  readonly item: number
  readonly score: number
}

/** How lists are picked from their candidates. */
export interface Picking {
  readonly k: number
  readonly caps: readonly Cap[]
  readonly diversity: number
  /** Present where `diversity` is above 0. */
  readonly likeness?: Likeness
}

interface Contender extends ScoredItem {
  /** For each cap, the item's values. */
  readonly values: readonly (readonly Scalar[])[]
  /** Its likeness to each of the latest picks, oldest first. */
  readonly likenesses: number[]
}

/** With `diversity`, each place goes to one of this many best candidates that remain. */
const CONTENDERS = 50
/** A candidate is compared with this many places above it, so that a long list costs no more. */
const PLACES_COMPARED = 20

/** How many candidates must be known to fill one place. */
export function contenderCount({ diversity }: Picking): number {
  return diversity > 0 ? CONTENDERS : 1
}

/** Fills one list from the top. No place depends on k, so a longer list starts as a shorter one. */
export class Picker {
  readonly picked: ScoredItem[] = []
  readonly #picking: Picking
  /** For each cap, how many picked items have each value. */
  readonly #counts: Map<Scalar, number>[]

  constructor(picking: Picking) {
    this.#picking = picking
    this.#counts = picking.caps.map(() => new Map())
  }

  /**
   * Picks from the best candidates that are not yet picked, best first. Returns false if it needs
   * more of them, which it cannot once they are all that there are.
   */
  *fill(candidates: readonly ScoredItem[], { areAll }: { areAll: boolean }): Steps<boolean> {
    const wanted = contenderCount(this.#picking)
    let contenders: Contender[] = []
    let next = 0
    while (this.picked.length < this.#picking.k) {
      while (contenders.length < wanted && next < candidates.length) {
        const contender = this.#admit(candidates[next++])
        if (contender) contenders.push(contender)
      }
      if (contenders.length < wanted && !areAll) return false
      if (contenders.length === 0) break
      const winner = this.#choose(contenders)
      this.#take(winner)
      contenders = contenders.filter((other) => other !== winner && this.#fits(other.values))
      for (const other of contenders) this.#compare(other, winner)
      if (this.#picking.likeness) yield
    }
    return true
  }

  /** What the items that may still be picked pass. */
  remainingTests(): Test[] {
    const tests = this.#picking.caps.map(({ attribute, most }, at) => {
      const full = [...this.#counts[at]].filter(([, count]) => count >= most)
      const toChoice = ([value]: [Scalar, number]): Scalar | boolean =>
        attribute.type === 'boolean' ? value === 1 : value
      return { attribute: attribute.name, isNegated: true, choices: full.map(toChoice).sort() }
    })
    return tests.filter(({ choices }) => choices.length > 0)
  }

  #admit({ item, score }: ScoredItem): Contender | undefined {
    const { caps } = this.#picking
    const values = caps.map(({ attribute }) => scalarsOf(attributeValue(attribute, item)))
    if (!this.#fits(values)) return undefined
    const contender = { item, score, values, likenesses: [] }
    for (const pick of this.picked.slice(-PLACES_COMPARED)) this.#compare(contender, pick)
    return contender
  }

  #fits(values: Contender['values']): boolean {
    return this.#picking.caps.every(({ most }, at) =>
      values[at].every((value) => (this.#counts[at].get(value) ?? 0) < most),
    )
  }

  #compare({ item, likenesses }: Contender, pick: ScoredItem): void {
    const { likeness } = this.#picking
    if (!likeness) return
    likenesses.push(likeness(item, pick.item))
    if (likenesses.length > PLACES_COMPARED) likenesses.shift()
  }

  /**
   * Maximal marginal relevance: (1 − diversity)·score − diversity·(likeness to the closest pick).
   * Both are scaled to 0…1 among the contenders, so the weight means the same in every model.
   */
  #choose(contenders: readonly Contender[]): Contender {
    if (contenders.length === 1 || this.picked.length === 0) return contenders[0]
    const { diversity } = this.#picking
    const scores = scaledToUnit(contenders.map(({ score }) => score))
    const closeness = scaledToUnit(contenders.map(({ likenesses }) => Math.max(...likenesses)))
    const merits = scores.map((score, at) => (1 - diversity) * score - diversity * closeness[at])
    return contenders[merits.indexOf(Math.max(...merits))]
  }

  #take({ item, score, values }: Contender): void {
    this.picked.push({ item, score })
    for (const [at, counts] of this.#counts.entries()) {
      for (const value of values[at]) counts.set(value, (counts.get(value) ?? 0) + 1)
    }
  }
}

function scaledToUnit(numbers: readonly number[]): number[] {
  const least = Math.min(...numbers)
  const spread = Math.max(...numbers) - least
  return numbers.map((number) => (spread > 0 ? (number - least) / spread : 0))
}
