import { UndertoneError } from '../../support/errors.js'
import type { OptionValues } from '../../support/options.js'
import type { FitContext, Fitted, ModelContext, UpdateContext } from '../algorithm.js'
import type { Parameters } from '../parameters.js'
import type { Scorer } from '../scorer.js'

/** As much of a scorer as a blend needs. A member without `itemsFor` proposes no candidates. */
export type Signal = Pick<Scorer, 'scoresFor' | 'explain'> & Partial<Scorer>

/** What a member is given beyond any algorithm. */
export interface MemberContext {
  /** The first member, which has the vectors. */
  readonly vectors?: Signal
}

/** How a member is fitted and opened. Every algorithm is one. */
export interface Method {
  fit(context: FitContext<OptionValues> & MemberContext): Promise<Fitted>
  open(context: ModelContext<OptionValues> & MemberContext, parameters: Parameters): Promise<Signal>
  update?(context: UpdateContext<OptionValues>): Promise<Parameters>
}

/** A member as a saved model names it. */
export interface Member {
  readonly name: string
  readonly options: OptionValues
}

/** A member that is ready to answer. */
export interface OpenMember extends Member {
  readonly signal: Signal
}

/** The first member, for those that build on its vectors. */
export function vectorMember({
  vectors,
}: MemberContext): Signal & Required<Pick<Scorer, 'factors' | 'vectorsOf'>> {
  if (!vectors?.factors || !vectors.vectorsOf) throw new UndertoneError('it has no vectors')
  return { ...vectors, factors: vectors.factors, vectorsOf: vectors.vectorsOf }
}
