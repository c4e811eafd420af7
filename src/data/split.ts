import { rowSpan } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import {
  type Given,
  type OptionSpecs,
  refuseUnknownOptions,
  resolveOptions,
  seedOption,
} from '../support/options.js'
import { runAtOnce, runWithPauses, type Steps } from '../support/pauses.js'
import { Random } from '../support/random.js'
import { type TaskOptions, taskOptionNames } from '../support/task.js'
import { splitAutomatically } from './cuts/auto.js'
import type { CutRecord } from './cuts/cut.js'
import { resolveKinds } from './events.js'
import type { Interactions } from './interactions.js'
import {
  byTime,
  dealPairs,
  dealPerUser,
  dealUsers,
  leaveLastOut,
  partsOfRows,
  type Shares,
  type Split,
  splitInto,
  USUAL_SHARES,
} from './split-methods.js'
import { eachUser, rowSlices } from './steps.js'

export type { Split }

const VALIDATION_SHARE = USUAL_SHARES.validation
/** Twice as many, since a held-out user gives only half of its rows. */
const VALIDATION_SHARE_OF_USERS = 0.2

/** The options of `split`, which are also flags of the command line. */
export const splitOptions = {
  method: {
    type: 'choice',
    choices: ['per-user', 'rows', 'time', 'last', 'users', 'auto'],
    default: 'per-user',
    help:
      "what to hold out: a share of each user's rows, random rows, the latest rows, " +
      "each user's last, half of some users' rows, or what suits the data",
  },
  validationShare: {
    type: 'number',
    min: 0,
    max: 1,
    help: `share for validation: ${VALIDATION_SHARE}, or ${VALIDATION_SHARE_OF_USERS} of the users`,
  },
  testShare: {
    type: 'number',
    min: 0,
    max: 1,
    default: USUAL_SHARES.test,
    help: 'share for testing',
  },
  seed: seedOption,
} as const satisfies OptionSpecs

/** What `split` holds out, and how much of it. */
export interface SplitOptions extends Given<typeof splitOptions> {}

type FixedMethod = Exclude<(typeof splitOptions.method.choices)[number], 'auto'>

/**
 * Puts every row in exactly one part. Except in a split by time, the rows of a repeated (user,
 * item) pair stay together, since a pair that is trained on cannot also test. The method `auto`
 * cuts a log into its past and its future, as `run` does, and says how in `cut`.
 */
export function split(data: Interactions, options: SplitOptions = {}): Split & { cut?: CutRecord } {
  refuseUnknownOptions(options, Object.keys(splitOptions), 'split')
  return runAtOnce(splitSteps(data, options))
}

/** The same parts as `split` gives, but the event loop keeps running, and `signal` can stop it. */
export async function splitInBackground(
  data: Interactions,
  options: SplitOptions & TaskOptions = {},
): Promise<Split & { cut?: CutRecord }> {
  refuseUnknownOptions(options, Object.keys(splitOptions), 'splitInBackground', taskOptionNames)
  return runWithPauses(splitSteps(data, options), options)
}

/** `split`, as steps. */
export function* splitSteps(
  data: Interactions,
  options: SplitOptions,
): Steps<Split & { cut?: CutRecord }> {
  const { method, seed, testShare, validationShare } = resolveOptions(splitOptions, options)
  const usualShare = method === 'users' ? VALIDATION_SHARE_OF_USERS : VALIDATION_SHARE
  const shares = { validation: validationShare ?? usualShare, test: testShare }
  if (shares.validation + shares.test >= 1) {
    throw new UsageError('--validation-share and --test-share must add up to less than 1.')
  }
  if (method !== 'auto') {
    const parts = yield* chooseParts(data, method, shares, new Random(seed))
    return yield* splitInto(data, parts)
  }
  const { train, validation, test, cut } = yield* splitAutomatically(data, {
    seed,
    kinds: resolveKinds(data.columns, {}),
    shares: { validation: validationShare, test: options.testShare },
  })
  return { train, validation, test, cut }
}

/** For each row, the fold (from 0) that holds it out. Each user's pairs are dealt evenly. */
export function dealFolds(data: Interactions, folds: number, seed: number): Steps<Uint8Array> {
  const random = new Random(seed)
  return partsOfRows(data, function* (pairs) {
    const parts = new Uint8Array(pairs.indexes.length)
    yield* rowSlices(parts.length, (start, end) => {
      for (let pair = start; pair < end; pair++) parts[pair] = pair % folds
    })
    yield* eachUser(pairs.offsets, (user) => random.shuffle(rowSpan(pairs, user, parts)))
    return parts
  })
}

/** The part of each row. */
function chooseParts(
  data: Interactions,
  method: FixedMethod,
  shares: Shares,
  random: Random,
): Steps<Uint8Array> {
  switch (method) {
    case 'per-user':
      return partsOfRows(data, (pairs) => dealPerUser(pairs, shares, random))
    case 'rows':
      return partsOfRows(data, (pairs) => dealPairs(pairs, shares, random))
    case 'users':
      return partsOfRows(data, (pairs) => dealUsers(pairs, shares, random))
    case 'last':
      return partsOfRows(data, (pairs) => leaveLastOut(data, pairs, shares))
    case 'time':
      return byTime(data, shares)
  }
}
