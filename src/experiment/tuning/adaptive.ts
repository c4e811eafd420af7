import { UsageError } from '../../support/errors.js'
import { flagOf, type OptionValues } from '../../support/options.js'
import { Random } from '../../support/random.js'
import type { Session } from './session.js'
import { type Point, SearchSpace } from './space.js'
import { isRatingMetric, type Trial } from './trial.js'

/** Doubling the rank takes about this many times as long. */
const COST_OF_DOUBLING = 2.5
/** The share of what is left that one rank may use before the next is tried. */
const SHARE_PER_RANK = 0.18
/** Random steps end after this many in a row that gain nothing. */
const PATIENCE = 30
/**
 * The relative gain that a move needs; a tenth of it for ratings, whose errors differ far less. A gain within the noise
 * at a low rank says nothing about a high one, and following it strands the search far from the defaults.
 */
const LEAST_GAIN = { step: 0.003, choice: 0.01, rank: 0.005 }

interface Standing {
  readonly point: Point
  readonly trial: Trial
}

/**
 * A pattern search from the defaults. Options are settled at a low rank, where trials are cheap; the rank is then
 * doubled and they are adjusted, for as long as that helps. What time is left goes on random steps around the best.
 */
class Climb {
  readonly #session: Session
  readonly #space: SearchSpace
  readonly #random: Random
  best: Standing | undefined
  /** Whether a higher rank was given up as not worth it. */
  isFlat = false

  constructor(session: Session, space: SearchSpace, seed: number) {
    this.#session = session
    this.#space = space
    this.#random = new Random(seed)
  }

  async run(): Promise<void> {
    const { ranks, start } = this.#space
    const first = await this.#visit(start, undefined, 0)
    if (!first) return
    await this.#refine(first, ranks.length > 0 ? SHARE_PER_RANK : 1, 1 / 6, true)
    for (const direction of [2, 1 / 2]) {
      for (let from = this.best; from && ranks.includes(Number(from.point.rank) * direction); from = this.best) {
        if (direction < 1 && from.point.rank !== start.rank) break
        const next = await this.#visit(
          { ...from.point, rank: Number(from.point.rank) * direction },
          undefined,
          from.trial.seconds * (direction > 1 ? COST_OF_DOUBLING : 1),
        )
        if (next) await this.#refine(next, SHARE_PER_RANK, 1 / 14, false)
        this.isFlat ||= this.best !== from && !this.#gains(this.best ?? from, from, LEAST_GAIN.rank)
        if (this.best === from || this.isFlat) break
      }
    }
    if (this.best) await this.#refine(this.best, 1, 1 / 16, true)
    await this.#wander()
  }

  #gains({ trial }: Standing, { trial: before }: Standing, share: number): boolean {
    const least = isRatingMetric(this.#session.setup.metric) ? share / 10 : share
    return (
      this.#session.isBetter(trial, before) &&
      !(Math.abs(Number(trial.score) / Number(before.score) - 1) < least && before.score !== null)
    )
  }

  /** Undefined if the point was not affordable, or its options do not go together. */
  async #visit(point: Point, rival: Standing | undefined, seconds: number): Promise<Standing | undefined> {
    if (!this.#session.canAfford(seconds)) return undefined
    let settings: OptionValues
    try {
      settings = await this.#space.settingsAt(point)
    } catch (error) {
      if (error instanceof UsageError && this.#session.trials.length > 0) return undefined
      throw error
    }
    const trial = await this.#session.attempt(settings, this.#space.names, rival?.trial ?? null)
    return trial && { point, trial }
  }

  async #refine(from: Standing, share: number, firstStep: number, triesChoices: boolean): Promise<void> {
    const floor = this.#session.left * (1 - share)
    let here = from
    const moveTo = async (changes: Point, leastGain: number): Promise<boolean> => {
      const there =
        this.#session.left > floor
          ? await this.#visit({ ...here.point, ...changes }, here, here.trial.seconds)
          : undefined
      if (!there || !this.#gains(there, here, leastGain)) return false
      here = there
      return true
    }
    for (let step = firstStep; step > 1 / 20; ) {
      const before = here
      for (const { name } of this.#space.axes) {
        const along = (distance: number): Promise<boolean> =>
          moveTo({ [name]: clamp(Number(here.point[name]) + distance) }, LEAST_GAIN.step)
        const distance = (await along(step)) ? step : -step
        while (await along(distance));
      }
      for (const { name, values } of triesChoices && step === firstStep ? this.#space.choices : [])
        for (const value of values) await moveTo({ [name]: value }, LEAST_GAIN.choice)
      if (here === before) step /= 2
    }
    if (!this.best || this.#gains(here, this.best, 0)) this.best = here
  }

  async #wander(): Promise<void> {
    const { axes, choices } = this.#space
    for (
      let misses = 0, from = this.best;
      from && misses < PATIENCE && this.#session.canAfford(from.trial.seconds);
      from = this.best
    ) {
      const point = { ...from.point }
      for (const { name } of axes) point[name] = clamp(Number(point[name]) + 0.07 * this.#random.normal())
      for (const { name, values } of choices)
        if (this.#random.uniform() < 0.25) point[name] = values[this.#random.below(values.length)]
      const there = await this.#visit(point, from, from.trial.seconds)
      if (there && this.#gains(there, from, 0)) this.best = there
      misses = this.best === from ? misses + 1 : 0
    }
  }
}

const clamp = (position: number): number => Math.max(0, Math.min(1, position))

/** Returns a warning for each option whose best value is at the edge of what was searched. */
export async function searchAdaptively(session: Session, fixed: OptionValues, seed: number): Promise<string[]> {
  const space = new SearchSpace(session.setup.algorithm, fixed, session.setup.objective)
  const climb = new Climb(session, space, seed)
  await climb.run()
  if (!climb.best) return []
  const { point, trial } = climb.best
  const edges = space.axes
    .filter(({ name, start }) => (point[name] === 0 || point[name] === 1) && point[name] !== start)
    .map(({ name }) => name)
  if (
    space.ranks.length > 1 &&
    !climb.isFlat &&
    session.trials.every(({ options }) => Number(options.rank) <= Number(point.rank))
  )
    edges.push('rank')
  return edges.map((name) => {
    const advice =
      name === 'rank' && point.rank !== space.ranks.at(-1)
        ? 'A larger budget would try a higher one'
        : 'A value beyond it may be better'
    return `The best ${flagOf(name)} of ${trial.algorithm}, ${trial.options[name]}, is at the edge of the range that was searched. ${advice}.`
  })
}
