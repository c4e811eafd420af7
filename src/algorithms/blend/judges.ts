// Members that propose nothing. They look at the others' candidates from another side, with arrays
// that are there anyway, and so cost next to no time.
import { jobOf, resultOf, type Stages } from '../../compute/job.js'
import { rowScores, type Shortlists } from '../../compute/pair-scores.js'
import { rowNorms } from '../../compute/vectors.js'
import { findEntry, patternOf } from '../../matrix/sparse.js'
import { inverse } from '../factor-scorer.js'
import { likedIn } from '../liked.js'
import { sparseIn } from '../parameters.js'
import type { Subjects } from '../scorer.js'
import { type Method, vectorMember } from './member.js'

/**
 * ALS's score over the length of the item's vector. That length grows with popularity, so the
 * angle tells an item that suits the user from one that suits many.
 */
export const byAngle: Method = {
  fit: async () => ({ parameters: {} }),

  async open(context) {
    const vectors = vectorMember(context)
    const norms = await rowNorms(context.kernels, vectors.factors.items, context.task)
    const scales = norms.map(inverse)

    function* scoresFor(subjects: Subjects, candidates: Shortlists): Stages<Float32Array> {
      const products = yield* resultOf(vectors.scoresFor(subjects, candidates))
      return products.map((product, row) => product * scales[candidates.indexes[row]])
    }

    return {
      scoresFor: (subjects, candidates) => jobOf(scoresFor(subjects, candidates)),
      explain(subject, item) {
        const { baseline, contributions } = vectors.explain(subject, item)
        const scale = scales[item]
        return {
          baseline: baseline * scale,
          contributions: contributions.map((own) => own * scale),
        }
      },
    }
  },
}

/**
 * Opens item-kNN's table the other way round: an item scores by how much of its own neighbourhood
 * is in the history.
 */
export const openReversed: Method['open'] = async ({ history, kernels }, parameters) => {
  const table = sparseIn(parameters, 'neighbour', history.columns, history.columns)
  kernels.freeze(table.offsets, table.indexes, table.values)
  return {
    scoresFor: ({ histories }, candidates) =>
      rowScores(kernels, patternOf(likedIn(histories)), table, candidates),
    explain({ histories }, item) {
      const contributions = Float64Array.from(histories.indexes, (own, at) => {
        const entry = findEntry(table, item, own)
        return entry >= 0 && histories.values[at] > 0 ? table.values[entry] : 0
      })
      return { baseline: 0, contributions }
    },
  }
}
