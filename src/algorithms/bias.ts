import { type OptionSpecs, type Resolved, resolveOptions } from '../support/options.js'
import { runWithPauses } from '../support/pauses.js'
import { additiveScorer } from './additive.js'
import type { Algorithm } from './algorithm.js'
import { type BiasSettings, fitBiases, userOffset } from './biases.js'
import { arrayIn, numberIn } from './parameters.js'

const options = {
  damping: {
    type: 'number',
    min: 0,
    default: 5,
    help:
      'pulls the bias of a user or item with few ratings towards 0, ' +
      'as that many average ratings would',
  },
  userDamping: {
    type: 'number',
    min: 0,
    search: { min: 0.3, max: 100, scale: 'log' },
    help: 'damping for users alone',
  },
  itemDamping: {
    type: 'number',
    min: 0,
    search: { min: 0.3, max: 100, scale: 'log' },
    help: 'damping for items alone',
  },
  biasOrder: {
    type: 'choice',
    choices: ['items-first', 'users-first'],
    default: 'items-first',
    search: ['items-first', 'users-first'],
    help: 'which biases are fitted first; the others are fitted to what is left',
  },
} as const satisfies OptionSpecs

/** Predicts μ + bᵤ + bᵢ: what any model of ratings has to beat. */
export const bias: Algorithm<typeof options, Resolved<typeof options> & BiasSettings> = {
  title: 'Bias model',
  summary: 'the mean rating, plus a bias for the user and one for the item',
  study: {
    share: 2,
    unsuited: ({ hasValues }) => (hasValues ? undefined : 'it needs a value column.'),
  },
  options,

  resolve(given) {
    const settings = resolveOptions(options, given)
    return {
      ...settings,
      userDamping: settings.userDamping ?? settings.damping,
      itemDamping: settings.itemDamping ?? settings.damping,
    }
  },
  predictsRatings: () => true,

  async fit({ history, settings, task }) {
    const biases = await runWithPauses(fitBiases(history, settings), task)
    const parameters = {
      mean: Float64Array.of(biases.mean),
      'user-offsets': biases.userOffsets,
      'item-biases': biases.itemBiases,
    }
    return { parameters }
  },

  async open({ history, settings }, parameters) {
    const mean = numberIn(parameters, 'mean', 'float64')
    const itemBiases = arrayIn(parameters, 'item-biases', 'float32', history.columns)
    const userOffsets = arrayIn(parameters, 'user-offsets', 'float32', history.rows)
    const rule = {
      mean,
      itemBiases: settings.biasOrder === 'items-first' ? itemBiases : undefined,
      damping: settings.userDamping,
    }
    return additiveScorer(userOffsets, itemBiases, (ratings) => userOffset(ratings, rule))
  },
}
