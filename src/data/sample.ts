import { allIndexes } from '../matrix/indexes.js'
import { columnCounts } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import {
  type Given,
  type OptionSpecs,
  refuseUnknownOptions,
  resolveOptions,
  seedOption,
} from '../support/options.js'
import { runAtOnce, type Steps } from '../support/pauses.js'
import { Random } from '../support/random.js'
import { indexesOf } from './given-ids.js'
import { Interactions } from './interactions.js'
import { distinctPairs } from './matrix.js'

/** The ways to take a sample. */
export const SAMPLE_METHODS = ['rows', 'users', 'popular-items'] as const

/** One of `SAMPLE_METHODS`. */
export type SampleMethod = (typeof SAMPLE_METHODS)[number]

const DEFAULT_SHARE = 0.1

/** The options of `sample` that are also flags of the command line. */
export const sampleOptions = {
  method: {
    type: 'choice',
    choices: SAMPLE_METHODS,
    default: 'rows',
    help: 'take random rows, whole random users, or the items with most users',
  },
  share: {
    type: 'number',
    min: 0,
    max: 1,
    help: `share of the rows, users or items to take: ${DEFAULT_SHARE} unless a count is given`,
  },
  count: { type: 'integer', min: 0, help: 'number of rows, users or items to take' },
  seed: seedOption,
} as const satisfies OptionSpecs

/** What `sample` takes, and how much of it. */
export interface SampleOptions extends Given<typeof sampleOptions> {
  /** Users whose rows are all kept besides, so that they can still be evaluated. */
  keepUsers?: Interactions | Iterable<string>
}

/** The things that a method takes whole (rows, users or items), in the order it takes them. */
interface Queue {
  /** The place of each in that order. */
  readonly places: Int32Array
  /** Which of them each row belongs to. Absent where they are the rows themselves. */
  readonly owners?: Int32Array
}

/** Some of the rows, in their order. Under one seed, a smaller sample lies within a larger one. */
export function sample(data: Interactions, options: SampleOptions = {}): Interactions {
  refuseUnknownOptions(options, [...Object.keys(sampleOptions), 'keepUsers'], 'sample')
  return runAtOnce(sampleSteps(data, options))
}

/** `sample`, as steps. */
export function* sampleSteps(data: Interactions, options: SampleOptions): Steps<Interactions> {
  const { method, share, count, seed } = resolveOptions(sampleOptions, options)
  if (share !== undefined && count !== undefined) {
    throw new UsageError('Give --share or --count, not both.')
  }
  const { places, owners } = yield* queueFor(data, method, new Random(seed))
  yield
  const wanted = count ?? Math.round(places.length * (share ?? DEFAULT_SHARE))
  const isKept = flagUsers(data, options.keepUsers ?? [])
  const { users } = data.columns
  return yield* data.selectSteps((row) => {
    const owner = owners ? owners[row] : row
    return places[owner] < wanted || isKept[users[row]] === 1
  })
}

function* queueFor(data: Interactions, method: SampleMethod, random: Random): Steps<Queue> {
  switch (method) {
    case 'rows':
      return { places: random.permutation(data.size) }
    case 'users':
      return { places: random.permutation(data.userCount), owners: data.columns.users }
    case 'popular-items':
      return { places: yield* placesByPopularity(data), owners: data.columns.items }
  }
}

/** Items with more users come first, and equal ones in the order of their ids. */
function* placesByPopularity(data: Interactions): Steps<Int32Array> {
  const audiences = columnCounts(yield* distinctPairs(data))
  yield
  const order = allIndexes(data.itemCount).sort((a, b) => audiences[b] - audiences[a] || a - b)
  const places = new Int32Array(order.length)
  for (let place = 0; place < order.length; place++) places[order[place]] = place
  return places
}

/** For each user of `data`, 1 if it is listed. Other listed users are ignored. */
function flagUsers(data: Interactions, listed: Interactions | Iterable<string>): Uint8Array {
  const ids = listed instanceof Interactions ? listed.columns.userIds : listed
  const flags = new Uint8Array(data.userCount)
  for (const user of indexesOf(data.columns.userIds, ids, 'keepUsers')) flags[user] = 1
  return flags
}
