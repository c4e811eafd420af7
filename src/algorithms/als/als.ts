import { bytesOfCopy } from '../../compute/conjugate-gradient.js'
import { paddedBytes, strideOf } from '../../matrix/dense.js'
import type { OptionValues } from '../../support/options.js'
import { withHalfLife } from '../ageing.js'
import type { Algorithm, DataFacts, DataSize, ModelContext } from '../algorithm.js'
import { capFor } from '../value-range.js'
import { fitAls } from './fit.js'
import { openAls } from './open.js'
import { type AlsSettings, alsOptions, resolveAls } from './options.js'
import { strengthsForCounts, strengthsForRatings } from './strengths.js'
import { updateAls } from './update.js'

const uncapped: Algorithm<typeof alsOptions, AlsSettings> = withHalfLife(() => 'values', {
  title: 'ALS',
  summary: 'vectors fitted by alternating least squares, to counts or to ratings',
  study: {
    share: 50,
    fixedOptions: ({ isExplicit }) => ({ feedback: isExplicit ? 'explicit' : 'implicit' }),
  },
  options: alsOptions,
  supports: ['init', 'checkpoint'],
  effort: 'iterations',
  sizeOption: 'rank',

  resolve: resolveAls,
  predictsRatings: ({ feedback }) => feedback === 'explicit',
  coldStart: ({ preset }) => (preset === 'spark' ? 'nan' : undefined),
  likedAbove: ({ transform }) => (transform === 'log' ? 1 : 0),
  countsEveryPair: ({ preset }) => preset === 'spark',
  memory,
  idleOptions,
  dataDefaults,

  fit: fitAls,
  open: openAls,
  update: updateAls,
})

const { update } = uncapped

/** Matrix factorisation: Hu, Koren and Volinsky's for counts, and ALS-WR for ratings. */
export const als: Algorithm<typeof alsOptions, AlsSettings> = {
  ...uncapped,
  fit: (context) => uncapped.fit(capped(context)),
  // An update may have brought the first outlier, and the options do not tell.
  open: (context, parameters) => uncapped.open(capped(context), parameters),
  update: update && ((context) => update(capped(context))),
}

/** Outliers are sought before any ageing, beside which every fresh value would look like one. */
function capped<Context extends ModelContext<AlsSettings>>(context: Context): Context {
  const settings = withCap(context.settings, () => capFor(context.history.values))
  return { ...context, settings }
}

/** One absurd count would set alpha for all others, and its own row would overflow. */
function withCap(settings: AlsSettings, findCap: DataFacts['valueCap']): AlsSettings {
  const isSettled =
    settings.valueCap !== undefined ||
    settings.feedback === 'explicit' ||
    settings.preset === 'spark'
  const valueCap = isSettled ? undefined : findCap?.()
  return valueCap === undefined ? settings : { ...settings, valueCap }
}

async function dataDefaults(given: AlsSettings, data: DataFacts): Promise<OptionValues> {
  if (given.feedback === 'explicit') {
    return { ...strengthsForRatings(given, data, data.ratingUnit?.() ?? 1) }
  }
  const settings = withCap(given, data.valueCap)
  const meanValue = await data.meanValue(settings.transform, settings)
  return { ...settings, ...strengthsForCounts(settings, data, meanValue) }
}

/** An entry's transformed value by user, and its index and value by item. */
const BYTES_PER_ENTRY = 12

function memory({ rank }: AlsSettings, { users, items, entries }: DataSize): number {
  const vectors = Float32Array.BYTES_PER_ELEMENT * (users + items) * strideOf(rank)
  // Training reads a copy of one side in bytes, and ranking another of the items.
  const byteCopies = bytesOfCopy({ rows: Math.max(users, items), rank }) + items * paddedBytes(rank)
  return vectors + byteCopies + BYTES_PER_ENTRY * entries
}

function idleOptions({ feedback, biases }: AlsSettings, valuesVary: boolean): string[] {
  if (feedback === 'implicit') return valuesVary ? ['damping'] : ['damping', 'transform']
  const forCounts = ['alpha', 'transform', 'regScaling', 'halfLife']
  return biases ? forCounts : [...forCounts, 'damping']
}
