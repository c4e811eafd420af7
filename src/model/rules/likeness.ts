import { type DenseMatrix, dotRows } from '../../matrix/dense.js'
import type { SparsePattern } from '../../matrix/sparse.js'
import { onceForEach } from '../../support/once.js'
import type { Steps } from '../../support/pauses.js'
import type { OpenModel } from '../state.js'
import { Audiences } from './audiences.js'

/** How alike two items are: a cosine, which is at most 1. */
export type Likeness = (one: number, other: number) => number

/** The sampling of a history's audiences, which all callers share and any of them carries on. */
const samplings = new WeakMap<SparsePattern, { steps: Steps<Audiences>; result?: Audiences }>()

/** The cosine of the model's vectors, or of audiences if it has no vectors. */
export function* likenessIn(model: OpenModel): Steps<Likeness> {
  const vectors = model.scorer.factors?.items
  return vectors ? likenessOfVectors(vectors) : yield* likenessOfAudiences(model)
}

const likenessOfVectors = onceForEach((vectors: DenseMatrix): Likeness => {
  const norms = new Float64Array(vectors.rows)
  const normOf = (item: number): number =>
    (norms[item] ||= Math.sqrt(dotRows(vectors, item, vectors, item)))
  return (one, other) => {
    const scale = normOf(one) * normOf(other)
    return scale > 0 ? dotRows(vectors, one, vectors, other) / scale : 0
  }
})

/** The cosine of two items' audiences. It is the same for every algorithm. */
export function* likenessOfAudiences({ kernels, history, audience }: OpenModel): Steps<Likeness> {
  const sampling = samplings.get(history) ?? { steps: Audiences.sample(kernels, history, audience) }
  samplings.set(history, sampling)
  while (!sampling.result) {
    const next = sampling.steps.next()
    if (next.done) sampling.result = next.value
    else yield
  }
  const audiences = sampling.result
  return (one, other) => audiences.cosine(one, other)
}
