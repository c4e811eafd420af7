import type { Kernels } from '../../compute/kernels.js'
import { runWithPauses } from '../../support/pauses.js'
import type { TaskOptions } from '../../support/task.js'
import type { FeatureLayout } from './layout.js'
import type { Collection } from './learners.js'
import type { Member } from './member.js'
import { type Examples, FOLDS, foldGain } from './ranker/examples.js'
import { fitLinear, type LinearFit, linearScores, weightsWithout } from './ranker/linear.js'
import { recipeOf } from './recipes.js'

/** A member must take this much off the loss: for each user, and in all. Less could be chance. */
const LEAST_GAIN = { perUser: 5e-4, inAll: 1.5 }

/** What one member is worth, in NDCG at 100 among the candidates. */
export interface MemberWorth {
  /** With the candidates in its own order. */
  readonly alone: number
  /** What the linear ranker loses without it, on users that it did not learn from. */
  readonly adds: number
}

/** The linear ranker of some members, and the questions that can be asked of it. */
export class Audition {
  readonly fit: LinearFit
  readonly #kernels: Kernels
  readonly #layout: FeatureLayout
  readonly #examples: Examples
  readonly #users: number
  readonly #task: TaskOptions

  private constructor(setup: Setup, examples: Examples, fit: LinearFit) {
    this.fit = fit
    this.#kernels = setup.kernels
    this.#layout = setup.layout
    this.#examples = examples
    this.#users = setup.collection.users
    this.#task = setup.task
  }

  static async hold(setup: Setup): Promise<Audition> {
    const all = setup.collection.examples
    const examples = { ...all, table: setup.layout.forLinear(all.table) }
    return new Audition(
      setup,
      examples,
      await fitLinear(setup.kernels, examples, priorWeights(setup), setup.task),
    )
  }

  /** A sum of NDCG over the examples, as a mean over all users who were looked at. */
  meanOf(gain: number): number {
    return gain / Math.max(1, this.#users)
  }

  /** Every candidate's score under these weights. */
  scoresBy(weights: Float64Array): Promise<Float32Array> {
    return linearScores(this.#kernels, this.#examples, weights, this.#task)
  }

  /** For each fold, the weights that the other folds give. */
  async weightsByFold(): Promise<Float64Array[]> {
    const learned = { kernels: this.#kernels, examples: this.#examples, fit: this.fit }
    const byFold: Float64Array[] = []
    for (let fold = 0; fold < FOLDS; fold++) {
      byFold.push(await weightsWithout(fold, learned, this.#task))
    }
    return byFold
  }

  /** The weights that order the candidates as one member does. */
  weightsOfOnly(member: number): Float64Array {
    const weights = new Float64Array(this.#layout.linearCount)
    weights[this.#layout.score(member)] = 1
    return weights
  }

  /** Mean NDCG, with each fold's users ordered by the weights for that fold. */
  async judge(weightsFor: (fold: number) => Float64Array): Promise<number> {
    let gain = 0
    for (let fold = 0; fold < FOLDS; fold++) {
      const scores = await this.scoresBy(weightsFor(fold))
      gain += await runWithPauses(foldGain(this.#examples, fold, scores), this.#task)
    }
    return this.meanOf(gain)
  }

  /** What each member is worth beside all the others. */
  async worthOfMembers(): Promise<MemberWorth[]> {
    const together = await this.judge((fold) => this.fit.refit({ fold }).weights)
    const worths: MemberWorth[] = []
    for (let member = 0; member < this.#layout.memberCount; member++) {
      const dropped = this.#layout.featuresOf(member)
      const without = await this.judge((fold) => this.fit.refit({ fold, dropped }).weights)
      const alone = await this.judge(() => this.weightsOfOnly(member))
      worths.push({ alone, adds: together - without })
    }
    return worths
  }

  /**
   * The members that do not pay, found one at a time, the least useful first: of two that say the
   * same, one stays.
   */
  idleMembers(mustStay: (member: number) => boolean): Set<number> {
    const userCount = this.#examples.relevantCounts.length
    const leastGain = Math.max(LEAST_GAIN.inAll, LEAST_GAIN.perUser * userCount)
    const lossWithout = (members: readonly number[]): number => {
      const dropped = members.flatMap((member) => this.#layout.featuresOf(member))
      return this.fit.refit({ dropped }).addedLoss
    }
    const idle = new Set<number>()
    for (;;) {
      const before = lossWithout([...idle])
      let weakest: { member: number; gain: number } | undefined
      for (let member = 0; member < this.#layout.memberCount; member++) {
        if (idle.has(member) || mustStay(member)) continue
        const gain = lossWithout([...idle, member]) - before
        if (gain < (weakest?.gain ?? leastGain)) weakest = { member, gain }
      }
      if (!weakest) return idle
      idle.add(weakest.member)
    }
  }
}

interface Setup {
  readonly kernels: Kernels
  readonly layout: FeatureLayout
  readonly members: readonly Member[]
  readonly collection: Collection
  readonly task: TaskOptions
}

/** What the members' relative scores weigh together before any user is looked at. */
const PRIOR_TOTAL = 4

/** The members' scores by their trust, and no other feature. */
function priorWeights({ layout, members }: Setup): Float64Array {
  const trusts = members.map(({ name }) => recipeOf(name).trust ?? 1)
  const total = trusts.reduce((sum, trust) => sum + trust, 0)
  const weights = new Float64Array(layout.linearCount)
  for (const [member, trust] of trusts.entries()) {
    weights[layout.score(member)] = (PRIOR_TOTAL * trust) / total
  }
  return weights
}
