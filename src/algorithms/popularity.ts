import { columnCounts, columnTotals, type SparseMatrix } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import {
  type OptionSpecs,
  type OptionValues,
  type Resolved,
  resolveOptions,
} from '../support/options.js'
import { runWithPauses, type Steps } from '../support/pauses.js'
import { additiveScorer } from './additive.js'
import { type Ageing, halfLifeOption, withHalfLife } from './ageing.js'
import type { Algorithm } from './algorithm.js'
import { fitBiases } from './biases.js'
import { likedIn } from './liked.js'
import { arrayIn } from './parameters.js'

const options = {
  measure: {
    type: 'choice',
    choices: ['users', 'total', 'mean', 'debiased-mean'],
    default: 'users',
    help:
      'what makes an item popular: the users who like it, its total value, ' +
      "its mean value, or its mean after removing each user's bias",
  },
  damping: {
    type: 'number',
    min: 0,
    default: 0,
    help: 'pulls the mean of an item with few values towards the overall mean',
  },
  halfLife: halfLifeOption,
} as const satisfies OptionSpecs

type Settings = Resolved<typeof options>

/** Where a study compares errors in ratings, its baseline must be able to give them. */
const RATING_BASELINE: OptionValues = { measure: 'mean', damping: 5 }

/** Scores each item by one number, whoever asks. */
export const popularity: Algorithm<typeof options> = withHalfLife(ageingOf, {
  title: 'Popularity',
  summary: 'the same list for everyone: the baseline to beat',
  study: {
    share: 0,
    fixedOptions: ({ judgesRatings }) => (judgesRatings ? RATING_BASELINE : {}),
  },
  options,

  resolve(given) {
    const settings = resolveOptions(options, given)
    if (takesMeans(settings) && settings.halfLife !== undefined) {
      throw new UsageError('--half-life applies to counts: --measure users or total.')
    }
    return settings
  },
  predictsRatings: takesMeans,
  idleOptions: (settings) => (takesMeans(settings) ? ['halfLife'] : []),

  async fit({ history, settings, task }) {
    const scores = await runWithPauses(measureItems(history, settings), task)
    return { parameters: { scores } }
  },

  async open({ history }, parameters) {
    const scores = arrayIn(parameters, 'scores', 'float32', history.columns)
    const noUserParts = new Float32Array(history.rows)
    return additiveScorer(noUserParts, scores, () => 0)
  },
})

function takesMeans({ measure }: Settings): boolean {
  return measure === 'mean' || measure === 'debiased-mean'
}

function ageingOf({ measure }: Settings): Ageing {
  return measure === 'users' ? 'pairs' : 'values'
}

function* measureItems(
  history: SparseMatrix,
  { measure, damping, halfLife }: Settings,
): Steps<Float32Array> {
  const isCount = measure === 'users' && halfLife === undefined
  if (isCount) return Float32Array.from(columnCounts(likedIn(history)))
  if (measure === 'users' || measure === 'total') return yield* columnTotals(history)
  const { mean, itemBiases } = yield* fitBiases(history, {
    userDamping: 0,
    itemDamping: damping,
    biasOrder: measure === 'mean' ? 'items-first' : 'users-first',
  })
  return itemBiases.map((itemBias) => mean + itemBias)
}
