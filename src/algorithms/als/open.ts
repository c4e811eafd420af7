import { solveFewRows } from '../../compute/least-squares.js'
import type { RowProblem } from '../../compute/row-problem.js'
import type { SparseMatrix } from '../../matrix/sparse.js'
import { runAtOnce } from '../../support/pauses.js'
import type { ModelContext } from '../algorithm.js'
import { attributeByProjection, attributeSolution } from '../attribution.js'
import { residuals, userOffset } from '../biases.js'
import { openFactors } from '../factor-scorer.js'
import { factorsIn } from '../factors.js'
import { arrayIn, numberIn, type Parameters } from '../parameters.js'
import type { Scorer } from '../scorer.js'
import type { AlsSettings } from './options.js'
import { withStrengths } from './strengths.js'
import { transformed } from './transforms.js'
import { rowProblem } from './weights.js'

/** A scorer that places someone new by solving, exactly, the equation of a user in training. */
export async function openAls(
  context: ModelContext<AlsSettings>,
  parameters: Parameters,
): Promise<Scorer> {
  const { history, settings, kernels } = context
  const factors = factorsIn(parameters, history)
  const { items, itemBiases } = factors
  const isImplicit = settings.feedback === 'implicit'
  const itemGram = isImplicit
    ? arrayIn(parameters, 'item-gram', 'float64', items.rank ** 2)
    : undefined
  const trainedItems = numberIn(parameters, 'trained-items', 'uint32')
  const mean = itemBiases ? numberIn(parameters, 'mean', 'float64') : 0

  function offsetOf(own: SparseMatrix): number {
    if (!itemBiases) return 0
    const offset = userOffset(own, { mean, itemBiases, damping: settings.damping })
    // Rounded as the offsets of trained users are.
    return Math.fround(offset)
  }

  function problemOf(own: SparseMatrix, offset: number): RowProblem {
    const targets = itemBiases ? residuals(own, [offset], itemBiases) : transformed(own, settings)
    return rowProblem(withStrengths(settings), runAtOnce(targets), items, trainedItems)
  }

  return openFactors(context, factors, {
    foldIn(own) {
      const offset = offsetOf(own)
      const vector = solveFewRows(kernels, problemOf(own, offset), itemGram)
      return { vector, offset }
    },
    attribute(own, taste, item) {
      const knowsEquation = settings.reg !== undefined
      if (!knowsEquation) return attributeByProjection(kernels, factors, own, taste, item)
      return attributeSolution(kernels, problemOf(own, taste.offset), itemGram, item)
    },
  })
}
